"""The ensemble's constants for prices, on IMF origins up to 2014: the data on which they were chosen."""

from dataclasses import replace
from unittest.mock import patch

from foreshock.analyses.prices.forecasters import FUNCTIONS
from foreshock.analyses.prices.forecasters.ensemble import ensemble_fit
from foreshock.analyses.study import Study
from foreshock.core.forecasters import corrections, ensemble

from ..commodities import prices
from .scored import Saved, Tables, coverage, savings, scored, settings_of, studies

#: Five months apart, so that every season is an origin. The last outcome is still of 2014.
ORIGINS = slice("1998", "2014-06", 5)
CHOICES = {
    f"{label} {value}": (constants, {name: value})
    for label, constants, name, values in (
        ("MARST's weight", ensemble.MARST_WEIGHTS, "commodity", (0.1, 0, 0.25)),
        ("widening", vars(corrections), "WIDENING", (0, 0.064)),
        ("shortening", vars(corrections), "SHORTENING", (0, 0.1, 0.3)),
        ("shortening per stretch", vars(corrections), "SHORTENING_PER_STRETCH", (0, 0.6)),
    )
    for value in values
}


def refreshed(study: Study, refit: bool = False) -> Study:
    """Return the study without the ensemble's forecasts and, to `refit`, without its main member."""
    stale = {FUNCTIONS["ensemble"], ensemble_fit} if refit else {FUNCTIONS["ensemble"]}
    fits = {key: value for key, value in study._shared.items() if key[0] not in stale}
    return replace(study, _shared=fits)


def choices(code: str) -> list[dict]:
    price, rows = prices()[code], []
    for study in studies(price, settings_of(code), price[ORIGINS].index):
        rows += scored(study, price, "ar_garch_t")
        for label, constant in CHOICES.items():
            study = refreshed(study)
            with patch.dict(*constant):
                rows += scored(study, price, "ensemble", label)
    return rows


def tables(saved: Saved) -> Tables:
    scores = saved.scores(choices, prices().columns)
    title = "CRPS saved against ar_garch_t up to 2014; the first row has the defaults"
    yield title, savings(scores, CHOICES, "ar_garch_t")
    yield "Outcomes inside the ranges", coverage(scores)
    six = scores[scores["horizon"] == 6].dropna(subset="p_fall").astype({"p_fall": float, "fell": float})
    six["Brier score, times 10"] = 10 * (six["p_fall"] - six["fell"]) ** 2
    falls = six.groupby("model", sort=False)[["p_fall", "fell", "Brier score, times 10"]].mean()
    yield "Falls at six months, in percent", (100 * falls).reset_index()
