from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.calendars.periods import to_day
from foreshock.config import ConfigError, load_config, series_config
from foreshock.sources import SourceError
from foreshock.tasks.ingest.derive import derive
from foreshock.tasks.ingest.ingested import findings_as_of
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.run.context import ingest_series, open_run
from foreshock.tasks.run.retirement import retire
from support.flows import Project
from support.store import ingested, vintage

DAYS = pd.bdate_range("2020-01-01", periods=120)
A, B = (pd.Series(50 * np.exp(np.random.default_rng(n).normal(0, 0.02, 120).cumsum()), DAYS) for n in (1, 2))
CPI = pd.Series(100.0 + np.arange(9), pd.date_range("2019-10-31", periods=9, freq="ME"))
TODAY = date(2021, 1, 1)
SUM = {"type": "sum", "weights": {"a": 1, "b": -1}}
RATIO = {"type": "ratio", "of": "a", "to": "b"}
PORTFOLIO = {"type": "portfolio", "weights": {"a": 0.9, "b": -0.3}}


def made(source, a=A, b=B, stored=None, **keys_of_b):
    others = {"a": ingested("a", a), "b": ingested("b", b, **keys_of_b)}
    return derive(series_config(id="x", kind="level", source=source), stored or Vintages(), others, TODAY)


def assert_equal(ours, theirs):
    assert dict(ours) == pytest.approx(dict(theirs.dropna()), rel=1e-11)


def test_a_sum_and_a_ratio_have_the_dates_that_their_inputs_share():
    a, b = A.drop(DAYS[[7, 40]]), B.drop(DAYS[[8, 40, 119]])
    assert_equal(made(SUM, a, b).observations, a - b)
    assert_equal(made(RATIO, a, b).observations, a / b)


@pytest.mark.parametrize("unit", [None, "percent", "decimal"])
def test_a_portfolio_is_rebalanced_every_day_and_carries_a_price_over_a_holiday(unit):
    a = A.drop(DAYS[[7, 8]])
    returns = pd.concat([a, B], axis=1, sort=True).ffill().pct_change().fillna(0)
    b = B.pct_change().fillna(0.5) * {"percent": 100, "decimal": 1}[unit] if unit else B
    found = made(PORTFOLIO, a, b, **({"kind": "return", "input": unit} if unit else {}))
    assert_equal(found.observations, 100 * (1 + returns @ [0.9, -0.3]).cumprod())


def test_a_slower_divisor_counts_from_its_publication_and_not_for_ever():
    found = made(RATIO, b=CPI, lag_days=15)
    assert_equal(found.observations, A / CPI.shift(15, "D").reindex(DAYS, method="ffill"))
    assert found.settings.lag_days == 0
    assert made(RATIO, b=CPI[:3]).observations.index[-1] == pd.Timestamp("2020-04-13")
    assert made(RATIO, lag_days=2).settings.lag_days == made(SUM, lag_days=2).settings.lag_days == 2


def test_a_faster_divisor_counts_with_its_last_value_and_unlike_frequencies_are_not_added():
    assert_equal(made(RATIO, CPI[:8], B).observations, CPI[:8] / B.reindex(CPI.index[:8], method="ffill"))
    with pytest.raises(SourceError, match="a is daily and b is monthly"):
        made(SUM, b=CPI)


@pytest.mark.parametrize(
    ("source", "value", "length", "said"),
    [
        (RATIO, 0, 119, "b is zero"),
        (PORTFOLIO, 900, 30, "lost every"),
    ],
)
def test_dates_that_give_no_value_are_left_out_and_told_of(source, value, length, said):
    found = made(source, b=B.where(DAYS[30] != DAYS, value))
    assert len(found.observations) == length
    assert [(said in one.detail, one.date) for one in found.findings] == [(True, DAYS[30].date())]


def test_a_portfolio_carries_a_price_over_one_that_is_not_positive():
    found = made(PORTFOLIO, b=B.where(DAYS[30] != DAYS, -37))
    assert_equal(found.observations, made(PORTFOLIO, b=B.drop(DAYS[30])).observations)
    [finding] = findings_as_of(found, DAYS[-1].date())
    assert (finding.detail[:17], finding.date) == ("b has no positive", DAYS[30].date())


def test_before_its_first_price_a_holding_of_a_portfolio_moves_as_the_others():
    returns = pd.concat([A, B[60:]], axis=1, sort=True).pct_change()
    filled = returns.T.ffill().T.fillna(0)
    assert_equal(made(PORTFOLIO, b=B[60:]).observations, 100 * (1 + filled @ [0.9, -0.3]).cumprod())


def test_a_split_of_a_holding_revises_nothing():
    assert not len(made(PORTFOLIO, a=A / 3, stored=made(PORTFOLIO).vintages).added)


def test_a_late_or_stale_input_is_named():
    def told(b):
        return [(one.rule, one.detail) for one in findings_as_of(made(SUM, b=b), DAYS[-1].date())]

    assert told(B) == []
    assert told(B[:-1]) == [
        ("late_input", "The series ends on 2020-06-15, since b had no value on 2020-06-16.")
    ]
    [(rule, detail)] = told(B[:60])
    assert (rule, detail[:21]) == ("stale", "Its input b is stale.")


_CHANGES = st.dictionaries(st.integers(0, 119), st.sampled_from([np.nan, 0, -1, 0.9, 1.1, 30]), max_size=12)
_CASES = st.sampled_from([(SUM, B), (RATIO, B), (RATIO, CPI), (PORTFOLIO, B)])


def changed(values, changes, after=-1):
    factors = pd.Series({DAYS[i]: factor for i, factor in changes.items() if i > after}, dtype=float)
    return (values * factors.reindex(values.index, fill_value=1)).dropna()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(_CASES, st.integers(20, 110), _CHANGES, _CHANGES, _CHANGES, st.booleans(), st.integers(0, 20))
def test_changing_an_input_after_a_date_changes_nothing_up_to_it(case, cut, always, of_a, of_b, ends, lag):
    source, b = case
    a, day = changed(A, {i: factor for i, factor in always.items() if i > 3}), DAYS[cut]
    later_a, later_b = changed(a, of_a, cut), changed(b.where(b.index <= day, 2 * b), of_b, cut)
    first = made(source, a, b, lag_days=lag)
    second = made(source, later_a, later_b[:day] if ends else later_b, lag_days=lag)
    pd.testing.assert_series_equal(first.observations[:day], second.observations[:day], check_exact=True)
    assert first.settings == second.settings


@settings(max_examples=25, derandomize=True, deadline=None)
@given(_CASES, st.lists(st.tuples(st.booleans(), _CHANGES), min_size=1, max_size=4))
def test_what_was_known_on_a_day_is_made_from_what_its_inputs_were_then(case, deliveries):
    source, b = case
    inputs, days = [vintage(A, date(2020, 7, 1)), vintage(b, date(2020, 7, 2))], [date(2020, 7, 2)]
    stepwise = made(source, *inputs).vintages
    for number, (which, changes) in enumerate(deliveries, 3):
        values, day = (A, b)[which], date(2020, 7, number)
        factors = pd.Series(
            {values.index[i % len(values)]: f for i, f in changes.items() if i % len(values) > 5}
        )
        inputs[which] += vintage(values * factors.reindex(values.index, fill_value=1), day)
        stepwise, days = made(source, *inputs, stored=stepwise).vintages, [*days, day]
    at_once = made(source, *inputs).vintages
    assert at_once.known_from.min() == to_day(days[0])
    for day in days:
        then = made(source, *(one.known_at(day) for one in inputs)).observations
        assert_equal(at_once.known_at(day), then)
        assert_equal(stepwise.known_at(day), then)


def entry(name, source, kind="level"):
    return f'\n[[series]]\nid = "{name}"\nkind = "{kind}"\nanalyses = []\nsource = {{ {source} }}\n'


@pytest.mark.parametrize(
    ("entries", "said"),
    [
        (entry("x", 'type = "sum", weights = { oill = 1 }'), "'oill' is no series; the nearest is 'oil'"),
        (entry("x", 'type = "sum", weights = { m.c = 1 }'), "'m.c' is no series"),
        (entry("x", 'type = "sum", weights = { m = 1 }'), "holds several series"),
        (entry("x", 'type = "sum", weights = { x = 1 }'), "circle: x needs x"),
        (
            entry("x", 'type = "sum", weights = { y = 1 }')
            + entry("y", 'type = "ratio", of = "oil", to = "x"'),
            "circle: . needs . needs",
        ),
        (entry("x", 'type = "sum", weights = {}'), "weights must be a table of series"),
        (entry("x", 'type = "sum", weights = { oil = "1" }'), "a number other than 0"),
        (entry("x", 'type = "sum", weights = { oil = nan }'), "finite"),
        (entry("x", 'type = "sum", weights = { oil = 1 }, column = "a"'), "column belongs in their sources"),
        (entry("x", 'type = "portfolio", weights = { oil = 1 }', "return"), 'set kind = "price"'),
    ],
)
def test_wrong_entries_are_configuration_errors(tmp_path, entries, said):
    several = entry("m", 'type = "file", path = "m.csv", columns = ["a", "b"]')
    project = Project(tmp_path, entries + several).add("oil", None, "")
    with pytest.raises(ConfigError, match=said):
        load_config(project.path)


def test_a_chain_fetches_and_stores_its_inputs_follows_their_revisions_and_names_their_failures(tmp_path):
    chain = entry("x", 'type = "ratio", of = "spread", to = "m.b"')
    chain += entry("spread", 'type = "sum", weights = { oil = 1, m.b = -1 }')
    chain += entry("typo", 'type = "sum", weights = { m.bb = 1 }')
    chain += entry("m", 'type = "file", path = "m.csv", columns = "all"')
    project = Project(tmp_path, chain).add("oil", A, "").add("other", B, "")
    pd.DataFrame({"a": A, "b": B}).rename_axis("date").to_csv(tmp_path / "m.csv")

    def fetched(*only):
        with open_run(load_config(project.path), "monitor", DAYS[-1].date()) as context:
            ingest_series(context, only)
        return {series.settings.id: series for series in context.series}

    assert list(fetched("x")) == ["x"]
    assert project.rows("SELECT series_id FROM series ORDER BY 1") == [
        ("m.b",),
        ("oil",),
        ("spread",),
        ("x",),
    ]
    revised = A.where(DAYS[5] != DAYS, 77)
    project.write("oil", revised)
    assert "'m.bb' is no series; the nearest is 'm.b'" in fetched()["typo"].error
    history = "SELECT value FROM observation_vintages WHERE series_id = 'x' AND date = ? ORDER BY recorded_at"
    values = [value for (value,) in project.rows(history, DAYS[5].date())]
    assert values == pytest.approx([A.iloc[5] / B.iloc[5] - 1, 77 / B.iloc[5] - 1])

    (tmp_path / "oil.csv").unlink()
    failed = fetched("x")["x"]
    assert failed.error.startswith("its input spread failed: its input oil failed: ")
    assert_equal(failed.observations, revised / B - 1)
    retire(load_config(project.path), ["oil"])
    failed = fetched("spread")["spread"]
    assert "oil is retired" in failed.error
    assert_equal(failed.observations, revised - B)


def test_what_is_made_from_the_sample_data_is_never_late():
    sample = series_config(id="a", kind="price", source={"type": "sample", "name": "wti"})
    series = made(SUM)
    inputs = tuple(replace(one, settings=sample) for one in series.inputs)
    assert "stale" in [one.rule for one in findings_as_of(series, TODAY)]
    assert findings_as_of(replace(series, inputs=inputs), TODAY) == []
