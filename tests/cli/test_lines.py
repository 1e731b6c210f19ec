"""No word or number breaks, however narrow the terminal."""

from collections import Counter
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from foreshock.cli import sql
from foreshock.cli.common import stderr, stdout, warn
from foreshock.cli.findings import show_findings
from foreshock.cli.lines import wrapped
from foreshock.cli.tables import print_table

WORDS = st.sampled_from(["inconclusive", "2,098,560,000", "2024-01-31", "a", "铜价", "97.5 %", "x" * 36])
TEXTS = st.lists(WORDS, max_size=12).map(" ".join)


def on_screen(console, show, width=80):
    with mock.patch.multiple(console, _width=width, _force_terminal=True, _color_system=None):
        with console.capture() as captured:
            show()
        return captured.get()


def assert_whole(printed, texts, width=80):
    assert max(map(cell_len, printed.splitlines())) <= width
    assert not Counter(" ".join(texts).split()) - Counter(printed.split())
    assert printed.count("97.5 %") >= " ".join(texts).count("97.5 %")


@given(st.lists(st.lists(TEXTS, min_size=2, max_size=2), min_size=1, max_size=9), st.integers(40, 120))
def test_a_table_fits_and_loses_nothing(columns, width):
    names = [f"column_{number}" for number in range(len(columns))]
    rows = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    printed = on_screen(stdout, lambda: print_table(names, rows), width)
    assert_whole(printed, [*names, *(text for column in columns for text in column)], width)


def test_a_wide_query_goes_on_below_under_its_first_column_but_not_in_a_pipe(capsys):
    names, row = ["series_id", *(f"volume_{n}" for n in range(12))], ["oil", *[2_098_560_000] * 12]
    printed = on_screen(stdout, lambda: sql._print_table(names, [row]))
    assert_whole(printed, [*names, *map(str, row)])
    assert printed.count("oil") == 3
    sql._print_table(names, [row])
    assert len(capsys.readouterr().out.splitlines()) == 3


@given(TEXTS)
def test_findings_and_warnings_fit(text):
    verdict = {"series_id": "oil", "question": "bubble", "verdict": "inconclusive", "detail": text}
    assert_whole(on_screen(stdout, lambda: show_findings([("verdicts", verdict)])), [text])
    assert_whole(on_screen(stderr, lambda: warn(text)), [text])


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("see /a/very/long/path now", ["see", "/a/very/long/path", "now"]),
        ("  one two\nsix", ["  one", "  two", "six"]),
    ],
)
def test_a_long_word_stays_whole_and_an_indent_is_kept(text, lines):
    assert wrapped(text, 8) == lines
