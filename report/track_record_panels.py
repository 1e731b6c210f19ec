"""The figures of earlier forecasts: crash probabilities, scores and calibration."""

from collections.abc import Iterator

from ..drawing import charts
from .panel import Panel, chart_panel
from .results import Results, Row
from .wording import MISSING, count, day, fixed, model_name, number, p_value

#: With fewer outcomes than bins, a histogram shows nothing.
MIN_OUTCOMES = charts.PIT_BINS
_BACKFILL = "`foreshock backfill` replays earlier dates."


def track_record_panels(series: Results, nearest: Row) -> Iterator[Panel]:
    which = {"model": nearest["model"], "horizon": nearest["horizon"]}
    ahead = series.ahead(nearest)
    crashes, pits = series.rows("crashes", **which), series.first("pits", **which).get("pits", [])
    if len(crashes) > 1:
        yield _crashes(crashes, ahead)
    if league := series.rows("league", horizon=nearest["horizon"]):
        yield _league(series, league, nearest["model"], ahead)
    if len(pits) >= MIN_OUTCOMES:
        yield chart_panel(
            charts.pit_histogram(pits),
            f"Where {count(len(pits), 'outcome')} fell within their forecasts, {ahead} ahead. "
            "Honest forecasts give level bars; tall ends mean overconfidence, and a hump too much caution.",
            "Bars inside the grey range differ by chance alone, and one in twenty leaves it by chance.",
        )
    else:
        yield Panel(
            "Track record",
            f"Too few forecasts have an outcome to judge the model ({len(pits)}). {_BACKFILL}",
        )


def _crashes(rows: list[Row], ahead: str) -> Panel:
    active = sum(row["p_crash"] is not None for row in rows)
    if not active:
        return Panel(
            "Crash probability",
            f"No bubble was active at any of the {count(len(rows), 'date')} analysed from "
            f"{day(rows[0]['origin'])} to {day(rows[-1]['origin'])}, so there was none to crash.",
            "A series can fall steeply without a bubble before it.",
        )
    # One calm run, years after a backfill, would squeeze all the bars into a corner.
    first, before_last, last = (rows[index]["origin"] for index in (0, -2, -1))
    drawn = rows[:-1] if rows[-1]["p_crash"] is None and last - before_last > before_last - first else rows
    return chart_panel(
        charts.crash_probability([row["origin"] for row in drawn], [row["p_crash"] for row in drawn]),
        f"The chance that an active bubble has halved {ahead} later, as judged at each date from the data "
        f"up to then. A bubble was active at {active} of {count(len(rows), 'date')}.",
        "It levels off as a bubble grows: the model knows that a crash will come, but not when. "
        "A downward bubble crashes upwards.",
    )


def _league(series: Results, league: list[Row], model: str, ahead: str) -> Panel:
    compared = series.rows("comparisons", model=model, horizon=league[0]["horizon"], score="brier")
    p_values = {row["baseline"]: p_value(row["p_value"]) for row in compared}
    names = [model_name(row["model"]) for row in league]
    chart = charts.scores(names, [row["brier"] for row in league], model_name(model))
    return Panel(
        chart.title,
        f"Errors of {count(league[0]['n'], 'forecast')} made {ahead} ahead; lower is better. "
        "Brier scores the call of down, flat or up, and CRPS the whole forecast. "
        f"p tests the gap in Brier score to {model_name(model)}.",
        "A gap with p above 0.05 may be luck, and a few dozen forecasts seldom settle anything.",
        chart,
        ("model", "Brier", "CRPS", "p"),
        [
            (name, fixed(row["brier"]), number(row["crps"]), p_values.get(row["model"], MISSING))
            for name, row in zip(names, league, strict=True)
        ],
    )
