"""The ensemble's two constants, on IMF origins up to 2014: the data on which they were chosen."""

import itertools
from dataclasses import replace
from unittest.mock import patch

from foreshock.core.forecasters import ensemble
from foreshock.tasks.forecasters import FUNCTIONS

from ..commodities import prices
from .scored import Saved, Tables, coverage, savings, scored, settings_of, studies

#: Five months apart, so that every season is an origin. The last outcome is still of 2014.
ORIGINS = slice("1998", "2014-06", 5)
CHOICES = {
    f"weight {weight}, widening {widening}": {"MARST_WEIGHT": weight, "WIDENING": widening}
    for weight, widening in [*itertools.product((0, 0.1, 0.25), [0.032]), (0.1, 0), (0.1, 0.064)]
}


def choices(code: str) -> list[dict]:
    price, rows = prices()[code], []
    for study in studies(price, settings_of(code), price[ORIGINS].index):
        rows += scored(study, price, "ar_garch_t")
        for label, constants in CHOICES.items():
            fits = {key: value for key, value in study._shared.items() if key[0] is not FUNCTIONS["ensemble"]}
            study = replace(study, _shared=fits)
            with patch.multiple(ensemble, **constants):
                rows += scored(study, price, "ensemble", label)
    return rows


def tables(saved: Saved) -> Tables:
    scores = saved.scores(choices, prices().columns)
    yield "CRPS saved against ar_garch_t up to 2014", savings(scores, CHOICES, "ar_garch_t")
    yield "Outcomes inside the ranges", coverage(scores)
