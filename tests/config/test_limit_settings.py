import re

import pytest

from foreshock.config import ConfigError, load_config
from support.flows import Project


def load(folder, limits, keys="", kind="price"):
    project = Project(folder).add("fund", None, f"{keys}\nlimits = [{limits}]\n", kind)
    return load_config(project.add("index", None, "risk = { horizons = [1] }", "price").path)


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ('{ name = "a" }', "limits nothing"),
        ("{ above = 1, below = 2 }", "both above and below"),
        ("{ value_at_risk = -1 }", "greater than 0"),
        ("{ value_at_rsk = 1 }", "the nearest valid key is 'value_at_risk'"),
        ("{ value_at_risk_multiple = 2 }", "value_at_risk_multiple and of together"),
        ("{ above = 1, horizon = 5 }", "takes no horizon"),
        ("{ above = 1 }, { above = 1 }", "2 items called 'above 1'"),
        ("{ value_at_risk = 1, horizon = 10 }", "add 10 to its risk.horizons"),
        ("{ value_at_risk = 1, confidence = 0.95 }", "add 0.95 to its risk.confidences"),
        ("{ value_at_risk_amount = 1000 }", "only a book has"),
        ('{ value_at_risk_multiple = 2, of = "indx" }', "the nearest is 'index'"),
        ('{ value_at_risk_multiple = 2, of = "fund" }', "with itself"),
        ('{ value_at_risk_multiple = 2, of = "index", horizon = 20 }', "'index' lacks"),
    ],
)
def test_a_limit_that_could_never_be_checked_is_refused(tmp_path, limits, cause):
    with pytest.raises(ConfigError, match=f"series 'fund'.*{re.escape(cause)}"):
        load(tmp_path, limits)


def test_a_limit_on_risk_needs_that_analysis(tmp_path):
    with pytest.raises(ConfigError, match='add "risk" to its analyses'):
        load(tmp_path, "{ value_at_risk = 1 }", 'analyses = ["marst"]')


def test_returns_have_no_level_to_limit(tmp_path):
    with pytest.raises(ConfigError, match="needs a price or a level"):
        load(tmp_path, "{ below = 1 }", kind="return")


def test_limits_leave_the_default_analyses_in_place(tmp_path):
    fund, index = load(tmp_path, "{ below = 1 }").series
    assert fund.all_analyses == (*index.all_analyses, "limits")
