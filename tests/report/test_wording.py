import pytest

from foreshock.report import wording


@pytest.mark.parametrize(
    ("p", "n", "is_doubted"), [(0.01, 30, False), (0.01, 14, True), (0.06, 500, True), (None, 500, True)]
)
def test_a_skill_on_few_forecasts_or_with_a_large_p_value_may_be_luck(p, n, is_doubted):
    assert ("luck" in wording.luck({"skill_p_value": p, "scored": n})) == is_doubted
