"""The figures of earlier forecasts: probabilities of a fall, scores and calibration."""

from collections.abc import Iterator

import numpy as np

from ..drawing import charts
from ..drawing.marks import numbers
from .large_move import DOWN, Direction, large_move
from .panel import Panel, chart_panel, marking_seen
from .results import Results, Row
from .wording import MISSING, amount, count, fixed, label, p_value, percent

#: With fewer outcomes than bins, a histogram shows nothing.
MIN_OUTCOMES = charts.PIT_BINS
#: Forecasts of a fall are grouped between these probabilities.
FALL_BINS = (0.02, 0.05, 0.1, 0.2, 0.35)


def track_record_panels(series: Results, nearest: Row, farthest: Row) -> Iterator[Panel]:
    which = {"target": nearest["target"], "horizon": nearest["horizon"]}
    ahead = series.ahead(nearest)
    outcomes = series.first("outcomes", model=nearest["model"], **which)
    pits = outcomes.get("pits", [])
    known = [row for row in outcomes.get("newest", ()) if None not in row.values()]
    if len(known) >= MIN_OUTCOMES:
        yield _outcomes(known, ahead, is_rescaled=nearest["target"] == "level")
    moves = series.first("large_moves", **{name: farthest[name] for name in ("model", "horizon", "fall")})
    if (move := large_move(series, farthest)) and len(moves.get("origins", ())) >= MIN_OUTCOMES:
        yield _large_moves(moves, move.direction, series.ahead(farthest))
        yield _reliability(moves, move.direction)
    # A newcomer is scored on other dates than the rest, so its mean does not belong beside theirs.
    if league := [row for row in series.rows("league", **which) if row["crps_rank"]]:
        yield _league(series, league, nearest["model"], ahead)
    if len(pits) >= MIN_OUTCOMES:
        yield chart_panel(
            charts.pit_histogram(pits),
            f"Where {count(len(pits), 'outcome')} fell within their forecasts, {ahead} ahead. "
            "Honest forecasts give level bars; tall ends mean overconfidence, and a hump too much caution.",
            "Bars inside the grey range differ by chance alone, and one in twenty leaves it by chance.",
        )


def _outcomes(rows: list[Row], ahead: str, is_rescaled: bool) -> Panel:
    scales = numbers([row["scale"] for row in rows])
    units = scales[-1] / scales if is_rescaled else 1
    low, high, values = (numbers([row[name] for row in rows]) * units for name in ("low", "high", "value"))
    chart = charts.outcomes(np.array([row["date"] for row in rows]), low, high, values)
    return Panel(
        chart.title,
        f"The last {len(rows)} outcomes, and the 90 % ranges that were given for them {ahead} before. "
        f"Outside: {((values < low) | (values > high)).sum()}, against {len(rows) / 10:.1f} expected.",
        chart=marking_seen(chart),
        is_diagnostic=False,
    )


def _large_moves(moves: Row, direction: Direction, ahead: str) -> Panel:
    noun, came = direction.noun, moves["came"]
    chart = charts.fall_probability(moves["origins"], moves["chances"], came, upwards=direction is not DOWN)
    return chart_panel(
        marking_seen(chart),
        f"The chance of being at least {percent(moves['fall'])} {direction.comparative} {ahead} later, as "
        f"judged at each date from the data up to then. Such a {noun} followed {sum(came)} of "
        f"{count(len(came), 'date')}, where the forecasts expected {sum(moves['chances']):.1f}.",
        f"It grows with volatility and after a first {noun}. It seldom warns of one out of a calm market. "
        f"For a series of averages, these {noun}s are from the period's average, not from its last price.",
    )


def _reliability(moves: Row, direction: Direction) -> Panel:
    given, happened = np.array(moves["chances"]), np.array(moves["came"])
    bins = np.digitize(given, FALL_BINS)
    groups = [(given[bins == one].mean(), happened[bins == one]) for one in np.unique(bins)]
    chart = charts.reliability([mean for mean, _ in groups], [came.mean() for _, came in groups])
    return Panel(
        chart.title,
        "The same forecasts, grouped by their probability. Honest ones lie along the line.",
        f"Large {direction.noun}s are rare, and one counts for several overlapping dates, so a point can "
        "stray far by chance.",
        chart,
        ("forecast", "dates", direction.verb),
        [(percent(mean), str(len(came)), percent(came.mean())) for mean, came in groups],
    )


def _league(series: Results, league: list[Row], model: str, ahead: str) -> Panel:
    which = {"target": league[0]["target"], "horizon": league[0]["horizon"], "score": "crps"}
    p_values = {
        row[other]: p_value(row["p_value"])
        for own, other in (("model", "baseline"), ("baseline", "model"))
        for row in series.rows("comparisons", **which, **{own: model})
    }
    names = [label(row["model"]) for row in league]
    chart = charts.scores(names, [row["crps"] for row in league], label(model))
    return Panel(
        chart.title,
        f"Errors of {count(league[0]['n'], 'forecast')} made {ahead} ahead; lower is better. "
        "CRPS scores the whole forecast, and Brier the call of down, flat or up. "
        f"p tests the gap in CRPS to {label(model)}.",
        "A gap with p above 0.05 may be luck, and a few dozen forecasts seldom settle anything.",
        chart,
        ("model", "CRPS", "Brier", "p"),
        [
            (name, amount(row["crps"]), fixed(row["brier"]), p_values.get(row["model"], MISSING))
            for name, row in zip(names, league, strict=True)
        ],
    )
