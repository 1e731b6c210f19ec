"""A series' forecasts in words, with their record."""

from collections.abc import Iterator
from datetime import date

from .answer import Answer, Cell, Column
from .large_move import DOWN, large_move
from .periods import briefly, period_of, subject
from .results import Results, Row
from .waiting import waiting_note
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
    steps,
    with_unit,
)

RANGE = Column("next, 90 % range", meaning="Nine outcomes in ten should lie within it.")
FALL = Column(
    "chance of a fall",
    rank=3,
    meaning="A fall is being that far below the last price at one time ahead, whatever happens before.",
)
RISE = Column(
    "chance of a rise",
    rank=3,
    meaning="A rise is being that far above the last price at one time ahead, whatever happens before.",
)


def forecast_answers(series: Results) -> Iterator[Answer]:
    return (_answer(series, rows) for rows in series.forecasts)


def is_whole(forecast: Row) -> bool:
    return all(forecast[name] is not None for name in ("q05", "q25", "q50", "q75", "q95", "origin_value"))


def move_sentence(series: Results, forecast: Row) -> str:
    if not (move := large_move(series, forecast)):
        return ""
    if forecast["statistic"] == "average":
        return f" The chance that {period_of(forecast)} averages at least {move} is {percent(move.chance)}."
    return (
        f" The chance of being at least {move} on {day(forecast['target_date'])} is {percent(move.chance)}."
    )


def figure_of(forecast: Row, name: str) -> str:
    return signed(forecast[name]) if forecast["target"] == "return" else amount(forecast[name])


def _answer(series: Results, rows: list[Row]) -> Answer:
    nearest, farthest = rows[0], rows[-1]
    name = "volume" if series.kind == "volume" else "forecast"
    topic = subject(series, nearest)
    if not is_whole(nearest):
        reason = nearest["note"] or "No forecast could be made."
        return Answer(name, topic, MISSING, reason, nearest["as_of"], f"none ({label(nearest['model'])})")
    base = 100 if nearest["target"] == "return" else abs(nearest["q50"])
    overtaken = _overtaken(series, nearest)
    when = briefly(nearest) + (", overtaken" if overtaken else "")
    cells = {RANGE: Cell(_span(nearest), when, (nearest["q95"] - nearest["q05"]) / base if base else None)}
    if move := large_move(series, farthest):
        below = f"{move}{', ' if farthest['statistic'] == 'average' else ' on '}{_due(farthest)}"
        cells[FALL if move.direction is DOWN else RISE] = Cell(percent(move.chance), below, move.chance)
    return Answer(
        name,
        topic,
        figure_of(nearest, "q50"),
        f"From {_start(nearest)}, the 90 % range is {_span(nearest)}{_named_model(nearest)}."
        + _so_far(nearest)
        + move_sentence(series, farthest),
        nearest["as_of"],
        opening=_median(series, nearest),
        record=_record(series, nearest),
        notes=(
            overtaken or waiting_note(series, nearest, "The forecast"),
            nearest["note"],
            seen_at(nearest["origin"]),
        ),
        farther=[
            f"{_median(series, row)}. The 90 % range is {_span(row)}." for row in rows[1:] if is_whole(row)
        ],
        cells=cells,
        caption=", ".join(filter(None, (_unit(series, nearest), "median"))),
        until=nearest["target_date"],
        evidence=(_marst_alone(series, nearest) + _best_rival(series, nearest)).strip(),
    )


def _due(forecast: Row) -> str:
    return briefly(forecast) if forecast["statistic"] == "average" else day(forecast["target_date"])


def _start(forecast: Row) -> str:
    if forecast["renewed"] and forecast["target"] == "level":
        return f"{amount(forecast['last_value'])} on {day(forecast['origin'])}"
    return day(forecast["origin"])


def _so_far(forecast: Row) -> str:
    if forecast["so_far"] is None or forecast["horizon"] > 1:
        return ""
    what = "return" if forecast["target"] == "return" else "average"
    left = percent(forecast["share_left"])
    return f" The {what} so far is {figure_of(forecast, 'so_far')}, with {left} of the period to come."


def _named_model(forecast: Row) -> str:
    return "" if forecast["model"] == "ensemble" else f" ({label(forecast['model'])})"


def _unit(series: Results, forecast: Row) -> str | None:
    return None if forecast["target"] == "return" else series.unit


def _median(series: Results, forecast: Row) -> str:
    middle = with_unit(figure_of(forecast, "q50"), _unit(series, forecast))
    return f"{subject(series, forecast)}: {middle} (median)"


def _span(forecast: Row) -> str:
    return f"{figure_of(forecast, 'q05')} to {figure_of(forecast, 'q95')}"


def _marst_alone(series: Results, nearest: Row) -> str:
    marst = series.first("forecasts", model="marst", horizon=nearest["horizon"])
    if nearest["model"] == "marst" or nearest["marst_weight"] == 0 or not (marst and is_whole(marst)):
        return ""
    if (marst["target"] or "level") != nearest["target"] or nearest["renewed"]:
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
        f"{day(last['last_date'])}. This model waits for the end of the period."
    )


def _record(series: Results, nearest: Row) -> str:
    if nearest["renewed"]:
        return _record_of_renewed(series, nearest)
    which = {name: nearest[name] for name in ("model", "target", "horizon")}
    scored, frequency = series.first("coverage", **which), series.sample_of(nearest)["frequency"]
    # After a change of frequency, the scores so far are of something else.
    if not scored or not (scored["measure"] or frequency or "").startswith(frequency or ""):
        return f"No forecast has an outcome yet. {BACKFILL}"
    text = f"The range held {percent(scored['held'])} of {count(scored['n'], 'outcome')}."
    if compared := _compared(series, nearest):
        text += f" Its error is {_gap(compared)} than that of the best other method{luck(compared)}."
    return text + seen_among(scored["seen"], scored["n"])


def _record_of_renewed(series: Results, nearest: Row) -> str:
    """The days of one period fare alike, so the periods are what counts as evidence."""
    scored = series.first("renewed_record", **{name: nearest[name] for name in ("target", "horizon")})
    frequency = series.sample_of(nearest)["frequency"]
    if not scored or not scored["measure"].startswith(frequency or ""):
        return f"No renewed forecast has an outcome yet. {BACKFILL}"
    text = (
        f"The range held for {percent(scored['held'])} of {count(scored['n'], 'renewed forecast')} "
        f"in {steps(scored['periods'], frequency)}."
    )
    if scored["skill"] is not None:
        text += f" Their error is {_gap(scored)} than that of expecting no change from the day's value."
    return text + seen_among(scored["seen"], scored["n"])


def _compared(series: Results, nearest: Row) -> Row:
    """Return the row of `overview`, if it has the skill of this forecast."""
    if nearest["renewed"]:
        return {}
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
