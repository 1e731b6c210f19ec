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


@pytest.mark.parametrize(
    ("value", "text"),
    [(48_200.4, "48,200"), (-0.4, "0"), (-125_499_999, "-125 M"), (999_600_000, "1.00 B"), (12.6, "13")],
)
def test_money_is_rounded_once_and_has_its_currency(value, text):
    assert wording.plain(wording.money(value, "EUR")) == f"{text} EUR"


@pytest.mark.parametrize(
    ("value", "text"), [(0.04, "+0.04"), (1e-9, "0.00"), (-2.0, "-2.0"), (10.0, "+10.0")]
)
def test_only_a_figure_that_shows_a_gain_gets_a_plus(value, text):
    assert wording.plain(wording.signed(value)) == f"{text} %"
