import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.report import wording


@pytest.mark.parametrize(
    ("p", "n", "is_doubted"), [(0.01, 30, False), (0.01, 14, True), (0.06, 500, True), (None, 500, True)]
)
def test_a_skill_on_few_forecasts_or_with_a_large_p_value_may_be_luck(p, n, is_doubted):
    assert ("luck" in wording.luck({"skill_p_value": p, "scored": n})) == is_doubted


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.454, "1.5"), (1.446, "1.4"), (0.996, "1.0"), (0.994, "0.99"), (0.004, "0.004"), (-1e-9, "0.00")],
)
def test_a_percentage_is_rounded_once(value, text):
    assert wording.plain(wording.points(value)) == f"{text} %"


@given(st.floats(0.001, 1e12))
def test_a_stored_sentence_and_the_page_round_a_value_alike(value):
    stored, shown = (float(write(value).replace(",", "")) for write in (wording.figure, wording.number))
    assert stored == shown
