import numpy as np

from foreshock.core import Marst
from support.searches import imf_cases, wide_search_loglik


def test_every_imf_commodity_forecasts_and_nearly_all_match_a_200_start_search():
    rng, misses, count = np.random.default_rng(0), {}, 0
    for name, y in imf_cases():
        fit, count = Marst(1, 1).fit(y), count + 1
        for horizon in (1, 6):
            quantiles = fit.forecast(horizon).quantile([0.01, 0.5, 0.99])
            assert np.isfinite(quantiles).all(), name
            assert (np.diff(quantiles) > 0).all(), name
        if (gap := wide_search_loglik(y, rng) - fit.loglik) > 0.01:
            misses[name] = gap
    print(f"{count - len(misses)} of {count} match; the others fall short by {misses}")
    assert count > 180
    assert len(misses) <= 0.02 * count, misses
