"""One random history of mornings."""

import functools
import random
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import Any

from foreshock.config import load_config
from foreshock.storage import Store
from foreshock.tasks import pipeline
from foreshock.tasks.execute.runner import Runner
from foreshock.tasks.ingest.stored_book import stored_holdings
from foreshock.tasks.run.reporting import update_report

from . import checks
from .faults import FAULTS, failing
from .market import DATES, DAYS, FIRST_LIST, PAST, STOCKS, Installation, morning_after, prices, quantities

#: Histories share so many markets, each with its crash on another day.
MARKETS = 12
#: What may happen before or in a morning's run, with its chance.
CHANCES = {
    "missed run": 0.25,
    "late file": 0.25,
    "day left out": 0.08,
    "short file": 0.1,
    "late list": 0.25,
    "wrong list": 0.15,
    "revision": 0.12,
    "dividend": 0.12,
    "split": 0.06,
    "other horizons": 0.08,
    "other weights": 0.08,
    "backfill": 0.15,
    "second run": 0.08,
    "fault": 0.25,
}
#: A run makes about so many commits, and runs about so many analyses.
_COMMITS, _ANALYSES = 10, 8
_AFTER_DIVIDEND = 0.989


class _WithoutReport(Runner):
    def step(self, stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        return (lambda _: None) if function is update_report else function


class History:
    """An installation that has had its first morning, and what has happened to it since."""

    def __init__(self, folder: Path, market: int) -> None:
        self.market = market
        self.site = Installation(folder, prices(market), quantities(market))
        #: The last day that each stock's file has reached.
        self.reached = dict.fromkeys(STOCKS, PAST)
        #: The last day that has a list of the book.
        self.listed = PAST
        self.published: set[checks.Published] = set()
        self.events: list[tuple[date, str]] = []

    def deliver(self, day: int) -> None:
        """Let complete files come, up to a day."""
        for stock in STOCKS:
            self.site.deliver(stock, day)
        self.site.deliver_lists(day)
        self.reached, self.listed = dict.fromkeys(STOCKS, day), day

    def run(self, as_of: date, fault: tuple[str, int] | None = None) -> None:
        """Run the monitor, and check the store."""
        self.site.configure()
        # A second run on one date is a request to renew that date's answer.
        self.published = {row for row in self.published if row[2] != as_of}
        summary = None
        with failing(*fault) if fault else nullcontext():
            summary = pipeline.monitor(_WithoutReport(), self.site.config, as_of)
        checks.require(fault or summary.ok, f"the run failed: {summary and summary.failures}")
        with Store.open(self.site.folder / "store").snapshot() as store:
            forecasts = checks.stored(store)
            checks.check_record(forecasts, self.published)
            self.published |= {row for row, is_live in forecasts.items() if is_live}
            if summary and summary.ok:
                latest = checks.stored(store, "latest_")
                checks.check_origins(store, forecasts, latest)
                self.published.update(latest)

    def backfill(self, first: int, last: int, fault: tuple[str, int] | None) -> None:
        self.site.configure()
        with failing(*fault) if fault else nullcontext():
            pipeline.backfill(_WithoutReport(), self.site.config, DATES[first].date(), DATES[last].date())
        with Store.open(self.site.folder / "store").snapshot() as store:
            checks.check_record(checks.stored(store), self.published)

    def backfill_early_days(self) -> set[str]:
        """Backfill the book's days before any morning, and return the runs that their forecasts are from."""
        first, last = DATES[FIRST_LIST].date(), DATES[PAST - 3].date()
        pipeline.backfill(_WithoutReport(), self.site.config, first, last, ["book"])
        rows = Store.open(self.site.folder / "store").rows("SELECT run_id FROM risk WHERE as_of <= ?", [last])
        return {row["run_id"] for row in rows}

    def finish(self) -> checks.Alerts:
        """Have a last tidy morning, check the losses, and return the alerts that were sent."""
        self.deliver(len(DATES) - 1)
        self.run(morning_after(len(DATES) - 1))
        with Store.open(self.site.folder / "store").snapshot() as store:
            checks.check_overview(store)
            checks.check_losses(store, self.site.prices)
            checks.check_renewed_scores(store, self.site.prices["a"])
            return checks.sent_alerts(store)


def play(seed: int) -> Counter[str]:
    """Play a history and return how often each thing happened, or raise BrokenPromiseError."""
    chance, market = random.Random(seed), seed % MARKETS
    start, tidy, early_runs = _tidy(market)
    with tempfile.TemporaryDirectory() as folder:
        history = History(Path(shutil.copytree(start.name, Path(folder, "site"))), market)
        try:
            for day in range(PAST + 1, PAST + DAYS - 1):
                _untidy_morning(history, day, chance)
            _check_alerts(history, history.finish(), tidy)
            _check_book(history, early_runs)
        except checks.BrokenPromiseError as error:
            happened = "; ".join(f"{day}: {event}" for day, event in history.events)
            raise checks.BrokenPromiseError(f"History {seed}: {error}. {happened}") from error
    return Counter(event.partition(":")[0] for _, event in history.events)


@functools.cache
def _tidy(market: int) -> tuple[tempfile.TemporaryDirectory[str], checks.Alerts, set[str]]:
    """Return a folder as the first morning left it, the alerts of tidy mornings, and the first backfill."""
    start = tempfile.TemporaryDirectory()
    with tempfile.TemporaryDirectory() as folder:
        history = History(Path(folder), market)
        for day in range(PAST, PAST + DAYS - 1):
            history.deliver(day)
            history.run(morning_after(day))
            if day == PAST:
                early_runs = history.backfill_early_days()
                shutil.copytree(folder, start.name, dirs_exist_ok=True)
        alerts = history.finish()
    checks.require({"risk_loss", "surprise"} <= {rule for _, rule, _ in alerts}, "the crash raised no alert")
    return start, alerts, early_runs


def _untidy_morning(history: History, day: int, chance: random.Random) -> None:
    site, as_of = history.site, morning_after(day)

    def happens(event: str, detail: object = "") -> bool:
        if happened := chance.random() < CHANCES[event]:
            history.events.append((as_of, f"{event}: {detail}".removesuffix(": ")))
        return happened

    def fault() -> tuple[str, int] | None:
        kind = chance.choice(FAULTS)
        at = chance.randrange(_ANALYSES if kind == "analysis" else _COMMITS)
        return (kind, at) if happens("fault", f"{kind} {at}") else None

    for stock in STOCKS:
        if happens("late file", stock):
            history.reached[stock] = chance.randint(history.reached[stock], day - 1)
        else:
            history.reached[stock] = day
    _restate(history, day, chance, happens)
    history.listed = chance.randint(history.listed, day - 1) if happens("late list") else day
    site.deliver_lists(history.listed, happens("wrong list"))
    for stock, last in history.reached.items():
        site.deliver(stock, last)
    if history.reached["a"] == day and day > PAST + 1 and happens("day left out"):
        site.deliver("a", day, without=day - 1)
    elif happens("short file"):
        site.deliver("a", history.reached["a"], first=PAST - 40)
    if happens("other horizons"):
        site.horizons = [1] if len(site.horizons) > 1 else [1, 2]
    if happens("other weights"):
        site.weight = round(chance.uniform(0.2, 0.9), 2)
    first = chance.randint(PAST - 2, day)
    if happens("backfill", f"from {DATES[first].date()}"):
        history.backfill(first, day, fault())
    if not happens("missed run"):
        history.run(as_of, fault())
    if happens("second run"):
        history.deliver(day)
        history.run(as_of, fault())


def _restate(history: History, day: int, chance: random.Random, happens: Callable[..., bool]) -> None:
    """Let the provider change the past: one old price, or the scale of all."""
    table, stock = history.site.prices, chance.choice(STOCKS)
    if happens("revision", stock):
        revised = DATES[chance.randrange(PAST - 30, PAST - 5)]
        for factors in (table, history.site.corrections):
            factors.loc[revised, stock] *= 1.0002
    if happens("dividend", stock):
        table[stock] *= _AFTER_DIVIDEND
    # Two splits that come in one delivery can't be told apart, so a stock has one at most.
    may_split = history.reached[stock] == day and all(
        event != f"split: {stock}" for _, event in history.events
    )
    if may_split and happens("split", stock):
        ratio = chance.choice([2, 3, 10])
        table[stock] /= ratio
        history.site.quantities.loc[DATES[day] :, stock] *= ratio


def _check_book(history: History, early_runs: set[str]) -> None:
    """Only a revised price may redo the early days. And no split may have changed what a line is worth."""
    events, market = [event.partition(":")[0] for _, event in history.events], history.market
    if "revision" not in events:
        checks.require(history.backfill_early_days() == early_runs, "a backfill redid the book's history")
    book = stored_holdings(load_config(history.site.config), "book").book
    corrected = prices(market) * history.site.corrections
    true = (quantities(market) * corrected[DATES[FIRST_LIST] :]).to_numpy()
    # Each dividend lowers the prices from its day on.
    shares, lowest = book.values[FIRST_LIST:] / true, _AFTER_DIVIDEND ** events.count("dividend")
    checks.require(
        lowest - 1e-5 < shares.min() <= shares.max() < 1 + 1e-5, f"the book's values are off: {shares}"
    )


def _check_alerts(history: History, alerts: checks.Alerts, tidy: checks.Alerts) -> None:
    """Other weights make another portfolio. A large loss is always told, once its price has come.

    But a run can't know of a day that its file leaves out, and a late price or list changes its forecast.
    """
    events = {event.partition(":")[0] for _, event in history.events}
    checks.require(set(alerts.values()) <= {1}, f"an alert was sent twice: {alerts}")
    compared = {"a", "book"} if "other weights" in events else {"a", "book", "fund"}
    lacking = [key for key in tidy - alerts if key[0] in compared and key[1] == "risk_loss"]
    checks.require(not lacking, f"these alerts are missing: {lacking}")
    if "day left out" in events:
        return
    if "late file" in events:
        compared &= {"a"}
    if events & {"late list", "wrong list"}:
        compared -= {"book"}
    alerts, tidy = (Counter({key: n for key, n in of.items() if key[0] in compared}) for of in (alerts, tidy))
    checks.require(alerts == tidy, f"missing alerts: {tidy - alerts}; false ones: {alerts - tidy}")
