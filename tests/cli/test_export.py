import pandas as pd
import pytest

from support.cli import foreshock
from support.store import DAY, analysis, day, project, publish, put


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    store = project(folder)
    for offset in (0, 1, 5):
        publish(store, "../@a", day(offset), [*analysis(offset), ("components", {"value": offset})])
    publish(store, "=b", DAY, analysis(7))
    observed = {"series_id": "=b", "known_from": day(9), "checksum": "x"}
    put(
        store,
        "observation_vintages",
        [{**observed, "date": day(offset), "value": offset} for offset in (2, 3)],
    )
    return folder


def test_the_folder_holds_what_was_newest_at_the_date(folder):
    result = foreshock("export", "--as-of", day(2), cwd=folder)
    written = folder / "export" / "2024-02-02"
    assert (result.status, (folder / result.stdout.strip())) == (0, written)
    fits = pd.read_parquet(written / "fits.parquet")
    assert fits[["series_id", "loglik"]].to_numpy().tolist() == [["../@a", 1], ["=b", 7]]
    assert pd.read_parquet(written / "components.parquet")["value"].tolist() == [0, 1]
    assert pd.read_parquet(written / "observations.parquet")["value"].tolist() == [2]
    assert "rule" in pd.read_parquet(written / "alerts.parquet")


def test_a_second_export_replaces_its_own_files_only(folder, tmp_path):
    foreshock("export", "--format", "csv", "--dir", tmp_path, cwd=folder)
    [written] = tmp_path.iterdir()
    assert written.name == "2024-02-05"
    (written / "fits.csv").write_text("old")
    (written / "mine.txt").write_text("mine")
    foreshock("export", "--format", "csv", "--dir", tmp_path, cwd=folder)
    assert list(tmp_path.iterdir()) == [written]
    assert pd.read_csv(written / "fits.csv")["series_id"].tolist() == ["../@a", "'=b"]
    assert (written / "mine.txt").read_text() == "mine"


def test_a_date_before_all_results_and_an_unwritable_folder_are_explained(folder):
    early = foreshock("export", "--as-of", "2000-01-01", cwd=folder)
    assert early.status == 1
    assert "no results as of 2000-01-01" in early.stderr
    blocked = foreshock("export", "--dir", "foreshock.toml/below", cwd=folder)
    assert blocked.status == 1
    assert "can't write to" in blocked.stderr


def test_a_range_has_every_row_of_its_dates(folder):
    written = folder / foreshock("export", "--from", day(1), cwd=folder).stdout.strip()
    assert written.name == "2024-02-01_2024-02-05"
    assert sorted(pd.read_parquet(written / "fits.parquet")["loglik"]) == [1, 5]


def test_a_range_cuts_observations_by_their_own_dates(folder):
    written = folder / foreshock("export", "--from", day(3), "--to", day(4), cwd=folder).stdout.strip()
    assert pd.read_parquet(written / "observations.parquet")["value"].tolist() == [3]
    assert pd.read_parquet(written / "fits.parquet").empty


@pytest.mark.parametrize(
    ("flags", "status", "complaint"),
    [
        (("--to", DAY), 2, "--to needs --from"),
        (("--from", day(1), "--to", DAY), 2, "before it begins"),
        (("--from", DAY, "--to", DAY, "--as-of", DAY), 2, "not both"),
        (("--from", day(6)), 1, "the newest are of 2024-02-05"),
    ],
)
def test_a_wrong_range_is_explained(folder, flags, status, complaint):
    result = foreshock("export", *flags, cwd=folder)
    assert result.status == status
    assert complaint in result.stderr
