"""SQL on a list of the quantiles at 1, 2, ..., 99 %."""


def chance_above(quantiles: str, value: str) -> str:
    """Return the probability of passing a value, interpolated between the quantiles; 0 or 1 beyond them."""
    passed = f"len(list_filter({quantiles}, lambda quantile: quantile <= {value}))"
    lower, upper = f"{quantiles}[{passed}]", f"{quantiles}[{passed} + 1]"
    return f"""CASE WHEN {value} >= {quantiles}[99] THEN 0 WHEN {value} < {quantiles}[1] THEN 1
        ELSE 1 - ({passed} + ({value} - {lower}) / ({upper} - {lower})) / 100 END"""


def crps(quantiles: str, outcome: str) -> str:
    """Return the score of `core.forecasting.scores.crps`, whose outer quantiles stand for the tails."""
    width = "CASE WHEN place IN (1, 99) THEN 0.015 ELSE 0.01 END"
    centre = "CASE place WHEN 1 THEN 0.0075 WHEN 99 THEN 0.9925 ELSE place / 100 END"
    error = f"({outcome} - {quantiles}[place])"
    loss = f"{width} * {error} * ({centre} - ({error} < 0)::INTEGER)"
    return f"2 * list_sum(list_transform(range(1, 100), lambda place: {loss}))"
