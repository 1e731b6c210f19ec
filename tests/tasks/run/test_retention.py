import pytest

from foreshock.config import load_config
from foreshock.tasks.run.context import ingest_series, open_run
from support.flows import Project, prices


@pytest.mark.parametrize(("limit", "files"), [("2", 4), ('"all"', 7)])
def test_old_downloads_go_and_the_vintages_and_current_files_stay(tmp_path, limit, files):
    project = Project(tmp_path, f"retention = {{ raw_files = {limit} }}")
    project.add("oil", None).add("gas", prices(seed=1))
    config = load_config(project.path)
    # The last two differ from the one before by rounding noise alone.
    for values in (*(prices()[:n] for n in range(117, 121)), prices() * (1 + 1e-7), prices() * (1 + 2e-7)):
        project.write("oil", values)
        with open_run(config, "monitor", prices().index[-1].date()) as context:
            ingest_series(context, ())

    store = project.store
    assert len(list((store.root / "raw").iterdir())) == files
    assert project.rows("SELECT count(*), count(DISTINCT checksum) FROM observation_vintages") == [(240, 5)]
    needed = """
        SELECT checksum FROM series UNION SELECT checksum FROM observation_vintages WHERE date > '2010-11-01'
    """
    assert all(store.load_raw(checksum) for (checksum,) in project.rows(needed))
