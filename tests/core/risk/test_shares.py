import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.core import DataError
from foreshock.core.risk.shares import shortfall_shares

COVARIANCE = 1e-4 * np.array([[1.0, 0.9, 0.5], [0.9, 4.0, 0.6], [0.5, 0.6, 1.0]])
RETURNS = np.random.default_rng(0).multivariate_normal(np.zeros(3), COVARIANCE, 20_000)


def test_normal_holdings_share_the_shortfall_as_they_share_the_variance():
    weights = np.array([0.6, 0.4, -0.2])
    shares = shortfall_shares(RETURNS, weights, range(1000, 20_000, 100))
    expected = weights * (COVARIANCE @ weights) / (weights @ COVARIANCE @ weights)
    assert shares.mean(axis=0) == pytest.approx(expected, abs=0.02)
    assert expected[2] < -0.05


@given(
    st.lists(st.floats(-2, 2).filter(lambda w: abs(w) > 0.01), min_size=3, max_size=3), st.integers(99, 1400)
)
def test_shares_add_up_and_see_nothing_later(weights, origin):
    shares = shortfall_shares(RETURNS[:1500], weights, [1499, origin])
    assert shares.sum(axis=1) == pytest.approx(1)
    np.testing.assert_array_equal(shares[1], shortfall_shares(RETURNS[: origin + 1], weights, [origin])[0])


def test_a_holding_that_has_become_wild_takes_a_larger_share_at_once():
    returns = RETURNS[:1000, [0, 2]].copy()
    returns[-20:, 0] *= 4
    before, after = shortfall_shares(returns, [0.5, 0.5], [979, 999])[:, 0]
    assert before < 0.6 < 0.7 < after


def test_there_are_no_shares_of_no_risk_or_from_too_few_days():
    assert np.isnan(shortfall_shares(RETURNS[:, [0, 0]], [1, -1], [500])).all()
    assert np.isnan(shortfall_shares(RETURNS, [1, 1, 1], [98])).all()
    assert shortfall_shares(RETURNS * [1, 0, 1], [1, 1, 0], [99]).tolist() == [[1, 0, 0]]


def test_wrong_input_is_named():
    with pytest.raises(DataError, match="a weight for each column"):
        shortfall_shares(RETURNS, [1, 1], [500])
    with pytest.raises(DataError, match="must be finite"):
        shortfall_shares(RETURNS * [1, np.nan, 1], [1, 1, 1], [500])
