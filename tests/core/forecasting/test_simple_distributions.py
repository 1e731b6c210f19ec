import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from foreshock.core.forecasting.scores import PERCENTILES
from foreshock.core.forecasting.simple_distributions import Mixture, Normal, Shifted, Simulated, Student


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Normal(3, 2), stats.norm(3, 2)),
        (Student(-1, 0.5, 2.3), stats.t(2.3, -1, 0.5)),
        (Shifted(Normal(3, 2), -5), stats.norm(-2, 2)),
    ],
)
def test_laws_agree_with_scipy(ours, theirs):
    points = theirs.ppf(PERCENTILES)
    assert ours.quantile(PERCENTILES) == pytest.approx(points)
    assert ours.cdf(points) == pytest.approx(PERCENTILES)
    assert ours.pdf(points) == pytest.approx(theirs.pdf(points))


def test_evenly_spread_draws_give_the_uniform_law():
    law = Simulated.of(np.random.default_rng(0).permutation(np.linspace(2, 6, 1000)))
    assert law.cdf([1, 3, 7]) == pytest.approx([0, 0.25, 1])
    assert law.pdf([1, 3, 7]) == pytest.approx([0, 0.25, 0])
    assert law.quantile(0.9) == pytest.approx(5.6)


@given(st.floats(-50, 50), st.floats(0.1, 10), st.floats(2.05, 30), st.floats(0, 1))
def test_a_mixture_inverts_its_distribution_function_even_with_two_modes(gap, scale, nu, weight):
    mixture = Mixture(Normal(gap, scale), Student(0, 1, nu), weight)
    points = mixture.quantile(PERCENTILES)
    reached = weight * stats.norm.cdf(points, gap, scale) + (1 - weight) * stats.t.cdf(points, nu)
    assert reached == pytest.approx(PERCENTILES, abs=1e-9)
    assert (np.diff(points) > 0).all()
    slope = (mixture.cdf(points + 1e-5) - mixture.cdf(points - 1e-5)) / 2e-5
    assert mixture.pdf(points) == pytest.approx(slope, abs=1e-6)
