import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from foreshock.core.errors import DataError, TooShortError
from foreshock.core.stattests.bsadf import LONGEST_SAMPLE, bsadf


def walk(size, seed):
    return np.random.default_rng(seed).standard_normal(size).cumsum()


def with_bubble(sign=1):
    """A random walk that grows by 6 % a step from 150 to 179, and then falls back."""
    y = 100 + walk(260, seed=4)
    y[150:180] += sign * 20 * (1.06 ** np.arange(1, 31) - 1)
    return y


def plain_bsadf(y, lagged):
    change = np.diff(y)
    columns = [y[1:-1], change[:-1]] if lagged else [y[:-1]]
    design = sm.add_constant(np.column_stack(columns))
    shortest = int(len(y) * (0.01 + 1.8 / np.sqrt(len(y))))
    terms = range(shortest, len(design) + 1)
    return max(sm.OLS(change[-n:], design[-n:]).fit().tvalues[1] for n in terms)


@pytest.mark.parametrize("lagged", [True, False])
def test_statistics_equal_the_best_of_plain_regressions(lagged):
    y = with_bubble()
    ends = [32, 33, 90, 175, 182, 260]
    expected = [plain_bsadf(y[:end], lagged) for end in ends]
    assert_allclose(bsadf(y, lagged).statistics[np.array(ends) - 1], expected, rtol=1e-9)


@pytest.mark.parametrize("size", [45, 90])
def test_one_random_walk_in_twenty_is_called_explosive(size):
    results = [bsadf(walk(size, seed)) for seed in range(3000)]
    three_errors = 3 * np.sqrt(0.05 * 0.95 * (1 / 3000 + 1 / 10_000))
    assert np.mean([result.explosive for result in results]) == pytest.approx(0.05, abs=three_errors)
    assert np.mean([result.p_value for result in results]) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_planted_bubble_is_dated(sign):
    episode = bsadf(with_bubble(sign)).episodes[-1]
    assert 150 <= episode.start <= 162
    assert episode.end == 179
    assert episode.rising == (sign == 1)


def test_later_data_change_no_earlier_statistic_or_critical_value():
    y = with_bubble()
    early, late = bsadf(y[:170]), bsadf(y)
    assert_array_equal(early.statistics, late.statistics[:170])
    assert_array_equal(early.critical_values, late.critical_values[:170])
    assert [e.start for e in early.episodes] == [e.start for e in late.episodes]


@given(st.integers(0, 1000), st.integers(-200, 200), st.floats(-1e4, 1e4))
def test_units_and_origin_do_not_matter(seed, exponent, shift):
    y = walk(60, seed)
    assert_allclose(bsadf((y + shift) * 10.0**exponent).statistics, bsadf(y).statistics, atol=1e-8)


def test_windows_reach_back_no_further_than_the_longest_sample():
    y = walk(LONGEST_SAMPLE + 50, seed=1)
    assert bsadf(y).statistics[-1] == bsadf(y[50:]).statistics[-1]


def test_windows_in_which_a_price_stood_still_are_passed_over():
    y = np.concatenate([np.full(50, 3.0), 3 + walk(30, seed=2), np.full(25, 7.1)])
    statistics = bsadf(y).statistics
    assert np.isnan(statistics[:50]).all()
    assert np.isfinite(statistics[55:]).all()


@pytest.mark.parametrize(
    ("y", "error", "words"),
    [
        (np.arange(20.0), TooShortError, "at least 32"),
        (np.ones(50), DataError, "changes vary"),
        (0.1 * np.arange(50), DataError, "changes vary"),
        (np.append(walk(50, 0), np.nan), DataError, "finite"),
    ],
)
def test_untestable_series_are_refused(y, error, words):
    with pytest.raises(error, match=words):
        bsadf(y)
