import inspect

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock import core
from foreshock.core import DataError, Mar
from foreshock.core.inputs import as_vector
from support.data import ROOT

MONTHS = pd.date_range("2001-01-31", periods=120, freq="ME")
VALUES = np.random.default_rng(0).standard_t(4, len(MONTHS))
LABELS = {
    "timestamps": MONTHS,
    "zoned": MONTHS.tz_localize("Asia/Tokyo"),
    "periods": MONTHS.to_period(),
    "date objects": pd.Index(MONTHS.date),
    "datetime objects": pd.Index(MONTHS.to_pydatetime(), dtype=object),
    "arrow dates": pd.Index(MONTHS.date, dtype="date32[pyarrow]"),
    "categories": pd.CategoricalIndex(MONTHS),
    "second level": pd.MultiIndex.from_product([["copper"], MONTHS]),
    "ISO objects": MONTHS.strftime("%Y-%m-%d").astype(object),
    "months without zeros": pd.Index([f"{date.year}M{date.month}" for date in MONTHS]),
    "quarters": pd.period_range("1990", periods=len(MONTHS), freq="Q").astype(str),
    **{
        layout: MONTHS.strftime(layout)
        for layout in ("%Y-%m-%d", "%Y-%m", "%Y-%m-%dT%H:%M:%S+01:00", "%m/%d/%Y", "%d.%m.%Y", "01/%m/%Y")
    },
}
SERIES_ARGUMENTS = ("y", "x", "residuals", "model", "baseline")


def calls_that_take_a_series():
    found = {"stable.fit": core.stable.fit}
    for name in core.__all__:
        thing = getattr(core, name)
        if inspect.isfunction(thing):
            found[name] = thing
        for verb in ("fit", "fix", "select") if inspect.isclass(thing) else ():
            if hasattr(thing, verb):
                found[f"{name}.{verb}"] = getattr(thing(), verb)
    return {
        name: call for name, call in found.items() if required(call)[:1] in [[a] for a in SERIES_ARGUMENTS]
    }


def required(call):
    return [p.name for p in inspect.signature(call).parameters.values() if p.default is p.empty]


CALLS = calls_that_take_a_series()


def test_the_calls_are_found():
    assert {"Mar.fit", "Marst.select", "Lad.fit", "Iid.fix", "bsadf", "diebold_mariano"} < set(CALLS)


@pytest.mark.parametrize("name", CALLS)
def test_every_function_refuses_a_series_that_is_newest_first(name):
    y = pd.Series(VALUES, MONTHS)[::-1]
    # The series is checked first, so the other arguments do not matter.
    arguments = [y if argument in SERIES_ARGUMENTS else {} for argument in required(CALLS[name])]
    with pytest.raises(DataError, match=r"must rise, but 2010-11-30 comes after 2010-12-31; sort"):
        CALLS[name](*arguments)


@pytest.mark.parametrize("kind", LABELS)
def test_dates_of_any_kind_pass_only_when_they_rise(kind):
    y = pd.Series(VALUES, LABELS[kind])
    np.testing.assert_array_equal(as_vector(y), VALUES)
    for rows in (range(119, -1, -1), [*range(50), 51, 50, *range(52, 120)]):
        with pytest.raises(DataError, match="oldest first"):
            as_vector(y.iloc[list(rows)])
    with pytest.raises(DataError, match="is repeated"):
        as_vector(y.iloc[[*range(50), *range(49, 120)]])


@given(st.lists(st.dates(), min_size=1, max_size=6))
def test_dates_as_text_pass_exactly_when_each_is_later_than_the_last(dates):
    y = pd.Series(1.0, [date.isoformat() for date in dates])
    if dates == sorted(set(dates)):
        assert len(as_vector(y)) == len(dates)
    else:
        with pytest.raises(DataError, match="must rise"):
            as_vector(y)


@pytest.mark.parametrize("labels", [[3, 1, 2], ["c", "a", "b"], ["3", "1", "2"], [0.5, 0.1, 0.1]])
def test_labels_that_are_not_dates_are_left_alone(labels):
    assert as_vector(pd.Series([1, 2, 3], labels)).tolist() == [1, 2, 3]


@pytest.mark.parametrize("kind", [pd.DatetimeIndex, pd.Index])
def test_a_missing_date_is_refused(kind):
    with pytest.raises(DataError, match="no date at position 1"):
        as_vector(pd.Series([1, 2, 3], kind(["2020-01-01", None, "2020-03-01"])))


@pytest.mark.parametrize("parse_dates", [False, True])
def test_a_download_that_is_newest_first_is_refused_until_it_is_sorted(parse_dates):
    file = ROOT / "tests" / "data" / "awkward" / "newest_first.csv"
    y = pd.read_csv(file, index_col=0, parse_dates=parse_dates)["value"]
    with pytest.raises(DataError, match="sort_index"):
        Mar(1, 1).fit(y)
    assert Mar(1, 1).fit(y.sort_index()).converged
