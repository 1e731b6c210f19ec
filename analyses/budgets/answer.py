"""A series' budgets in words: what each is expected to average, and whether that will pass its price."""

from collections.abc import Iterator
from datetime import date

from ...report.answer import Answer, Cell, Column
from ...report.concern import Concern, Level
from ...report.key_figures import KeyFigure, previous
from ...report.results import Results, Row
from ...report.units import FRACTION, price_in
from ...report.wording import MISSING, amount, count, day, percent, seen_among, seen_at, with_unit
from ..rules import Record
from . import LIKELY, UNLIKELY

ABOVE_BUDGET = Column("chance above budget")


def budget_rows(series: Results) -> list[Row]:
    """Return the ensemble's rows: the open budgets first, and of those the first to end."""
    rows = series.rows("budgets", model="ensemble")
    return sorted(rows, key=lambda row: (not is_open(row), row["to_date"], row["name"]))


def is_open(row: Record) -> bool:
    return row["q05"] is not None


def is_in_danger(series: Results, row: Row) -> bool:
    """A buyer's budget is in danger above its price, and a seller's below."""
    if not is_open(row) or row["p_above"] is None:
        return False
    return bool(row["p_above"] >= LIKELY if series.side == "short" else row["p_above"] <= UNLIKELY)


def outlook(row: Record, unit: str | None = None) -> str:
    """Say what the average is expected to be, or was."""
    average = f"The average from {day(row['from_date'])} to {day(row['to_date'])}"
    if not is_open(row):
        planned = "" if row["price"] is None else f", against {amount(row['price'])} in the budget"
        return f"{average} was {amount(row['mean'])}{planned}."
    text = (
        f"{average} is expected at {with_unit(amount(row['mean']), unit)}, with a 90 % range of "
        f"{amount(row['q05'])} to {amount(row['q95'])}."
    )
    if row["price"] is None:
        return text
    return f"{text} The chance that it passes {amount(row['price'])} is {chance(row['p_above'])}."


def chance(p_above: float | None) -> str:
    """The quantiles end at 1 and 99 %, and say nothing of what lies beyond."""
    if p_above is None or 0.01 <= p_above <= 0.99:
        return percent(p_above)
    return f"under {percent(0.01)}" if p_above < 0.01 else f"over {percent(0.99)}"


def answers(series: Results) -> Iterator[Answer]:
    for place, row in enumerate(budget_rows(series)):
        name, topic = f"budget {row['name']}", f"Budget {row['name']}"
        if row["mean"] is None:
            yield Answer(name, topic, MISSING, row["note"] or "", row["as_of"])
        elif not is_open(row):
            yield Answer(name, f"{topic}, ended", amount(row["mean"]), outlook(row), row["as_of"])
        else:
            cell = Cell(chance(row["p_above"]), f"{row['name']} at {amount(row['price'])}", row["p_above"])
            yield Answer(
                name,
                f"{topic}, expected average",
                amount(row["mean"]),
                outlook(row, series.unit) + _so_far(row),
                row["as_of"],
                record=_record(series.first("budget_record")) if place == 0 else "",
                notes=(row["note"], seen_at(row["origin"])),
                is_warning=is_in_danger(series, row),
                caption=series.unit or "",
                until=row["to_date"],
                cells={ABOVE_BUDGET: cell} if place == 0 and row["price"] is not None else {},
            )


def key_figures(series: Results) -> Iterator[KeyFigure]:
    for row in filter(is_open, budget_rows(series)):
        name, origin = f"Budget {row['name']}", row["origin"]
        yield KeyFigure(f"{name}: expected average", row["mean"], price_in(series.unit), origin)
        if row["price"] is not None:
            yield KeyFigure(
                f"{name}: chance of passing {amount(row['price'])}",
                row["p_above"],
                FRACTION,
                origin,
                is_warning=is_in_danger(series, row),
            )


def concerns(series: Results) -> Iterator[Concern]:
    earlier = previous(series, ["budgets"])
    for row in budget_rows(series):
        if is_in_danger(series, row):
            before = earlier.first("budgets", model="ensemble", name=row["name"])
            has_moved = row["as_of"] > (series.since or date.min)
            is_new = has_moved and not (before and is_in_danger(series, before))
            label = f"{'above' if series.side == 'short' else 'below'} budget"
            yield Concern(Level.WARNING, label, f"Budget {row['name']}. {outlook(row)}", is_new, "budget")


def _so_far(row: Row) -> str:
    if row["realised"] is None:
        return ""
    left = percent(1 - row["share_realised"])
    text = f" So far it is {amount(row['realised'])}, with {left} of the span left."
    if row["break_even"] is None:
        return text
    if row["break_even"] <= 0 < row["price"]:
        return f"{text} The budget is used up."
    return f"{text} To meet the budget, the rest must average {amount(row['break_even'])}."


def _record(scored: Row) -> str:
    if not scored:
        return "No budget has ended yet."
    return (
        f"Of {count(scored['n'], 'forecast')} of {count(scored['spans'], 'budget')} that ended, the range "
        f"held {percent(scored['held'])}. A budget has one outcome, so a few prove little."
        + seen_among(scored["seen"], scored["n"])
    )
