import pytest

from foreshock.report import write_report
from support.flows import Project
from support.risk import bars
from support.runs import monitor


@pytest.mark.parametrize(("move", "is_overtaken"), [(1.0, False), (0.6, True)])
def test_a_monthly_range_is_marked_once_the_daily_price_has_left_it(tmp_path, move, is_overtaken):
    prices = bars(1100)["close"][:"2005-03-03"]
    prices["2005-03"] = move * prices["2005-02-28"]
    project = Project(tmp_path).add("a", prices, 'analyses = ["marst", "risk"]\n', "price")
    assert monitor(project, "2005-03-03").ok
    page = write_report(project.store).read_text()
    assert ["moved outside this range" in page, ">overtaken<" in page] == 2 * [is_overtaken]
