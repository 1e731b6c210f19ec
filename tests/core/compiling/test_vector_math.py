import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from foreshock.core.compiling.vector_math import exp, standard_normal


@given(st.floats(-708, 708))
def test_exp_is_good_to_twelve_digits(x):
    assert exp(x) == pytest.approx(math.exp(x), rel=1e-12, abs=0)


def test_exp_stays_finite_and_positive():
    assert 0 < exp(-math.inf) < 1e-300 < 1e300 < exp(math.inf) < math.inf


def test_the_normal_law_is_good_to_nine_decimals():
    z = np.r_[np.linspace(-9, 9, 1801), -1e9, 1e9]
    density, below = np.transpose([standard_normal(value) for value in z])
    np.testing.assert_allclose(density, stats.norm.pdf(z), rtol=1e-11, atol=1e-190)
    np.testing.assert_allclose(below, stats.norm.cdf(z), rtol=0, atol=2e-9)
