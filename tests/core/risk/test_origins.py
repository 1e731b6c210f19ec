import numpy as np
import pandas as pd
import pytest

from foreshock.core import DataError
from foreshock.core.risk.forecast import forecast_risk
from support.risk import bars, figures, forecast, history


@pytest.mark.parametrize("columns", [["close"], ["close", "open", "high", "low"]])
def test_a_figure_is_the_same_to_the_bit_without_later_days_and_other_origins(columns):
    table = bars(3000)[columns]
    table.iloc[700:720] = table["close"].iloc[699]
    table.iloc[900] = -1.0
    table.iloc[1200:] /= 2
    table.index += pd.to_timedelta(35 * (np.arange(3000) >= 1400), unit="D")
    whole = forecast(table, slice(None))
    januaries = table.index.searchsorted(["2002", "2003", "2012"])
    special = [0, 99, 100, 249, 250, *range(699, 704), 720, 900, 901, 1200, *januaries, *(januaries - 1)]
    for origin in [*special, *range(130, 3000, 173)]:
        alone = forecast(table[: origin + 1], [-1])
        np.testing.assert_array_equal(figures(alone)[:, :, 0], figures(whole)[:, :, origin])
        assert (alone.reasons[:, 0] == whole.reasons[:, origin]).all()
    assert (np.isnan(figures(whole)) == np.not_equal(whole.reasons, None)).all()


def test_a_figure_does_not_depend_on_the_other_horizons_confidences_and_models():
    table = bars(800)
    many = forecast(table, [700, 300], horizons=[60, 1, 10], confidences=[0.9, 0.999, 0.95])
    for i, model in enumerate(many.models):
        one = forecast(table, [300], horizons=[10], confidences=[0.95], models=[model])
        np.testing.assert_array_equal(figures(one).ravel(), figures(many)[:, i, 1, 2, 2])


def test_losses_grow_with_the_confidence_and_the_horizon():
    found = forecast(bars(800), slice(250, None), horizons=[1, 3, 10, 40, 250], confidences=[0.9, 0.95, 0.99])
    assert (np.diff(figures(found)[1:], axis=-1) > 0).all()
    assert (np.diff(figures(found)[:, :, :, :3], axis=-2) > 0).all()
    assert (found.expected_shortfall > found.value_at_risk).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"horizons": [0]}, "whole numbers of days"),
        ({"horizons": [2.5]}, "whole numbers of days"),
        ({"confidences": [97.5]}, "such as 0.975"),
        ({"models": ["garch"]}, "no risk model 'garch'"),
        ({"origins": [200]}, "from 0 to 199"),
        ({"origins": [-1]}, "from 0 to 199"),
    ],
)
def test_a_wrong_request_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        forecast_risk(history(bars(200)), **{"origins": [199], **settings})


def test_dates_must_rise():
    with pytest.raises(DataError, match="2001-03-05 follows 2001-03-05"):
        history(bars(10).iloc[[0, 1, 2, 2, 3]])
