import resource
import shutil
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

import pytest

from foreshock.config import load_config
from foreshock.report import write_report
from foreshock.storage import Batch, StoreError
from foreshock.tasks.run.health import check_health
from support.flows import Project, prices
from support.runs import configure, day, monitor, store_results, within_run


def succeed(context):
    store_results(context, [[]])


def commit(context, table, row):
    batch = Batch()
    batch.put(table, [row])
    context.run.commit(batch)


def test_each_series_is_judged_by_its_newest_date(tmp_path):
    def action(context):
        failure, short = (
            [("analysis_status", {"status": s, "message": "Why."})] for s in ("failed", "skipped")
        )
        histories = {
            "mended": [failure, []],
            "broken": [[], failure],
            "short": [short],
            "old": [[]],
            "gone": [failure],
        }
        for name, dates in histories.items():
            store_results(context, dates, name)
        commit(
            context, "data_quality", {"series_id": "old", "as_of": day(1), "rule": "stale", "detail": "Old."}
        )

    config = configure(tmp_path, ["mended", "broken", "short", "old", "new"])
    within_run(config, day(2), action)

    assert [(s.status, s.healthy) for s in check_health(config, datetime.now(UTC)).series] == [
        ("ok", True),
        ("failed", False),
        ("skipped", True),
        ("stale", False),
        ("never run", False),
    ]


@pytest.mark.parametrize(("columns", "ids"), [("all", ["m.zinc"]), (["tin", "lead"], ["m.lead"])])
def test_an_entry_answers_for_its_columns_unless_one_has_an_entry_of_its_own(tmp_path, columns, ids):
    def action(context):
        for name in ("m.tin", "m.zinc"):
            commit(context, "series", {"series_id": name, "entry_id": "m"})

    entry = {"kind": "commodity", "source": {"type": "file", "path": "a"}}
    metals = entry | {"id": "m", "source": entry["source"] | {"columns": columns}}
    config = configure(tmp_path, series=[metals, entry | {"id": "m.tin"}])
    within_run(config, day(1), action)
    assert [s.series_id for s in check_health(config, datetime.now(UTC)).series] == [*ids, "m.tin"]


@pytest.mark.parametrize(("hours", "healthy"), [(0.9, True), (2.1, False)])
def test_a_schedule_that_stopped_firing_is_unhealthy(tmp_path, hours, healthy):
    config = configure(tmp_path, schedule={"cron": "0 * * * *"})
    within_run(config, day(1), succeed)
    assert check_health(config, datetime.now(UTC) + timedelta(hours=hours)).healthy is healthy


def test_a_killed_run_shows_at_once_and_the_next_good_run_clears_it(tmp_path):
    config = configure(tmp_path)
    killed = {"run_id": "killed", "flow": "monitor", "status": "running"}
    context = within_run(config, day(1), succeed)
    commit(context, "runs", killed | {"started_at": datetime.now(UTC)})
    assert check_health(config, datetime.now(UTC)).problems == ["The run killed is dead."]

    within_run(config, day(1), succeed)
    assert check_health(config, datetime.now(UTC)).healthy


@contextmanager
def no_room():
    """Files can be made but not written to, as on a full disk."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize("from_the_start", [True, False])
def test_a_run_that_found_the_disk_full_is_the_last_until_another_begins(tmp_path, from_the_start):
    config = configure(tmp_path)
    within_run(config, day(1), succeed)

    def fill_the_disk(context):
        full.enter_context(no_room())
        succeed(context)

    with ExitStack() as full:
        if from_the_start:
            full.enter_context(no_room())
        with pytest.raises(StoreError):
            within_run(config, day(2), fill_the_disk)

    health = check_health(config, datetime.now(UTC))
    assert health.last_run["status"] == "failed"
    assert health.problems == ["The last run failed. There was no room on the disk to say why."]
    within_run(config, day(2), succeed)
    assert check_health(config, datetime.now(UTC)).healthy


def test_a_full_disk_is_a_problem_before_a_run_meets_it(tmp_path, monkeypatch):
    config = configure(tmp_path)
    within_run(config, day(1), succeed)
    full = shutil.disk_usage(tmp_path)._replace(free=4096)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: full)
    assert check_health(config, datetime.now(UTC)).problems == [
        f"The disk that holds {config.store} is full."
    ]


def test_a_series_that_is_only_stored_recovers_with_its_source(tmp_path):
    project = Project(tmp_path).add("oil", None, "analyses = []\n")
    config = load_config(project.path)
    for number in (1, 2):
        monitor(project, day(number).isoformat())
        project.write("oil", prices(end="2019-12-31"))
    assert check_health(config, datetime.now(UTC)).healthy
    assert project.rows("SELECT state FROM alerts ORDER BY as_of") == [("failed",), ("ok",)]
    assert write_report(project.store).exists()
