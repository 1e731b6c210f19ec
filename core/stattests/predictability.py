"""Is a series predictable, and how? (Lanne, Meitz and Saikkonen 2012; Nyholm 2019, chapter 4)

Three nested models are fitted on the same dates: noninvertible ARMA(P,P), all-pass (a = b), which is
uncorrelated yet predictable, and iid (a = b = 0).
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..compiling.cached import cached_property
from ..compiling.jit import Matrix, Vector
from ..estimation.model import Params, Seed
from ..inputs import as_vector, require_length
from ..models.arma import AllPass, ArmaFit, Iid, NoninvertibleArma
from ..residuals.portmanteau import LAGS, Outcome, residual_correlogram, squared_correlogram

Finding = Literal["linear", "nonlinear", "none"]

#: Without a given order, these are tried until the diagnostics pass at the first of LAGS.
_ORDERS = (1, 2)
_NO_WALD = "A coefficient is on its bound, or the Hessian is not positive definite."


@dataclass(frozen=True)
class Predictability:
    """The three fits, and what the papers conclude from them. `assess_predictability` makes it.

    Attributes:
        arma: The noninvertible ARMA fit.
        allpass: The all-pass fit, in which the series is uncorrelated.
        iid: The fit in which it is independent.
        previous: The assessment at the order before, if its diagnostics rejected.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import assess_predictability
        >>> result = assess_predictability(np.random.default_rng(1).standard_t(5, 200), order=1)
        >>> result.order, result.tests["lr_iid"].df
        (1, 2)
    """

    arma: ArmaFit
    allpass: ArmaFit
    iid: ArmaFit
    previous: "Predictability | None" = None
    _bootstrap: tuple[tuple[str, int | None, float], ...] = ()

    @property
    def order(self) -> int:
        """The number of lags, and of leads."""
        return len(self.arma.a)

    @cached_property
    def tests(self) -> dict[str, Outcome]:
        """The Wald and LR tests of a = b (_ap), of a = 0 given a = b (_iid_ap), and of a = b = 0 (_iid)."""
        one = np.eye(self.order)
        outcomes = [
            _wald("wald_ap", self.arma, np.hstack([one, -one])),
            _ratio_test("lr_ap", self.arma, self.allpass),
            _wald("wald_iid_ap", self.allpass, one),
            _ratio_test("lr_iid_ap", self.allpass, self.iid),
            _wald("wald_iid", self.arma, np.eye(2 * self.order)),
            _ratio_test("lr_iid", self.arma, self.iid),
        ]
        return {outcome.test: self._with_bootstrap(outcome) for outcome in outcomes}

    @cached_property
    def diagnostics(self) -> tuple[Outcome, ...]:
        """q_ac and q_hs on the ARMA model's residuals, at each of LAGS."""
        plain, squared = residual_correlogram(self.arma, max(LAGS)), squared_correlogram(self.arma, max(LAGS))
        outcomes = [plain.test("q_ac", lag) for lag in LAGS] + [squared.test("q_hs", lag) for lag in LAGS]
        return tuple(map(self._with_bootstrap, outcomes))

    @property
    def failed_diagnostics(self) -> tuple[Outcome, ...]:
        """The diagnostics that reject at lag 5."""
        return tuple(check for check in self.diagnostics if check.lag == LAGS[0] and check.rejects)

    def finding(self, by: Literal["lr", "wald"] = "lr") -> Finding:
        """Read the tests, whatever the diagnostics say.

        Args:
            by: Whether to follow the likelihood-ratio tests or the Wald tests.

        Returns:
            `linear` if a = b is rejected; else `nonlinear` if independence is; else `none`.

        Example:
            >>> import numpy as np
            >>> from foreshock.core import assess_predictability
            >>> noise = np.random.default_rng(1).standard_t(5, 201)
            >>> assess_predictability(noise[:-1] + 0.5 * noise[1:]).finding("wald")
            'linear'
        """
        if self.tests[f"{by}_ap"].rejects:
            return "linear"
        return "nonlinear" if self.tests[f"{by}_iid_ap"].rejects else "none"

    @property
    def verdict(self) -> Finding | Literal["inadequate"]:
        """The LR tests' finding, unless the model fails its diagnostics."""
        return "inadequate" if self.failed_diagnostics else self.finding()

    def _with_bootstrap(self, outcome: Outcome) -> Outcome:
        found = [p for test, lag, p in self._bootstrap if (test, lag) == (outcome.test, outcome.lag)]
        return replace(outcome, bootstrap_p_value=found[0]) if found else outcome


def assess_predictability(
    y: ArrayLike, order: int | None = None, *, bootstrap: int = 0, seed: Seed = 0, start: Params | None = None
) -> Predictability:
    """Fit the three models to a demeaned series, at order (1,1) and then (2,2) if the diagnostics ask.

    These tests assume a steady volatility. `flip_signs` adds p-values that do not.

    Args:
        y: The returns, less their mean.
        order: The number of lags and of leads, if the diagnostics are not to choose it.
        bootstrap: The number of series to simulate from each test's null model, for p-values that hold in
            small samples. The verdict then follows those.
        seed: The seed of that simulation.
        start: The ARMA model's parameters at `order`. They make the searches local, as in the papers'
            simulations.

    Returns:
        The fits, their tests and the papers' verdict.

    Raises:
        DataError: If the series is too short or does not vary.

    References:
        Lanne, Meitz and Saikkonen (2012), Testing for predictability in a noninvertible ARMA model.
        Nyholm (2019), Essays on noninvertible ARMA models, chapter 4.

    Example:
        >>> from foreshock.core import AllPass, assess_predictability
        >>> y = AllPass(1).simulate({"a1": 0.6, "sigma": 8, "nu": 5}, nobs=400, seed=0)
        >>> assess_predictability(y - y.mean()).verdict
        'nonlinear'
    """
    if order is not None and order < 1:
        raise ValueError(f"order must be 1 or more, not {order}")
    if start is not None and (order is None or bootstrap):
        raise ValueError("start needs an order, and does not go with the bootstrap")
    result, rng = None, np.random.default_rng(seed)
    for tried in _ORDERS if order is None else (order,):
        if result is not None and not _can_escalate(result, tried):
            break
        result = fit_nested(y, tried, result) if start is None else _fit_locally(y, tried, start)
        if bootstrap:
            result = replace(result, _bootstrap=_bootstrap_p_values(result, bootstrap, rng))
    assert result is not None
    return result


def _can_escalate(result: Predictability, order: int) -> bool:
    enough = result.arma.nobs + result.order >= NoninvertibleArma(order, order).min_observations
    return enough and bool(result.failed_diagnostics)


def _fit_iid(y: ArrayLike, order: int) -> ArmaFit:
    values, arma = as_vector(y), NoninvertibleArma(order, order)
    require_length(values, arma.min_observations, arma.title)
    return Iid().fit(values[order:])


def fit_nested(y: ArrayLike, order: int, previous: Predictability | None = None) -> Predictability:
    """Each model also starts from the optima of those inside it, so no likelihood ratio is negative."""
    allpass, iid = fit_restricted(y, order, previous)
    nested = [_widened(fit, order, "ab") for fit in (*allpass.modes, *([previous.arma] if previous else []))]
    return Predictability(NoninvertibleArma(order, order).fit(y, extra_starts=nested), allpass, iid, previous)


def fit_restricted(
    y: ArrayLike, order: int, previous: Predictability | None = None
) -> tuple[ArmaFit, ArmaFit]:
    """Return the all-pass and the iid fit."""
    iid = _fit_iid(y, order)
    smaller = [iid] if previous is None else [iid, previous.allpass]
    return AllPass(order).fit(y, extra_starts=[_widened(fit, order, "a") for fit in smaller]), iid


def _fit_locally(y: ArrayLike, order: int, start: Params) -> Predictability:
    arma = NoninvertibleArma(order, order).fit(y, starts=[start])
    tied = {str(name): value for name, value in start.items() if not str(name).startswith("b")}
    return Predictability(arma, AllPass(order).fit(y, starts=[tied]), _fit_iid(y, order))


def _widened(fit: ArmaFit, order: int, letters: str) -> dict[str, float]:
    """Return the same model as parameters of a larger one."""
    params = dict(zip(fit.names[-2:], fit._values[-2:], strict=True))
    for letter, values in zip(letters, (fit.a, fit.b), strict=False):
        params |= {f"{letter}{i + 1}": values[i] if i < len(values) else 0.0 for i in range(order)}
    return params


def _wald(test: str, fit: ArmaFit, restriction: Matrix) -> Outcome:
    df, size = restriction.shape
    distance, variance = (
        restriction @ fit._values[:size],
        restriction @ fit._covariance[:size, :size] @ restriction.T,
    )
    if np.isnan(variance).any():
        return Outcome(test, None, df, None, note=_NO_WALD)
    return Outcome.chi_squared(test, float(distance @ np.linalg.solve(variance, distance)), df)


def likelihood_ratio(larger: ArmaFit, smaller: ArmaFit) -> float:
    return max(2 * (larger.loglik - smaller.loglik), 0.0)


def _ratio_test(test: str, larger: ArmaFit, smaller: ArmaFit) -> Outcome:
    return Outcome.chi_squared(
        test, likelihood_ratio(larger, smaller), len(larger.names) - len(smaller.names)
    )


def _bootstrap_p_values(
    result: Predictability, replicates: int, rng: np.random.Generator
) -> tuple[tuple[str, int | None, float], ...]:
    """Repeat the whole search on series simulated from each null, demeaned as the data were."""
    order, found = result.order, []
    nulls = (
        (NoninvertibleArma(order, order), result.arma, ("q_ac", "q_hs")),
        (AllPass(order), result.allpass, ("wald_ap", "lr_ap")),
        (Iid(), result.iid, ("wald_iid_ap", "lr_iid_ap", "wald_iid", "lr_iid")),
    )
    for model, fit, names in nulls:
        params = dict(zip(fit.names, fit._values, strict=True))
        samples = (model.simulate(params, fit.nobs + order, rng) for _ in range(replicates))
        simulated = np.array([_statistics(fit_nested(y - y.mean(), order), names) for y in samples])
        for outcome, column in zip(_named(result, names), simulated.T, strict=True):
            if outcome.statistic is not None:
                p_value = (1 + np.sum(column >= outcome.statistic)) / (1 + np.sum(~np.isnan(column)))
                found.append((outcome.test, outcome.lag, float(p_value)))
    return tuple(found)


def _named(result: Predictability, names: tuple[str, ...]) -> list[Outcome]:
    return list(result.diagnostics) if "q_ac" in names else [result.tests[name] for name in names]


def _statistics(result: Predictability, names: tuple[str, ...]) -> Vector:
    return np.array(
        [np.nan if found.statistic is None else found.statistic for found in _named(result, names)]
    )
