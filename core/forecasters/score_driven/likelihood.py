"""The score-driven model's posterior on a series."""

import math
from dataclasses import dataclass

import numpy as np

from ...compiling.jit import Matrix, Vector
from ...estimation.likelihood import Likelihood
from ...inputs import median, robust_scale
from ...lags.fading import fading_sums
from ...search.optimise import Search
from ..jumps import find_jumps
from ..moves import recent_deviation, standardised
from .expected_path import expected_path
from .priors import Belief, Priors
from .recursion import (
    COEFFICIENTS,
    FIRST_SCALE,
    PERSISTENCE,
    STANDARD,
    TAIL,
    THETA,
    Data,
    drive,
    score_filter,
)

NAMES = ("theta", "fast_gain", "persistence", "slow_gain", "sigma", "nu", "phi", "kappa")
PHI, KAPPA, CLOSE = COEFFICIENTS, COEFFICIENTS + 1, COEFFICIENTS + 2
#: The share of a leader's push that is left a period later.
LEADER_FADE = 0.3

_LOWER = (-0.98, 0.0, 0.0, 0.0, -20.0, 1 / 200, -0.9, 0.0)
_UPPER = (0.98, 0.4, 0.995, 0.1, 20.0, 1 / 2.1, 0.9, 1.0)
#: Roughly the standard error of each entry, times the square root of the sample size.
_UNITS = (1.0, 0.4, 1.5, 0.1, 5.0, 0.7, 1.0)
#: A loading counts only as far as its square exceeds this many times its variance.
_CHANCE = 2.0
#: The same for a lead, which has to clear more: it lifts the shrinkage that makes a useless leader harmless.
_CHANCE_OF_LEAD = 9.0
_FIRST_CHANGES, _FIRST_SCALE_DEVIATION = 24, 0.5


@dataclass(frozen=True)
class Inputs:
    """What the model knows beside the series. Each array has an entry for each observation."""

    #: The time, in years.
    years: Vector
    seasons: bool
    #: Each period's last observation less its average.
    gaps: Vector | None
    #: Each leader's moves; 0 where there is none.
    leaders: dict[str, Vector]


class ScoreLikelihood(Likelihood):
    """The changes, less the drift and the cycle, are divided by their typical size."""

    def __init__(self, y: Vector, inputs: Inputs, priors: Priors) -> None:
        self.y, self.inputs, self.first_residual = y, inputs, 1
        raw = np.diff(y)
        self.scale, self.nobs = robust_scale(raw[raw != 0]), len(raw)
        self.jumps = find_jumps(raw if inputs.gaps is None else np.diff(y + inputs.gaps))
        ordinary = ~self.jumps.found
        if inputs.gaps is not None:
            # A jump within a period shows in that period's average and in the next.
            ordinary[1:] &= ~self.jumps.found[:-1]
        harmonics = priors.harmonics if inputs.seasons else 0
        self.expected = expected_path(raw * ordinary, inputs.years, priors.drift, harmonics)
        changes = (raw - self.expected.changes(inputs.years)) / self.scale
        self.catching_up = 1 / priors.memory
        kept = 1 - self.catching_up
        distance = kept * fading_sums(changes * ordinary if priors.jumps_stay else changes, kept)
        known = {"phi": changes * ordinary, "kappa": -distance}
        known = {name: np.append(0.0, values) for name, values in known.items()}
        beliefs = [priors.phi, priors.kappa]
        if inputs.gaps is not None:
            known["close"] = inputs.gaps / self.scale
            beliefs.append(priors.close)
        for name, moves in inputs.leaders.items():
            known[leader_name(name)], loading, lead = _leader(moves, raw * ordinary / self.scale)
            # Leaders that move together would otherwise each expect the whole of their common effect.
            expected = priors.leader_share * loading / len(inputs.leaders)
            beliefs.append(Belief(expected, math.hypot(priors.leader, lead)))
        #: A row for each observation: what it says about the next change.
        self.drivers = np.column_stack(list(known.values()))
        self.data = Data(
            changes, self.drivers[:-1], (raw != 0).astype(np.float64), ordinary.astype(np.float64)
        )
        self.names = (*NAMES[:COEFFICIENTS], *known)
        self._believe(priors, beliefs, median(np.abs(raw[raw != 0][:_FIRST_CHANGES])))

    def _believe(self, priors: Priors, of_regressors: list[Belief], first_size: float) -> None:
        first = Belief(math.log(1.3 * first_size / self.scale), _FIRST_SCALE_DEVIATION)
        scale = [priors.fast_gain, priors.persistence, priors.slow_gain, first]
        beliefs = priors.theta, *scale, priors.tail, *of_regressors
        means, deviations = np.array([(belief.mean, belief.deviation) for belief in beliefs]).T
        self._prior = np.array([means, deviations**-2.0])
        others = len(self.names) - len(NAMES)
        units = np.array([*_UNITS, 1 / (1 + self.drivers[:, 1].std()), *[1.0] * others])
        self._units = (units**-2.0 + self._prior[1] / self.nobs) ** -0.5
        self.lower = np.array([*_LOWER, *[-np.inf] * others]) / self._units
        self.upper = np.array([*_UPPER, *[np.inf] * others]) / self._units

    def run(self, search: Search) -> None:
        drive(search, self.data, self._room(), self._prior, self._units, np.empty(len(self.names)))

    def starts(self) -> Matrix:
        return np.asarray(self._prior[:1] / self._units)

    def entries(self, point: Vector) -> Vector:
        """Return the point as the kernels take it."""
        return np.asarray(point * self._units)

    def filtered(self, point: Vector) -> tuple[Matrix, float]:
        """Return the filter's states, and the log-likelihood without the prior."""
        states = self._room()
        loss = score_filter(self.entries(point), self.data, states)
        return states, float(-loss - self.data.counted.sum() * math.log(self.scale))

    def residuals(self, point: Vector) -> Vector:
        """The errors in units of their own date's scale."""
        return np.asarray(self.filtered(point)[0][STANDARD, :-1])

    def to_params(self, point: Vector) -> Vector:
        params = self.entries(point)
        params[FIRST_SCALE], params[TAIL] = self.scale * math.exp(params[FIRST_SCALE]), 1 / params[TAIL]
        return params

    def to_point(self, params: Vector) -> Vector:
        return np.asarray(admissible(params, self.scale) / self._units)

    def _room(self) -> Matrix:
        return np.zeros((4, self.nobs + 1))


def admissible(params: Vector, scale: float) -> Vector:
    """Return natural parameters as the kernels take them, or raise ValueError."""
    if not np.isfinite(params).all() or min(params[FIRST_SCALE], params[TAIL]) <= 0:
        raise ValueError("the parameters must be finite, and sigma and nu must exceed 0")
    if np.abs(params[[THETA, PERSISTENCE, PHI]]).max() >= 1:
        raise ValueError("phi, theta and persistence must lie between -1 and 1")
    entries = params.copy()
    entries[FIRST_SCALE], entries[TAIL] = math.log(params[FIRST_SCALE] / scale), 1 / params[TAIL]
    return entries


def leader_name(name: str) -> str:
    return f"leader[{name}]"


def _leader(moves: Vector, changes: Vector) -> tuple[Vector, float, float]:
    """Return a leader's regressor, and how far the series surely moves with it: at once, and later."""
    known = moves != 0
    usual = moves / math.sqrt(np.mean(moves[known] ** 2))
    own, count = np.append(0.0, standardised(changes)), int(known.sum())
    loading, chance = usual @ own / count, _CHANCE * np.mean(own * own) / count
    regressor = np.append(0.0, recent_deviation(changes)) * fading_sums(usual, LEADER_FADE)
    return regressor, float(loading * (1 - chance / max(loading**2, chance))), _sure_lead(usual, own)


def _sure_lead(moves: Vector, own: Vector) -> float:
    """Return the size of the moves' effect on the next change, beyond the series' own momentum and chance."""
    last = own[:-1]
    news, following = (one - last * (last @ one) / (last @ last) for one in (moves[:-1], own[1:]))
    if not (information := news @ news):
        return 0.0
    effect = news @ following / information
    variance = np.sum((news * (following - effect * news)) ** 2) / information**2
    return math.sqrt(max(float(effect**2 - _CHANCE_OF_LEAD * variance), 0.0))
