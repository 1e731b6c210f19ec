import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.core import Ensemble, ScoreDriven
from foreshock.core.forecasters.jumps import AFTERMATH, find_jumps
from foreshock.core.search.optimise import evaluate

NOISE = np.random.default_rng(0).normal(size=300)
#: A price with momentum, which would carry a jump on.
WALK = 0.02 * (NOISE + 0.5 * np.roll(NOISE, 1)).cumsum()


def stepped(y, size, ago=0):
    return y + size * (np.arange(len(y)) >= len(y) - 1 - ago)


def summary(fit, horizon=1):
    low, median, high = fit.forecast(horizon).quantile([0.05, 0.5, 0.95])
    return median, high - low


@given(st.integers(0, 1000), st.integers(1, 199), st.floats(1e-6, 1e6))
def test_a_jump_is_judged_by_earlier_changes_alone_and_in_any_unit(seed, end, unit):
    changes = np.random.default_rng(seed).standard_cauchy(200)
    assert find_jumps(unit * changes[:end]).found.tolist() == find_jumps(changes).found[:end].tolist()


def test_ordinary_changes_are_no_jumps_and_one_jump_does_not_hide_the_next():
    assert not find_jumps(np.random.default_rng(1).normal(size=20_000)).found.any()
    assert find_jumps(np.append(NOISE, [1000, 0.5, -20])).recent == [300, 302]


@pytest.mark.parametrize("size", [-0.7, 0.7, -6.9])
def test_a_jump_widens_the_range_at_once_and_moves_the_median_little(size):
    y = stepped(WALK, size)
    calm, fit = ScoreDriven().fit(WALK), Ensemble().fit(y)
    for horizon in (1, 6):
        median, width = summary(fit, horizon)
        assert abs(median - y[-1]) < 0.03
        assert width > 4 * summary(calm, horizon)[1]
    assert fit.forecast(1).marst_weight == 0
    assert "After a jump" in fit.forecast(1).warnings[0]
    assert "After a jump" in fit.summary()


def test_a_redenomination_is_soon_forgotten():
    calm, fit = ScoreDriven().fit(WALK), ScoreDriven().fit(stepped(WALK, -6.9, ago=2 * AFTERMATH))
    for horizon in (1, 6):
        median, width = summary(calm, horizon)
        assert summary(fit, horizon)[0] + 6.9 == pytest.approx(median, abs=0.05 * width)
        assert summary(fit, horizon)[1] == pytest.approx(width, rel=0.25)


def test_a_jump_on_a_periods_last_day_widens_the_forecast_of_its_average():
    calm = 0.004 * np.random.default_rng(0).normal(size=21 * 120).cumsum()
    before, after = (
        ScoreDriven().fit(days.mean(axis=1), closes=days[:, -1])
        for days in (y.reshape(120, 21) for y in (calm, stepped(calm, -0.3)))
    )
    assert summary(after)[0] == pytest.approx(calm[-1] - 0.3, abs=0.03)
    assert summary(after)[1] > 4 * summary(before)[1]


def test_the_gradient_holds_across_a_jump():
    likelihood = ScoreDriven().fit(stepped(WALK[:60], 0.5, ago=20))._likelihood
    assert likelihood.jumps.found.sum() == 1
    point, steps = likelihood.starts()[0] + 0.05, 1e-6 * np.eye(len(likelihood.names))
    values, gradients = evaluate(likelihood.run, np.vstack([point, point + steps, point - steps]))
    ups, downs = values[1:].reshape(2, -1)
    assert gradients[0] == pytest.approx((ups - downs) / 2e-6, abs=1e-6)
