"""A series' forecasts in words, with their record."""

from collections.abc import Iterator
from datetime import date

from .answer import Answer, Cell, Column
from .large_move import DOWN, large_move
from .results import Results, Row
from .wording import (
    BACKFILL,
    MISSING,
    amount,
    count,
    day,
    label,
    luck,
    percent,
    seen_among,
    seen_at,
    signed,
    with_unit,
)

RANGE = Column("next, 90 % range", meaning="Nine outcomes in ten should lie within it.")
FALL = Column(
    "chance of a fall",
    rank=3,
    meaning="A fall is being so far below the last price on one date, whatever happens before it.",
)
RISE = Column(
    "chance of a rise",
    rank=3,
    meaning="A rise is being so far above the last price on one date, whatever happens before it.",
)


def forecast_answers(series: Results) -> Iterator[Answer]:
    return (_answer(series, rows) for rows in series.forecasts)


def is_whole(forecast: Row) -> bool:
    return all(forecast[name] is not None for name in ("q05", "q25", "q50", "q75", "q95", "origin_value"))


def move_sentence(series: Results, forecast: Row) -> str:
    if not (move := large_move(series, forecast)):
        return ""
    return (
        f" The chance of being at least {move} on {day(forecast['target_date'])} is {percent(move.chance)}."
    )


def figure_of(forecast: Row, name: str) -> str:
    return signed(forecast[name]) if forecast["target"] == "return" else amount(forecast[name])


def _answer(series: Results, rows: list[Row]) -> Answer:
    nearest, farthest = rows[0], rows[-1]
    name = "volume" if series.kind == "volume" else "forecast"
    topic = f"{'Log return up to' if nearest['target'] == 'return' else 'Forecast for'} {_when(nearest)}"
    if not is_whole(nearest):
        reason = nearest["note"] or "No forecast could be made."
        return Answer(name, topic, MISSING, reason, nearest["as_of"], f"none ({label(nearest['model'])})")
    base = 100 if nearest["target"] == "return" else abs(nearest["q50"])
    overtaken = _overtaken(series, nearest)
    when = day(nearest["target_date"]) + (", overtaken" if overtaken else "")
    cells = {RANGE: Cell(_span(nearest), when, (nearest["q95"] - nearest["q05"]) / base if base else None)}
    if move := large_move(series, farthest):
        below = f"{move} on {day(farthest['target_date'])}"
        cells[FALL if move.direction is DOWN else RISE] = Cell(percent(move.chance), below, move.chance)
    return Answer(
        name,
        topic,
        f"median {_middle(series, nearest)}",
        f"From {day(nearest['origin'])}, the 90 % range is {_span(nearest)}{_named_model(nearest)}."
        + move_sentence(series, farthest),
        nearest["as_of"],
        opening=_median(series, nearest),
        record=_record(series, nearest),
        notes=(overtaken, nearest["note"], seen_at(nearest["origin"])),
        farther=[
            f"{_median(series, row)}. The 90 % range is {_span(row)}." for row in rows[1:] if is_whole(row)
        ],
        cells=cells,
        until=nearest["target_date"],
        evidence=(_marst_alone(series, nearest) + _best_rival(series, nearest)).strip(),
    )


def _when(forecast: Row) -> str:
    kind = forecast["target_kind"]
    return day(forecast["target_date"]) + (f" ({label(kind)})" if kind else "")


def _named_model(forecast: Row) -> str:
    return "" if forecast["model"] == "ensemble" else f" ({label(forecast['model'])})"


def _middle(series: Results, forecast: Row) -> str:
    return with_unit(figure_of(forecast, "q50"), None if forecast["target"] == "return" else series.unit)


def _median(series: Results, forecast: Row) -> str:
    if forecast["target"] == "return":
        return f"a median log return of {_middle(series, forecast)} up to {_when(forecast)}"
    return f"a median of {_middle(series, forecast)} for {_when(forecast)}"


def _span(forecast: Row) -> str:
    return f"{figure_of(forecast, 'q05')} to {figure_of(forecast, 'q95')}"


def _marst_alone(series: Results, nearest: Row) -> str:
    marst = series.first("forecasts", model="marst", horizon=nearest["horizon"])
    if nearest["model"] == "marst" or nearest["marst_weight"] == 0 or not (marst and is_whole(marst)):
        return ""
    if (marst["target"] or "level") != nearest["target"]:
        return ""
    return f" MARST alone says {figure_of(marst, 'q50')}, with a range of {_span(marst)}."


def _overtaken(series: Results, nearest: Row) -> str | None:
    """A monthly forecast has not seen the days since the month's end. Returns and volume are summed."""
    last = series.first("overview")
    if series.kind in {"return", "volume"} or (last.get("last_date") or date.min) <= nearest["origin"]:
        return None
    if nearest["q05"] <= last["last_value"] <= nearest["q95"]:
        return None
    return (
        f"The series has since moved outside this range, to {amount(last['last_value'])} on "
        f"{day(last['last_date'])}. The forecast is renewed when its period ends."
    )


def _record(series: Results, nearest: Row) -> str:
    which = {name: nearest[name] for name in ("model", "target", "horizon")}
    scored, frequency = series.first("coverage", **which), series.sample_of(nearest)["frequency"]
    # After a change of frequency, the scores so far are of something else.
    if not scored or not (scored["measure"] or frequency or "").startswith(frequency or ""):
        return f"No forecast has an outcome yet. {BACKFILL}"
    text = f"The range held {percent(scored['held'])} of {count(scored['n'], 'outcome')}."
    if compared := _compared(series, nearest):
        text += f" Its error is {_gap(compared)} than that of the best other method{luck(compared)}."
    return text + seen_among(scored["seen"], scored["n"])


def _compared(series: Results, nearest: Row) -> Row:
    """Return the row of `overview`, if it has the skill of this forecast."""
    row = series.first("overview", model=nearest["model"], horizon=nearest["horizon"])
    return row if row.get("target") == nearest["target"] and row["skill"] is not None else {}


def _gap(compared: Row) -> str:
    return f"{percent(abs(compared['skill']))} {'lower' if compared['skill'] >= 0 else 'higher'}"


def _best_rival(series: Results, nearest: Row) -> str:
    if not (compared := _compared(series, nearest)):
        return ""
    return (
        f" The error is the CRPS, which scores the whole range. It is {_gap(compared)} than that of the best "
        f"rival, {label(compared['rival'])}."
    )
