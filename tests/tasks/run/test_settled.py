import shutil
from unittest import mock

from foreshock.storage import Batch
from foreshock.tasks.run import settled, studies, subject
from support.flows import Project, prices
from support.runs import monitor

LAGGED = 'analyses = ["baselines"]\nmarst = { baselines = ["random_walk"], horizons = [1] }\nlag_days = 3\n'


def test_a_series_with_nothing_new_is_neither_prepared_nor_scored_until_its_scores_are_touched(tmp_path):
    project = Project(tmp_path).add("oil", prices(), LAGGED)
    project.write("oil", prices()[:-1])
    monitor(project, "2010-12-03")
    project.write("oil", prices())
    monitor(project, "2011-01-03")
    with (
        mock.patch.object(studies, "prepare", wraps=studies.prepare) as prepare,
        mock.patch.object(settled, "score", wraps=settled.score) as score,
    ):
        assert monitor(project, "2011-01-04").dates["oil"] == {"unchanged": 1}
        assert (prepare.call_count, score.call_count) == (0, 0)

    batch = Batch()
    batch.delete("forecast_scores", series_id="oil")
    project.store.commit(batch)
    monitor(project, "2011-01-05")
    assert project.rows("SELECT count(*) FROM forecast_scores") == [(1,)]


def test_the_memory_changes_no_row(tmp_path):
    revised = prices().mask(prices().index == "2010-11-30", lambda p: 1.01 * p)
    days = {
        "2010-11-03": prices()[:"2010-10"],
        "2010-12-01": prices()[:"2010-11"],
        "2010-12-03": prices()[:"2010-11"],
        "2010-12-04": revised[:"2010-11"],
        "2011-01-02": revised,
        "2011-01-03": revised,
    }
    remembering, forgetting = (Project(tmp_path / name).add("oil", None, LAGGED) for name in "ab")
    for day, values in days.items():
        shutil.rmtree(forgetting.folder / "store" / "notes", ignore_errors=True)
        for project in (remembering, forgetting):
            project.write("oil", values)
            monitor(project, day)
        for table in ("analysis_status", "forecast_scores"):
            query = f"SELECT * EXCLUDE (run_id) FROM {table} ORDER BY ALL"
            assert remembering.rows(query) == forgetting.rows(query)
    assert len(remembering.rows(query)) == 2


def test_a_follower_is_passed_by_until_its_leader_is_revised(tmp_path):
    led = 'analyses = ["ensemble"]\nmarst = { order = [0, 0], horizons = [1] }\nleaders = ["gas"]\n'
    gas = prices(seed=1)
    project = Project(tmp_path).add("oil", prices(), led).add("gas", gas, "analyses = []\n")
    monitor(project, "2011-01-03")
    with mock.patch.object(subject, "leads", wraps=subject.leads) as leads:
        assert monitor(project, "2011-01-04").dates["oil"] == {"unchanged": 1}
        assert not [call for call in leads.call_args_list if call.args[0]]
    project.write("gas", gas.mask(gas.index == "2010-11-30", 1.01 * gas))
    assert monitor(project, "2011-01-05").dates["oil"] == {"ok": 1}
