"""What a delivery of lists adds to those that are stored."""

from datetime import date

import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.config.sources import PositionsSource
from foreshock.sources.positions.reading import read_positions
from foreshock.tasks.ingest.holdings.lists import VERSIONS, standing
from foreshock.tasks.ingest.holdings.stored_lists import changed_lists, new_versions
from support.books import DAYS, as_csv

NONE = pa.Table.from_pylist([], VERSIONS)


def added(stored, lists, today=date(2021, 1, 1), **keys):
    source = PositionsSource(type="positions", path="x", prices="us", **keys)
    return new_versions(stored, read_positions(as_csv(lists).encode(), source).lines, source, today)


def stand(*versions):
    found = {}
    for row in standing(pa.concat_tables(versions)).to_pylist():
        found.setdefault(DAYS.get_loc(str(row["date"])), {})[row["symbol"]] = row["quantity"]
    return found


_LISTS = st.dictionaries(
    st.integers(0, 5), st.dictionaries(st.sampled_from("ABC"), st.integers(1, 2), min_size=1), min_size=1
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(_LISTS, min_size=1, max_size=4))
def test_each_file_replaces_the_span_that_it_covers_and_adds_nothing_twice(files):
    stored, expected = NONE, {}
    for lists in files:
        stored = pa.concat_tables([stored, added(stored, lists)])
        expected = {day: one for day, one in expected.items() if not min(lists) < day < max(lists)} | lists
        assert stand(stored) == expected
        assert not len(added(stored, {day: dict(reversed(one.items())) for day, one in lists.items()}))


def test_corrections_and_withdrawals_are_told_of():
    stored = added(NONE, {1: {"A": 1}, 2: {"A": 2}, 3: {"A": 3}})
    findings = changed_lists(stored, added(stored, {1: {"A": 5}, 3: {"A": 3}, 4: {"A": 4}}))
    assert [(one.rule, one.date) for one in findings] == [
        ("revision", DAYS[1].date()),
        ("withdrawn", DAYS[2].date()),
    ]


def test_without_keep_history_only_the_file_counts():
    stored = added(NONE, {1: {"A": 1}})
    assert stand(stored, added(stored, {2: {"B": 1}}, keep_history=False)) == {2: {"B": 1}}


def test_a_list_that_was_dated_in_the_future_goes_once_the_date_is_corrected():
    stored = added(NONE, {90: {"A": 1}}, DAYS[10].date())
    assert stand(stored, added(stored, {9: {"A": 1}}, DAYS[10].date())) == {9: {"A": 1}}
