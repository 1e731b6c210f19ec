"""What a series' results say, in a sentence or two each, under a label."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from ..registry.forecasters import place
from ..report.wording import amount, chance_of_fall, percent, seen_at
from .tables import Record, cell

Lines = Iterator[tuple[str, str]]

_DAYS = {
    "half_day": "a half day",
    "bridge_day": "between a holiday and a weekend",
    "quarterly_expiry": "quarterly expiry",
    "monthly_expiry": "monthly expiry",
    "index_review": "index rebalancing",
    "russell_day": "the Russell rebalancing",
    "last_thursday": "expiry",
    "listed": "a listed date",
}


def answers(tables: Mapping[str, Sequence[Record]], every_horizon: bool = False) -> Lines:
    """Tell the risk, the forecast, the crash watch and the verdicts, of those that the tables have."""
    if risk := [row for row in tables.get("risk", ()) if row["model"] == "ensemble"]:
        yield from _risk(risk)
    if forecasts := sorted(tables.get("forecasts", ()), key=_shown_first):
        yield from _forecasts(forecasts, last_date(tables), every_horizon)
    for row in tables.get("crash_watch", ()):
        if row["model"] == "ensemble":
            level = row.get("level") and f"{row['level']}."
            yield "crash watch", " ".join(filter(None, [level, row.get("detail"), row.get("note")]))
    for row in tables.get("verdicts", ()):
        yield row["question"], f"{row['verdict']}. {row['detail']}"


def last_date(tables: Mapping[str, Sequence[Record]]) -> date | None:
    """Return the date of the newest observation that any analysis saw."""
    return max(
        filter(None, (row.get("last_date") for row in tables.get("analysis_status", ()))), default=None
    )


def _risk(rows: Sequence[Record]) -> Lines:
    """Tell the rarest loss of the shortest horizon and, where rows have a price, the longest one's range."""
    row = min(rows, key=lambda row: (row["horizon"], -row["confidence"]))
    if row["value_at_risk"] is None:
        yield "risk", row["note"]
        return
    text = (
        f"Over the next {_days(row)}, a loss beyond {_points(row['value_at_risk'])} has a chance of "
        f"{100 * (1 - row['confidence']):.3g} % (value at risk), and would average "
        f"{_points(row['expected_shortfall'])} (expected shortfall). "
        f"Volatility is {_points(row['volatility'])}"
    )
    share = row.get("percentile")
    text += "." if share is None else f", higher than on {percent(min(share, 0.99), ' ')} of days so far."
    yield "risk", " ".join(filter(None, [text, seen_at(row["origin"])]))
    row = max(rows, key=lambda row: (row["horizon"], -row["confidence"]))
    if (price := row.get("price")) and row["value_at_risk"] is not None:
        low, high = price * (1 - row["value_at_risk"] / 100), price * (1 + row["short_value_at_risk"] / 100)
        chance = f"{100 * (2 * row['confidence'] - 1):.3g} %"
        yield "range", f"In {_days(row)}, {chance} between {cell(low)} and {cell(high)}, from {cell(price)}."


def _days(row: Record) -> str:
    return "trading day" if row["horizon"] == 1 else f"{row['horizon']} trading days"


def _points(value: float) -> str:
    return f"{value:.1f} %" if abs(value) >= 1 else f"{value:.2g} %"


def _shown_first(row: Record) -> tuple[bool, int, str, int]:
    return not row.get("shown"), place(row["model"]), row["model"], row["horizon"]


def _forecasts(rows: Sequence[Record], last: date | None, every_horizon: bool) -> Lines:
    """Tell the first model's nearest forecast and its chance of a fall, and MARST's if that has a part."""
    shown = [row for row in rows if row["model"] == rows[0]["model"]]
    nearest, farthest = shown[0], shown[-1]
    label = "volume" if nearest.get("kind") == "volume" else "forecast"
    if nearest.get("q50") is None:
        yield label, f"none ({nearest['model']}). {nearest.get('note') or ''}"
        return
    # A monthly forecast has not seen the days since the month's end.
    basis = f", from the data to {nearest['origin']}" if last and nearest["origin"] < last else ""
    plain = label == "volume" and nearest["model"] == "ensemble" and not basis
    text = f"{_ahead(nearest)}." if plain else f"{_ahead(nearest)} ({nearest['model']}{basis})."
    chance, price = chance_of_fall(farthest)
    # A fall of a fifth is an ordinary day for a volume.
    if chance is not None and label != "volume":
        text += (
            f" The chance of being at least {percent(farthest['fall'], ' ')} below {cell(price)} on "
            f"{farthest['target_date']} is {percent(chance, ' ')}."
        )
    marst = next((row for row in rows[len(shown) :] if row["model"] == "marst"), {})
    comparable = (marst.get("target") or "level") == (nearest.get("target") or "level")
    if marst.get("q50") is not None and comparable and nearest.get("marst_weight") != 0:
        text += f" MARST alone says {_figure(marst, 'q50')}, {_range(marst)}."
    yield label, text
    if every_horizon:
        yield from ((label, f"{_ahead(row)}.") for row in shown[1:] if row.get("q50") is not None)
    if nearest.get("note"):
        yield "note", nearest["note"]


def _ahead(row: Record) -> str:
    if row.get("target") == "return":
        return f"a log return of {_figure(row, 'q50')} up to {row['target_date']}, {_range(row)}"
    day = f" ({_DAYS[row['target_kind']]})" if row.get("target_kind") in _DAYS else ""
    return f"{_figure(row, 'q50')} for {row['target_date']}{day}, {_range(row)}"


def _range(row: Record) -> str:
    return f"with 90 % between {_figure(row, 'q05')} and {_figure(row, 'q95')}"


def _figure(row: Record, name: str) -> str:
    if row.get("target") == "return":
        return _points(row[name])
    return amount(row[name]) if row.get("kind") == "volume" else cell(row[name])
