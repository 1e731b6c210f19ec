import numpy as np
import pytest
from scipy.stats import rankdata
from statsmodels.stats.diagnostic import acorr_ljungbox

from foreshock.core import assess_predictability
from foreshock.core.stattests.flipped_returns import flip_signs
from foreshock.core.stattests.sign_flips import REPLICATES, enough, sequential_p_value
from support import data


def test_stopping_early_keeps_the_p_value_uniform():
    rng, p_values = np.random.default_rng(0), []
    for seen in np.arange(0.5, 4000) / 4000:
        larger = np.cumsum(rng.random(REPLICATES) >= seen)
        tried = min(np.searchsorted(larger, enough(0.025)) + 1, REPLICATES)
        p_values.append(sequential_p_value(larger[tried - 1], tried, 0.025))
    for level in (0.025, 0.05, 0.25):
        assert np.mean(np.array(p_values) <= level) == pytest.approx(level, abs=0.008)


def test_the_markets_nonlinearity_is_no_more_than_its_clusters():
    y = data.market()
    robust = flip_signs(y, assess_predictability(y))
    assert robust.lr_iid_ap.p_value < 0.05 < 0.1 < robust.lr_iid_ap.robust_p_value
    assert robust.verdict == "none"
    expected = acorr_ljungbox(rankdata(y.abs()), [5]).loc[5]
    assert [robust.clustering.statistic, robust.clustering.p_value] == pytest.approx(expected.tolist())


def test_a_pattern_beyond_the_models_reach_is_inadequate():
    shocks = np.random.default_rng(3).standard_t(5, 304)
    y = shocks[4:] + 0.5 * shocks[:-4]
    assert flip_signs(y, assess_predictability(y, 1)).verdict == "inadequate"


def test_another_series_than_the_assessed_one_is_refused():
    y = data.market()
    with pytest.raises(ValueError, match="244 were assessed"):
        flip_signs(y[:100], assess_predictability(y))
