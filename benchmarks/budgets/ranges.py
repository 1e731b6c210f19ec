"""How well the ranges of calendar years' budgets held, and how often their alert turned."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from foreshock.analyses.budgets.alert import judge
from foreshock.analyses.budgets.forecast import budgets
from foreshock.config.operations import AlertSettings
from foreshock.core import DataError
from foreshock.core.forecasting.scores import crps, pit

from ..commodities import prices as imf_prices
from ..track_record.scored import Saved, Tables, settings_of
from .prices import DAILY, FUTURES, contracts, spot, studies, with_curve

FIRST_YEAR = 2015
CURVED = " with its curve"
#: The monthly prices are forecast at the ends of these months.
MONTHS = (6, 9, 12)
STAGES = {
    0: "its last quarter",
    3: "July to September",
    6: "its first half",
    12: "the half year before",
    18: "earlier",
}
#: An alert flaps if it comes within so many days of the one before.
SOON = 14


def _forecasts(name: str) -> Iterator[dict]:
    """Forecast each whole year from 2015 on, from the start of the year before it."""
    symbol, is_curved = name.removesuffix(CURVED), name.endswith(CURVED)
    values = spot(symbol) if symbol in DAILY else imf_prices()[symbol]
    days = values.index if symbol in DAILY else values.index[values.index.month.isin(MONTHS)]
    if is_curved:
        days = days[(days >= contracts(symbol)[2].index[0]) & (days <= contracts(symbol)[2].index[-1])]
    averages = values.groupby(values.index.year).mean().loc[FIRST_YEAR : values.index[-1].year - 1]
    for year in averages.index:
        # Each budget plans the price at which the year before it opened.
        planned = [
            {
                "name": str(one),
                "from": f"{one}-01-01",
                "to": f"{one}-12-31",
                "price": values.asof(f"{one - 1}"),
            }
            for one in (year, year + 1)
            if one in averages.index
        ]
        settings = with_curve(symbol, budgets=planned) if is_curved else settings_of(symbol, budgets=planned)
        try:
            found = [
                columns
                for study in studies("budgets", values, settings, days[days.year == year])
                for columns in _scored(study, averages)
            ]
        except DataError as error:
            print(f"{name} is left out in {year}: {error}")
            continue
        group = "daily, with a curve" if is_curved else "daily" if symbol in DAILY else "monthly"
        yield from (row | {"series": name, "prices": group} for row in found)


def _scored(study, averages: pd.Series) -> list[dict]:
    [(_, columns)] = budgets(study)
    given = columns["quantiles"].is_valid().to_numpy(zero_copy_only=False)
    points = columns["quantiles"].flatten().to_numpy().reshape(-1, 99)
    kept = ("name", "model", "from_date", "to_date", "price", "mean", "q05", "q95", "p_above")
    table = pd.DataFrame(
        {key: columns[key] for key in kept} | {"day": study.sample.levels.index[study.origins[columns["at"]]]}
    )
    table["outcome"] = averages[table["name"].astype(int)].to_numpy()
    table.loc[given, "crps"] = crps(points, table["outcome"][given])
    table.loc[given, "pit"] = pit(points, table["outcome"][given])
    return table.to_dict("records")


def years_budgets(name: str) -> list[dict]:
    return list(_forecasts(name))


def tables(saved: Saved) -> Tables:
    names = [*DAILY, *(name + CURVED for name in FUTURES), *imf_prices().columns[::2]]
    yield from _tables(saved.scores(years_budgets, names))


def _tables(scores: pd.DataFrame) -> Tables:
    ends, days = scores["to_date"].dt, scores["day"].dt
    # A month's last day counts with the next month, as it does for the forecast.
    months_left = 12 * (ends.year - days.year) + ends.month - days.month - days.is_month_end
    scores = scores.assign(
        stage=pd.cut(months_left, [*STAGES, 99], right=False, labels=list(STAGES.values()))
    )
    stages = scores.dropna(subset="stage").groupby(["prices", "stage"], observed=True)
    yield "Calendar years' budgets, in percent", stages.apply(_record).reset_index()
    ours = scores[(scores["model"] == "ensemble") & scores["pit"].notna()]
    chances = pd.DataFrame(
        {"said": 100 * ours["p_above"], "passed": 100.0 * (ours["outcome"] > ours["price"])}
    )
    bands = (
        pd.cut(chances["said"], [0, 10, 100 / 3, 200 / 3, 90, 100], precision=0).astype(str).rename("band")
    )
    yield "The chance of passing the price", chances.groupby([ours["prices"], bands]).mean().reset_index()
    yield "Alerts", ours[ours["prices"] != "monthly"].groupby("prices").apply(_alerts).reset_index()


def _record(scores: pd.DataFrame) -> pd.Series:
    ours = scores[scores["model"] == "ensemble"]
    u = ours["pit"].dropna()
    shares = scores.assign(crps=scores["crps"] / scores["outcome"])
    sums = shares.pivot(index=["series", "name", "day"], columns="model", values="crps")
    sums = sums[["ensemble", "last_price"]].dropna().groupby("series").sum()
    rival = scores.loc[scores["model"] == "last_price", "pit"]
    return pd.Series(
        {
            "budgets": str(len(ours.groupby(["series", "name"]))),
            "50 % held": 100 * u.between(0.25, 0.75).mean(),
            "90 % held": 100 * u.between(0.05, 0.95).mean(),
            "above": 100 * (u > 0.95).mean(),
            "width": 100 * ((ours["q95"] - ours["q05"]) / ours["mean"]).median(),
            "last_price held": 100 * rival.between(0.05, 0.95).mean(),
            "CRPS saved": 100 * (1 - sums["ensemble"] / sums["last_price"]).mean(),
            "no range": 100 * ours["pit"].isna().mean(),
        }
    )


def _alerts(scores: pd.DataFrame) -> pd.Series:
    """Count the rule's alerts, and those of a rule that turns at one half."""
    counts = {"budgets": 0, "alerts": 0, "flaps": 0, "alerts at 1/2": 0, "flaps at 1/2": 0}
    for _, budget in scores.sort_values("day").groupby(["series", "name"]):
        at_half = budget["day"][
            (budget["p_above"] > 0.5).astype(int).diff().fillna(budget["p_above"] > 0.5) != 0
        ]
        counts["budgets"] += 1
        for suffix, days in (("", pd.Series(_alert_days(budget), dtype="M8[us]")), (" at 1/2", at_half)):
            counts[f"alerts{suffix}"] += len(days)
            counts[f"flaps{suffix}"] += int(np.sum(days.diff().dt.days <= SOON))
    return pd.Series(counts)


def _alert_days(budget: pd.DataFrame) -> list[pd.Timestamp]:
    days, before = [], None
    for row in budget.assign(side="short").to_dict("records"):
        if (state := judge(row, before, AlertSettings())) and state.name != before:
            before = state.name
            days += [row["day"]] if state.detail else []
    return days
