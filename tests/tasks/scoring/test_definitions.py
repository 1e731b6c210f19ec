"""Forecasts keep their outcomes when the settings or the source are edited after them."""

import shutil
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.tasks.scoring.eras import are_different_series
from foreshock.tasks.scoring.known import Known
from support.flows import Project
from support.runs import backfill, monitor
from support.store import vintage

INDEX = pd.bdate_range("2001-01-01", periods=300, name="date")
DAYS = [str(day.date()) for day in INDEX]
RETURNS = pd.DataFrame(np.random.default_rng(4).normal(0, 1.5, (300, 2)), INDEX, ["one", "two"]).round(4)
PRICES = (100 * np.exp(RETURNS.cumsum() / 100)).round(6)
OUTCOMES = "SELECT * EXCLUDE (run_id) FROM outcomes ORDER BY ALL"
SCORES = "SELECT * EXCLUDE (run_id) FROM forecast_scores ORDER BY ALL"
#: The last forecasts are made on the first of these days, and their outcomes are known on the second.
MADE, LATER = 270, 295


def configure(project, path="a.csv", column="one", **keys):
    keys = {"kind": "price", "analyses": ["risk", "baselines"], "frequency": "native"} | keys
    project.path.write_text(
        '[[series]]\nid = "a"\nforecast = { baselines = ["random_walk"], horizons = [3] }\n'
        f'source = {{ type = "file", path = "{path}", column = "{column}" }}\n'
        + "".join(f"{key} = {value!r}\n" for key, value in keys.items())
    )


def forecast(folder, table, **keys):
    project = Project(folder)
    table[: MADE + 1].to_csv(folder / "a.csv")
    configure(project, **keys)
    assert backfill(project, DAYS[MADE - 7], DAYS[MADE], every=7).ok
    table.to_csv(folder / "a.csv")
    return project


def scored_later(project):
    """Move the series' newest date on, with forecasts that have no outcome yet."""
    backfill(project, DAYS[LATER], DAYS[LATER])
    return of_earlier_origins(project)


def of_earlier_origins(project):
    of_earlier = f"FROM ({{}}) WHERE origin <= '{DAYS[MADE]}' ORDER BY ALL"
    return [project.rows(of_earlier.format(query)) for query in (OUTCOMES, SCORES)]


@pytest.fixture(scope="module")
def unedited(tmp_path_factory):
    tables = {"price": PRICES, "return": RETURNS}
    return {
        kind: scored_later(forecast(tmp_path_factory.mktemp(kind), table, kind=kind))
        for kind, table in tables.items()
    }


@pytest.mark.parametrize(
    ("kind", "edit"),
    [
        ("price", {"kind": "return", "input": "price"}),
        ("price", {"start": DAYS[MADE + 3]}),
        ("price", {"frequency": "weekly"}),
        ("price", {"lag_days": 7}),
        ("return", {"kind": "return", "input": "cumulative_percent"}),
        ("return", {"kind": "level", "analyses": ["baselines"]}),
    ],
    ids=str,
)
def test_edited_settings_change_no_outcome_of_an_earlier_forecast(unedited, tmp_path, kind, edit):
    project = forecast(tmp_path, PRICES if kind == "price" else RETURNS, kind=kind)
    configure(project, **edit)
    assert all(unedited[kind])
    assert scored_later(project) == unedited[kind]


def test_an_earlier_end_takes_no_outcome_away(unedited, tmp_path):
    project = forecast(tmp_path, PRICES)
    scored_later(project)
    configure(project, end=DAYS[MADE + 1])
    monitor(project, DAYS[LATER + 1])
    assert of_earlier_origins(project) == unedited["price"]


def test_a_moved_file_goes_on_bringing_outcomes(unedited, tmp_path):
    project = forecast(tmp_path, PRICES)
    (tmp_path / "a.csv").rename(tmp_path / "b.csv")
    configure(project, path="b.csv")
    assert scored_later(project) == unedited["price"]


@pytest.mark.parametrize(("kind", "table"), [("price", PRICES), ("return", RETURNS)], ids=["price", "return"])
def test_no_forecast_is_scored_against_another_column(tmp_path, kind, table):
    project = forecast(tmp_path, table, kind=kind)
    before = [project.rows(query) for query in (OUTCOMES, SCORES)]
    configure(project, kind=kind, column="two")
    assert all(before)
    assert scored_later(project) == before


def test_forecasts_from_the_new_column_are_scored_against_it(tmp_path):
    project = forecast(tmp_path, PRICES)
    configure(project, column="two")
    backfill(project, DAYS[MADE], DAYS[MADE + 1])
    found = project.rows("SELECT outcome FROM outcomes WHERE horizon = 1 ORDER BY origin")
    expected = [RETURNS["one"].iloc[MADE - 6], RETURNS["two"].iloc[MADE + 1]]
    assert np.ravel(found) == pytest.approx(expected, abs=1e-5)


def test_outcomes_go_on_when_a_wrong_file_is_put_right(unedited, tmp_path):
    project = forecast(tmp_path, PRICES)
    configure(project, column="two")
    backfill(project, DAYS[LATER], DAYS[LATER])
    configure(project)
    assert scored_later(project) == unedited["price"]


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.floats(0.001, 1000), st.floats(-50, 50), st.integers(0, 4))
def test_no_rescaling_or_rounding_makes_another_series(factor, shift, digits):
    rescaled = (factor * PRICES["one"] + shift).round(digits)
    assert not are_different_series(vintage(PRICES["one"]), vintage(rescaled))


def test_a_morning_reads_only_the_origins_that_are_open(tmp_path):
    project = Project(tmp_path)
    configure(project, analyses=["risk"])
    PRICES[: MADE + 1].to_csv(tmp_path / "a.csv")
    backfill(project, DAYS[200], DAYS[MADE])
    PRICES[: MADE + 2].to_csv(tmp_path / "a.csv")
    with mock.patch.object(Known, "outcomes", autospec=True, side_effect=Known.outcomes) as read:
        monitor(project, DAYS[MADE + 1])
    (longest,) = project.rows("SELECT max(horizon) FROM risk")[0]
    assert {len(call.args[-1]) for call in read.call_args_list} == {longest + 1}


def test_passing_by_closed_origins_changes_no_outcome(tmp_path):
    revised = PRICES.mul(np.where(np.arange(300) == 230, 1.01, 1), axis=0)
    steps = [
        (PRICES[:261], lambda project: backfill(project, DAYS[225], DAYS[260])),
        (PRICES[:262], lambda project: monitor(project, DAYS[261])),
        (revised[:265], lambda project: monitor(project, DAYS[264])),
        (revised[:265], lambda project: backfill(project, DAYS[210], DAYS[224])),
        (revised, lambda project: monitor(project, DAYS[266])),
        (revised, lambda project: monitor(project, DAYS[267])),
    ]
    remembering, forgetting = (Project(tmp_path / name) for name in "ab")
    for table, step in steps:
        shutil.rmtree(forgetting.folder / "store" / "notes", ignore_errors=True)
        for project in (remembering, forgetting):
            configure(project, analyses=["risk"])
            table.to_csv(project.folder / "a.csv")
            step(project)
        assert remembering.rows(OUTCOMES) == forgetting.rows(OUTCOMES) != []
