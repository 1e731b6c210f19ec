"""The running month on daily prices: its Brier score, and how often its level and its alert flap."""

import contextlib
from unittest.mock import patch

import numpy as np
import pandas as pd

from foreshock.analyses.crashes.crash_watch_alert import judge
from foreshock.config.operations import AlertSettings
from foreshock.core.crashes import running as rules
from foreshock.core.crashes.event import LEVELS
from foreshock.core.crashes.watch import watch_crash
from foreshock.tasks.run.methods import load, methods_of
from foreshock.tasks.run.studies import Studies

from ..budgets.prices import DAILY, spot
from ..track_record.scored import Saved, Tables, settings_of
from .months import fell

#: A level flaps if it changes back within so many days, and a warning if it so soon follows an all-clear.
LEVEL_DAYS, WARNING_DAYS = 7, 92
PLAIN = {"LAST_PRICES": 1, "KEPT_ABOVE": 1.0}


def _days(name: str) -> pd.DataFrame:
    """Return the newest figure on each day from the series' fourth year on, and that of the month's start."""
    prices, settings = spot(name)["1985":], settings_of(name, analyses=["crash_watch"])
    days = prices[prices.index[0] + pd.DateOffset(years=3) :].index
    method = methods_of(settings, "daily")[-1]
    study = Studies(prices, settings, list(days.date)).of(method)
    within = pd.concat(
        pd.DataFrame({key: np.asarray(month[key]) for key in ("probability", "level")}, days[month["at"]])
        for _, month in load(method)(study)
    )
    months = prices.resample("ME").mean().iloc[:-1]
    whole = watch_crash(months)[["probability", "level"]]
    both = pd.concat([within.assign(renewed=True), whole[days[0] :].assign(renewed=False)]).sort_index()
    month_ends = both.index + pd.offsets.MonthEnd(0)
    before = whole.reindex(both.index, method="ffill")
    return both.assign(fell=fell(months).reindex(month_ends).to_numpy(), **before.add_prefix("whole_"))


def _counts(days: pd.DataFrame) -> dict[str, float]:
    steps = days["level"].dropna().map(LEVELS.index).diff().dropna()
    changes = np.sign(steps[steps != 0])
    is_soon = changes.index.to_series().diff().dt.days <= LEVEL_DAYS
    state, ended, warnings, repeated = None, pd.Timestamp("1900"), 0, 0
    for day, row in zip(
        days.index, days.assign(price=1.0, detail="", note="").to_dict("records"), strict=True
    ):
        if (judged := judge(row, state, AlertSettings())) and judged.name != state:
            warnings += judged.name == "high"
            repeated += judged.name == "high" and (day - ended).days <= WARNING_DAYS
            state, ended = judged.name, day if state == "high" else ended
    return {
        "changes of level": len(changes),
        "undone in a week": int((is_soon & (changes.diff() != 0)).sum()),
        "warnings": warnings,
        "soon after an all-clear": repeated,
    }


def running_days(name: str) -> list[dict]:
    rows = []
    for rule, constants in (("the crash watch", {}), ("no steadying", PLAIN)):
        with patch.multiple(rules, **constants) if constants else contextlib.nullcontext():
            days = _days(name)
        cases = {rule: days.assign(renewed=False) if constants else days}
        if not constants:
            cases["whole months"] = days.assign(
                probability=days["whole_probability"], level=days["whole_level"]
            )
        for case, table in cases.items():
            for years, part in (("up to 2014", table[:"2014"]), ("from 2015", table["2015":])):
                errors = ((part["probability"] - part["fell"]) ** 2).dropna()
                sums = {
                    "span": (part.index[-1] - part.index[0]).days / 365.25,
                    "n": len(errors),
                    "brier": errors.sum(),
                }
                rows.append({"years": years, "rule": case} | sums | _counts(part))
    return rows


def tables(saved: Saved) -> Tables:
    sums = saved.scores(running_days, DAILY).groupby(["years", "rule"]).sum()
    sums["brier"] = 1000 * sums["brier"] / sums.pop("n")
    yield "Five daily prices; the span is in years, and the Brier score in thousandths", sums.reset_index()
