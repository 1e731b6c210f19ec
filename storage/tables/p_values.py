"""Laws of test statistics as SQL expressions, so that a view can give p-values in any DuckDB client."""

import functools

# The fit of Numerical Recipes, section 6.2, whose relative error is below 1.2e-7 everywhere.
_ERFC = (
    *(-1.26551223, 1.00002368, 0.37409196, 0.09678418, -0.18628806),
    *(0.27886807, -1.13520398, 1.48851587, -0.82215223, 0.17087277),
)


def two_sided(z: str) -> str:
    """The probability that a standard normal variable is larger in size than z."""
    t = f"(1 / (1 + abs({z}) / sqrt(8)))"
    series = functools.reduce(lambda inner, term: f"{term}e0 + t * ({inner})", reversed(_ERFC), "0")
    return f"list_transform([{t}], lambda t: t * exp({series}))[1] * exp(-(({z}) ** 2) / 2)"


def upper_tail(z: str) -> str:
    """The probability that a standard normal variable is above z."""
    return f"(({z} < 0)::INTEGER + CASE WHEN {z} < 0 THEN -0.5 ELSE 0.5 END * {two_sided(z)})"


def chi_squared(statistic: str, freedom: int) -> str:
    """The upper tail with one, two or three degrees of freedom."""
    x = f"abs({statistic})"
    one, two = two_sided(f"sqrt({x})"), f"exp(-{x} / 2)"
    return {1: one, 2: two, 3: f"({one} + sqrt(2 * {x} / pi()) * {two})"}[freedom]


def binomial(n: str, p: str, most: str, condition: str = "true") -> str:
    """The probability of the counts k from 0 to `most` that meet a condition."""
    log_mass = (
        f"lgamma({n} + 1) - lgamma(k + 1) - lgamma({n} - k + 1) + k * ln({p}) + ({n} - k) * ln(1 - {p})"
    )
    mass = f"CASE WHEN {condition} THEN exp({log_mass}) ELSE 0 END"
    return f"list_sum(list_transform(range({most} + 1), lambda k: {mass}))"


def best_likelihood(hits: str, n: str) -> str:
    """The log-likelihood of so many hits in n trials, at their own rate."""
    return " + ".join(
        f"CASE WHEN {count} > 0 THEN ({count}) * ln(({count}) / ({n})) ELSE 0 END"
        for count in (hits, f"{n} - ({hits})")
    )
