import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.core.errors import DataError
from foreshock.core.stattests.bsadf import bsadf, shortest_window
from foreshock.core.stattests.bubble_watch import _signs, watch_bubble


def boom(seed=0, size=80, length=240):
    return (
        np.random.default_rng(seed).standard_normal(length).cumsum() + size * 0.9 ** np.arange(length)[::-1]
    )


def test_the_p_value_is_that_of_a_plain_wild_bootstrap():
    y = boom(3, 14, 100)
    watch, changes = watch_bubble(y, 24), np.diff(y) - np.diff(y).mean()
    momentum = np.linalg.lstsq(changes[:-1, None], changes[1:])[0].item()
    shocks = np.r_[0, changes[0], changes[1:] - momentum * changes[:-1]]
    reached = []
    for signs in _signs():
        steps = signs[:100] * shocks
        for t in range(1, 100):
            steps[t] += momentum * steps[t - 1]
        path = np.cumsum(steps + np.diff(y).mean())
        highs = [t for t in range(76, 100) if path[t] > path[t - shortest_window(t + 1) : t].max()]
        reached.append((bsadf(path).statistics[highs] >= watch.statistic).any())
    expected = (1 + sum(reached)) / 200 if sum(reached) < 10 else 10 / (1 + np.flatnonzero(reached)[9])
    assert watch.statistic == bsadf(y).statistics[-1]
    assert 1 / 200 < watch.p_value == pytest.approx(expected)


@given(st.integers(0, 500), st.sampled_from([1e-9, 1.0, 3e7]))
@settings(max_examples=15, deadline=None, derandomize=True)
def test_a_bubble_is_dated_as_it_was_called_at_the_time_in_any_units(seed, unit):
    y = boom(seed)
    bubble = watch_bubble(unit * (y + 500)).bubble
    assert watch_bubble(y[: bubble.called + 1]).bubble.called == bubble.called
    assert watch_bubble(y[: bubble.called]).bubble is None
    assert bubble.start < bubble.called <= bubble.peak == 239


@given(st.integers(0, 500))
@settings(max_examples=15, deadline=None, derandomize=True)
def test_an_accelerating_fall_is_explosive_but_no_bubble(seed):
    assert bsadf(-boom(seed)).explosive
    assert watch_bubble(-boom(seed)).bubble is None


@pytest.mark.parametrize(
    ("after", "lasts"),
    [([-3], True), ([-10, -25], False), ([-1, -2] * 5, True), ([-1, -2] * 6, False)],
    ids=["a dip", "a crash", "ten months without a high", "a year without a high"],
)
def test_what_ends_a_bubble(after, lasts):
    y = boom()
    assert (watch_bubble(np.append(y, y[-1] + after)).bubble is not None) == lasts


def test_a_few_wild_moves_fool_the_plain_test_only():
    y = boom(size=0)
    y = np.append(y, y[-1] + np.array([12, 10, 30, 45]))
    assert bsadf(y).explosive
    assert watch_bubble(y).bubble is None


def test_thousands_of_daily_observations_can_be_watched():
    y = np.random.default_rng(0).standard_normal(3000).cumsum() + 400 * 0.99 ** np.arange(3000)[::-1]
    assert 2700 < watch_bubble(y, 1260).bubble.called < 2990


@pytest.mark.parametrize(("y", "reason"), [(boom()[:31], "at least 32"), (np.arange(99.0), "changes vary")])
def test_unusable_series_are_refused(y, reason):
    with pytest.raises(DataError, match=reason):
        watch_bubble(y)
