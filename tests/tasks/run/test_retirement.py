from datetime import UTC, datetime

import pandas as pd
import pytest

from foreshock.config import ConfigError, load_config
from foreshock.report import write_report
from foreshock.storage import TABLES
from foreshock.tasks.run.health import check_health
from foreshock.tasks.run.retirement import refuse_retired
from support.flows import Project, prices
from support.runs import backfill, monitor


def in_status(project):
    return [one.series_id for one in check_health(load_config(project.path), datetime.now(UTC)).series]


def test_a_retired_series_keeps_its_history_and_nothing_else(tmp_path):
    project = Project(tmp_path).add("oil", prices()).add("whaleoil", prices(seed=1))
    monitor(project, "2010-10-31")
    write_report(project.store)
    history = project.dump("series_id = 'whaleoil'")

    assert project("retire", "whaleoil").stdout.strip() == "Retired: whaleoil."
    assert "whaleoil" not in (tmp_path / "store" / "report.html").read_text()
    (tmp_path / "whaleoil.csv").unlink()
    assert monitor(project, "2010-11-30").ok
    assert backfill(project, "2010-09-01", "2010-09-30").ok

    assert project.dump("series_id = 'whaleoil'") == history
    assert in_status(project) == ["oil"]
    views = " UNION ".join(
        f"SELECT series_id FROM latest_{name}" for name, one in TABLES.items() if one.dated
    )
    assert project.rows(views) == [("oil",)]
    with pytest.raises(ConfigError, match="retire --undo whaleoil"):
        refuse_retired(load_config(project.path), ["whaleoil"])

    assert project("retire", "--undo", "whaleoil").status == 0
    assert in_status(project) == ["oil", "whaleoil"]
    assert sorted(project.rows(views)) == [("oil",), ("whaleoil",)]


def test_columns_retire_alone_or_with_their_entry(tmp_path):
    project = Project(tmp_path).add("metals", None, "analyses = []\n")
    project.change('"metals.csv"', '"metals.csv", columns = "all"')
    pd.DataFrame({"tin": prices(), "zinc": prices(seed=1)}).to_csv(
        tmp_path / "metals.csv", index_label="date"
    )
    monitor(project, "2010-10-31")

    project("retire", "metals.tin")
    assert list(monitor(project, "2010-11-30").dates) == in_status(project) == ["metals.zinc"]

    write_report(project.store)
    assert project("retire", "metals").status == 0
    (tmp_path / "metals.csv").unlink()
    assert monitor(project, "2010-12-31").ok
    assert in_status(project) == []
    assert not (tmp_path / "store" / "report.html").exists()


def test_a_series_that_left_the_configuration_can_be_retired_and_a_typo_cannot(tmp_path):
    project = Project(tmp_path).add("oil", prices(), "analyses = []\n")
    monitor(project, "2010-10-31")
    project.change('id = "oil"', 'id = "brent"')
    typo = project("retire", "oill")
    assert (typo.status, "the nearest is 'oil'" in typo.stderr) == (2, True)
    assert project("retire", "oil").status == 0
    assert project.rows("FROM latest_analysis_status") == []
