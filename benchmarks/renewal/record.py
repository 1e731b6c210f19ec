"""The renewed forecast on every day from 2015, against the forecast that it renews and against last_price."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from foreshock.core.forecasting.scores import crps
from foreshock.core.renewal.model import last_price, renewed

from .cases import Cases, cases_of
from .series import Prices, futures, spot, stocks

FIRST_YEAR = "2015"
_THIRDS = ("late", "middle", "early")


def record() -> None:
    _print_tables([*spot(), *futures(), *stocks()], "monthly")


def other_periods() -> None:
    for frequency, first in (("quarterly", FIRST_YEAR), ("weekly", "2023")):
        print(f"# {frequency}, from {first}\n")
        _print_tables([one for one in spot() if one.name in {"BRENT", "LME_COPPER_CASH"}], frequency, first)


def _print_tables(series: list[Prices], frequency: str, first: str = FIRST_YEAR) -> None:
    table = pd.DataFrame([row for prices in series for row in _rows(prices, frequency, first)])
    titles = {
        "on_standing": "CRPS saved on the forecast from the period's start, in percent",
        "on_rival": "CRPS saved on the renewed last_price, in percent",
        "held": "Outcomes within the 90 % range, in percent",
        "held_98": "Outcomes within the 98 % range, in percent",
    }
    for column, title in titles.items():
        _print(f"{title}: the mean of the series", table.pivot_table(column, "family", "horizon"))
    for statistic in ("median", "min"):
        found = table.pivot_table("on_rival", "family", "horizon", statistic)
        _print(f"CRPS saved on the renewed last_price: the {statistic} of the series", found)
    worst = table.pivot_table("on_standing", "family", "horizon", "min")
    _print("CRPS saved on the forecast from the period's start: the min of the series", worst)
    nearest = table.query("horizon == 1").groupby("family")
    _print("The running period's 90 % range, by its thirds", nearest[["early", "middle", "late"]].mean())
    commodities = table.query("family != 'stocks'")
    _print("CRPS saved on the renewed last_price", commodities.pivot_table("on_rival", "name", "horizon"))
    _print("Series and days", nearest["days"].agg(["count", "sum"]))


def _rows(prices: Prices, frequency: str, first: str) -> Iterator[dict[str, object]]:
    for horizon, cases in cases_of(prices.study(first, frequency=frequency)).items():
        yield {"family": prices.family, "name": prices.name, "horizon": horizon, **_figures(cases)}


def _figures(cases: Cases) -> dict[str, float]:
    outcome = cases.outcome
    ours = np.where(cases.is_start[:, None], cases.standing, cases.whole(renewed(cases.ahead)))
    score, rival = crps(ours, outcome).mean(), cases.whole(last_price(cases.ahead))
    held = (ours[:, 4] <= outcome) & (outcome <= ours[:, 94])
    thirds_left = np.ceil(3 * cases.share_left)
    return {
        "days": len(outcome),
        "on_standing": 100 * (1 - score / crps(cases.standing, outcome).mean()),
        "on_rival": 100 * (1 - score / crps(rival, outcome).mean()),
        "held": 100 * held.mean(),
        "held_98": 100 * ((ours[:, 0] <= outcome) & (outcome <= ours[:, 98])).mean(),
        **{name: 100 * held[thirds_left == left].mean() for left, name in enumerate(_THIRDS, 1)},
    }


def _print(title: str, table: pd.DataFrame) -> None:
    print(title, table.round(1).to_string(), "", sep="\n", flush=True)
