"""A date can hold its own answer and a late result of another origin."""

import re
from datetime import date

import numpy as np
import pytest

from foreshock.cli.findings import show_findings
from foreshock.report import write_report
from foreshock.report.late import late_sentence
from foreshock.report.loading import load_details, load_summaries
from foreshock.storage import Batch, Store
from foreshock.tasks.run.summary import summarise_monitor
from support.flows import Project
from support.report import MONTHS, crash_rows, named, part, status, text, titles
from support.risk import bars
from support.runs import configure, day, monitor, within_run


def risk_rows(origin, as_of, limit):
    row = {"model": "ensemble", "origin": origin, "horizon": 1, "confidence": 0.99, "percentile": 0.5}
    row |= {"value_at_risk": limit, "expected_shortfall": 2 * limit, "volatility": 1.0}
    return named("risk", [status("risk", results_as_of=as_of, last_date=origin), ("risk", row)])


def morning(config, number, origin, late=(), losses=()):
    """Run on a day of the month. `late` has (as_of, origin), and `losses` (day, percent)."""

    def publish(context):
        batch = Batch()
        batch.results("oil", day(number), risk_rows(day(origin), day(number), 2.0))
        for as_of, missed in late:
            batch.results("oil", day(as_of), risk_rows(day(missed), day(as_of), 3.0), late=True)
        for on, loss in losses:
            came = {"series_id": "oil", "sample": "daily", "target": "return", "horizon": 1}
            came |= {"as_of": day(on), "origin": day(on - 1), "target_date": day(on)}
            batch.put("outcomes", [came | {"outcome": 100 * np.log(1 - loss / 100)}])
        context.run.commit(batch)
        summaries.append(summarise_monitor(context))

    summaries = []
    within_run(config, day(number), publish)
    return summaries[0]


def changes(config):
    return text(part(write_report(Store.open(config.store)).read_text(encoding="utf-8"), "What changed"))


@pytest.fixture(scope="module")
def late_file(tmp_path_factory):
    """The values of the 2nd and the 3rd, both losses, come with that of the 4th."""
    config = configure(tmp_path_factory.mktemp("late"))
    for number in (2, 4):
        morning(config, number, origin=1)
    summary = morning(config, 5, origin=4, late=[(4, 2), (5, 3)], losses=[(2, 35), (3, 4), (4, 1)])
    return config, summary


def test_the_worst_breach_that_came_late_is_news(late_file):
    assert (
        "It lost 35.0 % on 2 Jan 2020, against a value at risk of 2.0 %. 1 other new day breached it too."
    ) in changes(late_file[0])


def test_yesterdays_breach_is_news_in_the_morning_and_only_then(tmp_path):
    config = configure(tmp_path)
    morning(config, 2, origin=1)
    morning(config, 3, origin=2, losses=[(2, 5)])
    assert "It lost 5.0 % on 2 Jan 2020" in changes(config)
    morning(config, 4, origin=3, losses=[(3, 1)])
    assert "breach" not in changes(config)


def test_the_terminal_gives_the_days_own_answer_and_says_what_was_made_late(late_file, capsys):
    show_findings(late_file[1].findings)
    printed = " ".join(capsys.readouterr().out.split())
    assert re.findall(r"after (\d) Jan 2020.*?more than (\S+)", printed) == [("4", "2.0")]
    assert [len(late_file[1].rows(name)) for name in ("risk", "analysis_status")] == [1, 1]
    assert "late: The results for 2 dates from 2 Jan 2020 to 3 Jan 2020 were made late" in printed


def test_the_page_tells_late_results_until_the_next_run(tmp_path):
    config = configure(tmp_path)
    morning(config, 2, origin=1)
    morning(config, 4, origin=3, late=[(3, 2)])
    assert "The results for 2 Jan 2020 were made late" in changes(config)
    morning(config, 5, origin=4)
    assert "late" not in changes(config)


def test_a_history_has_each_origin_once_and_in_order(late_file):
    with Store.open(late_file[0].store).snapshot() as snapshot:
        [series] = load_summaries(snapshot, ())
        load_details(snapshot, [series], [series])
    history = series.first("risk_history")
    assert (history["origins"], history["limits"]) == ([day(1), day(2), day(3), day(4)], [2, 3, 3, 2])


def test_a_late_result_is_no_earlier_state(tmp_path):
    def asked(verdict):
        return named("predictability", [("verdicts", {"question": "predictability", "verdict": verdict})])

    store, batch = Store.create(tmp_path), Batch()
    for month in (57, 59):
        batch.results("oil", MONTHS[month], [*crash_rows(month, 0.1), *asked("none")])
    for month in (57, 58):
        other = [*crash_rows(month - 1, 0.2), *asked("linear"), status("lad", "failed")]
        batch.results("oil", MONTHS[month], other, late=True)
    store.commit(batch)
    changed = part(write_report(store).read_text(encoding="utf-8"), "What changed")
    assert ("Since 31 Oct 2014" in changed, titles(changed)) == (True, [])


def test_late_results_of_several_series_are_told_in_one_sentence():
    rows = [{"origins": 1, "first": on, "last": on} for on in (date(2020, 1, 2), date(2020, 1, 6))]
    assert late_sentence(rows).startswith("The results of 2 series for dates from 2 Jan 2020 to 6 Jan 2020")


def test_a_crash_in_a_file_that_comes_two_mornings_late_is_told(tmp_path, capsys):
    prices = bars(600)["close"][:"2003-06-12"]
    prices["2003-06-11":] *= 0.65
    project = Project(tmp_path).add("a", prices[:"2003-06-09"], 'analyses = ["risk"]\n', "price")
    for morning_of in ("2003-06-10", "2003-06-12"):
        monitor(project, morning_of)
    project.write("a", prices)
    project.change("[[series]]", "alerts.rules = []\n[[series]]")
    show_findings(monitor(project, "2003-06-13").findings)

    printed = " ".join(capsys.readouterr().out.split())
    changed = text(part(write_report(project.store).read_text(encoding="utf-8"), "What changed"))
    assert re.findall(r"day after (\d+) Jun", printed) == ["12"]
    assert re.search(r"breached It lost 3\d\.\d % on 11 Jun 2003", changed)
    assert all(
        "2 dates from 10 Jun 2003 to 11 Jun 2003 were made late" in told for told in (printed, changed)
    )
