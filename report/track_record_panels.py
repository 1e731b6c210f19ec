"""The figures of earlier forecasts: probabilities of a fall, scores and calibration."""

from collections.abc import Iterator

import numpy as np

from ..drawing import charts
from .panel import Panel, chart_panel
from .results import Results, Row
from .wording import MISSING, count, fixed, model_name, number, p_value, percent

#: With fewer outcomes than bins, a histogram shows nothing.
MIN_OUTCOMES = charts.PIT_BINS
#: Forecasts of a fall are grouped between these probabilities.
FALL_BINS = (0.02, 0.05, 0.1, 0.2, 0.35)
_BACKFILL = "`foreshock backfill` replays earlier dates."


def track_record_panels(series: Results, nearest: Row) -> Iterator[Panel]:
    which = {"model": nearest["model"], "horizon": nearest["horizon"]}
    ahead = series.ahead(nearest)
    pits, far = series.first("pits", **which).get("pits", []), series.farthest
    falls = series.first("falls", model=far["model"], horizon=far["horizon"], fall=far["fall"])
    if len(falls.get("origins", ())) >= MIN_OUTCOMES:
        yield _falls(falls, series.ahead(far))
        yield _reliability(falls)
    # A newcomer is scored on other dates than the rest, so its mean does not belong beside theirs.
    if league := [row for row in series.rows("league", horizon=nearest["horizon"]) if row["crps_rank"]]:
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


def _falls(falls: Row, ahead: str) -> Panel:
    return chart_panel(
        charts.fall_probability(falls["origins"], falls["p_fall"], falls["fell"]),
        f"The chance of being at least {percent(falls['fall'])} lower {ahead} later, as judged at each date "
        f"from the data up to then. Such a fall followed {sum(falls['fell'])} of "
        f"{count(len(falls['fell']), 'date')}, where the forecasts expected {sum(falls['p_fall']):.1f}.",
        "It rises with volatility and after a first drop. It seldom warns of a fall out of a calm market. "
        "For a series of averages, these falls are from the period's average, not from its last price.",
    )


def _reliability(falls: Row) -> Panel:
    given, fell = np.array(falls["p_fall"]), np.array(falls["fell"])
    bins = np.digitize(given, FALL_BINS)
    groups = [(given[bins == one].mean(), fell[bins == one]) for one in np.unique(bins)]
    chart = charts.reliability([mean for mean, _ in groups], [came.mean() for _, came in groups])
    return Panel(
        chart.title,
        "The same forecasts, grouped by their probability. Honest ones lie along the line.",
        "Falls are rare, and one counts for several overlapping dates, so a point can stray far by chance.",
        chart,
        ("forecast", "dates", "fell"),
        [(percent(mean), str(len(came)), percent(came.mean())) for mean, came in groups],
    )


def _league(series: Results, league: list[Row], model: str, ahead: str) -> Panel:
    compared = series.rows("comparisons", model=model, horizon=league[0]["horizon"], score="crps")
    p_values = {row["baseline"]: p_value(row["p_value"]) for row in compared}
    names = [model_name(row["model"]) for row in league]
    chart = charts.scores(names, [row["crps"] for row in league], model_name(model))
    return Panel(
        chart.title,
        f"Errors of {count(league[0]['n'], 'forecast')} made {ahead} ahead; lower is better. "
        "CRPS scores the whole forecast, and Brier the call of down, flat or up. "
        f"p tests the gap in CRPS to {model_name(model)}.",
        "A gap with p above 0.05 may be luck, and a few dozen forecasts seldom settle anything.",
        chart,
        ("model", "CRPS", "Brier", "p"),
        [
            (name, number(row["crps"]), fixed(row["brier"]), p_values.get(row["model"], MISSING))
            for name, row in zip(names, league, strict=True)
        ],
    )
