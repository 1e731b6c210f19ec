import numpy as np
import pytest

from foreshock.core import GeneralArma, Mar, TooShortError, bootstrap_intervals
from foreshock.core.heavy_tails.bootstrap import default_subsample

NONCAUSAL = Mar(0, 1, "stable")
TRUTH = {"const": 0, "psi1": 0.5, "alpha": 1.5, "beta": 0, "sigma": 1}


@pytest.mark.parametrize("model", [NONCAUSAL, GeneralArma(noncausal=1)])
def test_intervals_cover_the_truth_and_match_the_spread_of_the_estimates(model):
    fits = [model.fit(NONCAUSAL.simulate(TRUTH, 400, seed)) for seed in range(60)]
    low, high = np.array([bootstrap_intervals(fit, 100).loc["psi1"] for fit in fits]).T
    assert np.mean((low < 0.5) & (high > 0.5)) >= 0.85
    spread = np.ptp(np.quantile([fit.params["psi1"] for fit in fits], [0.025, 0.975]))
    assert 0.6 < np.median(high - low) / spread < 1.6


def test_the_seed_fixes_the_intervals():
    fit = NONCAUSAL.fit(NONCAUSAL.simulate(TRUTH, 200, 0))
    first, again, other = (bootstrap_intervals(fit, 50, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_the_subsample_grows_but_its_share_shrinks():
    assert [default_subsample(n) for n in (274, 500, 10_000)] == [137, 150, 1000]


def test_refuses_what_it_cannot_do():
    y = NONCAUSAL.simulate(TRUTH, 100, 0)
    with pytest.raises(ValueError, match="needs stable or Laplace errors"):
        bootstrap_intervals(Mar(0, 1).fit(y))
    with pytest.raises(ValueError, match="at least 50 replicates"):
        bootstrap_intervals(NONCAUSAL.fit(y), 10)
    with pytest.raises(TooShortError, match="subsample = 150 needs at least 150"):
        bootstrap_intervals(NONCAUSAL.fit(y), subsample=150)
