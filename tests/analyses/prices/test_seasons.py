import numpy as np
import pytest

from foreshock.analyses.prices.forecasters.seasons import annual_cycle
from support.studies import monthly, study_of

WALK = monthly(np.random.default_rng(0).standard_normal(246).cumsum())
WAVE = 8 * np.sin(2 * np.pi * np.arange(260) / 12)
SEASONAL = WALK + WAVE[:246]


def cycle_of(series, **keys):
    return annual_cycle(study_of(series, kind="sea_level", **keys))


def test_the_cycle_is_taken_out_and_continues_after_the_sample():
    seasons = cycle_of(SEASONAL)
    np.testing.assert_allclose(seasons.adjusted, WALK, atol=0.6)
    np.testing.assert_allclose(seasons.adjusted + seasons.values, SEASONAL)
    np.testing.assert_allclose([seasons.ahead(h) for h in (1, 3, 14)], WAVE[[246, 248, 259]], atol=0.6)


@pytest.mark.parametrize("keys", [{}, {"window": 120}])
def test_the_dates_of_one_year_share_a_cycle(keys):
    spring, summer = cycle_of(SEASONAL.iloc[:243], **keys), cycle_of(SEASONAL, **keys)
    assert spring.ahead(3) == summer.values[-1]


@pytest.mark.parametrize(
    ("series", "keys"),
    [
        (WALK, {}),
        (SEASONAL, {"seasons": False}),
        (SEASONAL, {"verdicts": "paper"}),
        (SEASONAL.iloc[:30], {}),
        (SEASONAL, {"frequency": "annual"}),
    ],
)
def test_without_a_cycle_the_series_stays_as_it_is(series, keys):
    seasons = cycle_of(series, **keys)
    assert not seasons
    assert seasons.adjusted is seasons.sample.values
    assert not seasons.values.any()
    assert seasons.ahead(1) == 0


def test_asking_for_seasons_needs_no_evidence_and_says_when_it_cannot_be_done():
    assert cycle_of(WALK, seasons=True, verdicts="paper")
    assert "needs 3 years" in cycle_of(WALK.iloc[:30], seasons=True).refusal
