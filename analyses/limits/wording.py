"""A row of `limit_use` in words, for the answer and the alert alike."""

from ...report.wording import amount, day, fixed, money, points, share, steps
from ..rules import Record


def _written(row: Record, value: float) -> str:
    match row["measure"]:
        case "value_at_risk":
            return points(value)
        case "value_at_risk_amount":
            return money(value, row["currency"])
        case "value_at_risk_multiple":
            return f"{fixed(value, 2)} times that of {row['reference']}"
    return amount(value)


def _figure(row: Record) -> str:
    """A figure that is rounded to its limit is told to be just beyond it, or just within."""
    figure = _written(row, row["figure"])
    if figure != _written(row, row["level"]) or row["figure"] == row["level"]:
        return figure
    return f"just {'over' if row['figure'] > row['level'] else 'under'} {figure}"


def _level(row: Record) -> str:
    return f"{row['level']:g} times" if row["reference"] else _written(row, row["level"])


def against(row: Record) -> str:
    """Return the figure beside its limit, in a few words."""
    return "can't be checked" if row["figure"] is None else f"{_figure(row)}, against {_level(row)}"


def sentence(row: Record, was_beyond: bool = False) -> str:
    limit, when = f'The limit "{row["name"]}"', day(row["origin"])
    if row["figure"] is None:
        return f"{limit} can't be checked on {when}. {row['note']}"
    if row["horizon"]:
        what = f"the value at risk ({steps(row['horizon'], 'daily')}, {share(row['confidence'])})"
    else:
        what = "the value"
    state = "is breached" if row["breached"] else "holds again" if was_beyond else "holds"
    note = f" {row['note']}" if row["note"] else ""
    return f"{limit} {state}: on {when} {what} was {against(row)}.{note}"
