"""The future of a score-driven model, from the end of its sample."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...compiling.cached import cached_property
from ...compiling.jit import Matrix, Vector
from ...forecasting.simple_distributions import Student
from ...inputs import median
from ..quantile_law import LEVELS, QuantileLaw, smoothed_law
from .likelihood import CLOSE, KAPPA, LEADER_FADE, PHI, ScoreLikelihood
from .recursion import COEFFICIENTS, ERROR, FAST, SLOW, STANDARD, TAIL, THETA, Start, run_paths

#: Half of them are the mirror images of the others.
PATHS = 6000
#: Horizons in one block share their paths.
_BLOCK = 6
#: How many of the last changes show the step of the calendar, and how often a sticky price moves.
_RECENT_STEPS, _RECENT_MOVES = 60, 12


@dataclass(frozen=True, eq=False)
class ScoreOutlook:
    likelihood: ScoreLikelihood
    #: The parameters as the kernels take them.
    entries: Vector
    states: Matrix
    _by_seed: dict[int, Matrix] = field(default_factory=dict, repr=False)

    def law(self, horizon: int, seed: int) -> QuantileLaw:
        """Return the law of y[T + horizon]: exact for one step, and simulated beyond."""
        if horizon == 1:
            return QuantileLaw(self.first_step.quantile(LEVELS))
        if len(self._by_seed.get(seed, ())) < horizon:
            steps = _BLOCK * math.ceil(horizon / _BLOCK)
            self._by_seed[seed] = self.paths(steps, PATHS, np.random.default_rng(seed), mirrored=True)
        return smoothed_law(self._by_seed[seed][horizon - 1])

    @cached_property
    def first_step(self) -> Student:
        start, scale = self._start, self.likelihood.scale
        mean = (
            start.momentum * start.change
            - start.reversion * start.distance
            + self.entries[THETA] * start.error
        )
        centre = self._without_news(1)[0] + scale * (mean + self._pushes(1)[0])
        return Student(float(centre), scale * math.exp(start.slow + start.fast), 1 / self.entries[TAIL])

    def paths(self, horizon: int, count: int, rng: np.random.Generator, mirrored: bool = False) -> Matrix:
        """Return a row for each step. The first steps do not depend on how many follow."""
        start, totals = self._start, np.empty((horizon, count))
        shape = horizon, 2 if start.carry_noise else 1, count // 2 if mirrored else count
        draws = rng.standard_t(1 / self.entries[TAIL], shape)
        draws = np.concatenate([draws, -draws], axis=-1) if mirrored else draws
        errors, noise = np.ascontiguousarray(draws[:, 0]), np.ascontiguousarray(draws[:, -1])
        run_paths(self.entries, start, self._pushes(horizon), errors, noise, totals)
        return np.asarray(self._without_news(horizon)[:, None] + self.likelihood.scale * totals)

    def times(self, horizon: int) -> Vector:
        """Return the time, in years, of the last observation and of each coming one."""
        years = self.likelihood.inputs.years
        steps = np.diff(years[-_RECENT_STEPS - 1 :])
        # Weekends belong to the usual step, and long gaps don't.
        return np.asarray(years[-1] + steps[steps < 6 * median(steps)].mean() * np.arange(horizon + 1))

    @property
    def stretch(self) -> float:
        """The series less its slow mean."""
        return self.likelihood.scale * self._start.distance

    def led(self, horizon: int) -> float:
        """Return what the leaders' last moves add to the coming changes, in all."""
        return self.likelihood.scale * float(self._leaders_pushes(horizon).sum())

    def _without_news(self, horizon: int) -> Vector:
        return np.asarray(
            self.likelihood.y[-1] + np.cumsum(self.likelihood.expected.changes(self.times(horizon)))
        )

    @cached_property
    def _start(self) -> Start:
        likelihood, states = self.likelihood, self.states
        change, pull = likelihood.drivers[-1, :2]
        # The filter's scale is that of a price that moves. One that often stands still has less variance.
        moving = max(likelihood.data.counted[-_RECENT_MOVES:].mean(), 1 / _RECENT_MOVES)
        slow = states[SLOW, -1] + 0.5 * math.log(moving)
        fast, error = states[FAST, -1], states[ERROR, -2] * likelihood.data.ordinary[-1]
        if least := likelihood.jumps.least_scale:
            fast = max(fast, math.log(least / likelihood.scale) - slow)
        figures = change, error, -pull, fast, slow, *self.entries[[PHI, KAPPA]]
        return Start(*map(float, (*figures, likelihood.catching_up, *self._carry())))

    def _carry(self) -> tuple[float, float]:
        """A period whose average surprises upwards tends to close above it, which lifts the next."""
        if self.likelihood.inputs.gaps is None:
            return 0.0, 0.0
        z, scales = self.states[STANDARD, :-1], np.exp(self.states[SLOW] + self.states[FAST])[:-1]
        pushes = self.entries[CLOSE] * self.likelihood.drivers[1:, CLOSE - COEFFICIENTS] / scales
        ordinary = self.likelihood.data.ordinary
        z, pushes = z * ordinary, pushes * ordinary
        weighted = z / (1 / self.entries[TAIL] + z * z)
        slope = weighted @ pushes / (weighted @ z)
        return slope, np.abs(pushes - slope * z).sum() / np.abs(z).sum()

    def _pushes(self, horizon: int) -> Vector:
        """Return what the last close and the leaders add to the mean of each coming step."""
        pushes = self._leaders_pushes(horizon)
        if self.likelihood.inputs.gaps is not None:
            pushes[0] += self.entries[CLOSE] * self.likelihood.drivers[-1, CLOSE - COEFFICIENTS]
        return pushes

    def _leaders_pushes(self, horizon: int) -> Vector:
        first = CLOSE + (self.likelihood.inputs.gaps is not None)
        effect = self.entries[first:] @ self.likelihood.drivers[-1, first - COEFFICIENTS :]
        return np.asarray(effect * LEADER_FADE ** np.arange(horizon))
