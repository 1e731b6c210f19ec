"""The reader on files that nobody thought of."""

import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from foreshock.config.sources import ReaderOptions
from foreshock.sources import SourceError
from foreshock.sources.reader import parse


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    cents=st.lists(
        st.integers(-(10**12), 10**12).filter(lambda n: not -(10**7) < n < 0), min_size=1, max_size=8
    ),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([",.", ".,", " ,", "'."]),
    date_format=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_what_is_written_is_read_back(pairs, cents, delimiter, marks, date_format, encoding):
    days = pd.date_range("1999-12-28", periods=len(cents))
    numbers = [f"€{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    text = pd.DataFrame({"date": days.strftime(date_format), "price": numbers}).to_csv(
        sep=delimiter, index=False
    )
    assert pairs(text.encode(encoding)) == {
        str(day.date()): n / 100 for day, n in zip(days, cents, strict=True)
    }


PIECES = [
    *',;\t "\n\n#.-',
    "\n2020-01-13",
    "\n1/2/20",
    "199001",
    "1990.5",
    "date",
    "year",
    "month",
    "1,5",
    "7",
    "NA",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_gives_a_sound_series_or_a_source_error(text):
    try:
        values = parse(text.encode(), ReaderOptions()).read().values
    except SourceError:
        return
    assert values.index.is_monotonic_increasing
    assert values.index.is_unique
    assert values.notna().all()
