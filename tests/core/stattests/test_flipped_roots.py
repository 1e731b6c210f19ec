import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

from foreshock.core.stattests.flipped_roots import noncausal_gain


@pytest.mark.parametrize("coefficients", [[0.7], [0.6, -0.5]], ids=["a real root", "complex roots"])
@given(st.integers(0, 1000))
@settings(max_examples=4, deadline=None, derandomize=True)
def test_the_gain_is_that_of_the_true_errors_over_the_causal_residuals(coefficients, seed):
    errors, polynomial = np.random.default_rng(seed).standard_t(3, 400), np.r_[1, -np.array(coefficients)]
    # Three turns of a circle, of which the middle one is free of start-up effects.
    y = signal.lfilter([1], polynomial, np.tile(errors, 3)[::-1])[::-1]
    residuals = signal.lfilter(polynomial, [1], y)[400:800]
    found = noncausal_gain(residuals, np.array(coefficients))
    true, causal = (stats.t.logpdf(stats.zscore(x), 4, scale=0.5**0.5).sum() for x in (errors, residuals))
    assert found.statistic == pytest.approx(true - causal)
    assert found.rejects


def test_independent_errors_gain_nothing():
    found = noncausal_gain(np.random.default_rng(0).standard_t(3, 400), np.array([0.7]))
    assert (found.statistic, found.robust_p_value) == (0, 1)
