import csv
import io
import json
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

from support.cli import foreshock
from support.store import DAY, analysis, project, publish

AWKWARD_ID = '=x\'; [red], "é"'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project [1]")
    publish(project(folder), AWKWARD_ID, DAY, analysis(-0.123456789))
    return folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_table_shows_text_as_it_is_and_rounds_figures(folder):
    result = foreshock("sql", "SELECT series_id, as_of, loglik, nobs FROM latest_fits", cwd=folder)
    header, _, row = result.stdout.splitlines()
    assert header.split() == ["series_id", "as_of", "loglik", "nobs"]
    assert row.split("   ") == [AWKWARD_ID, "2024-01-31", "-0.123457", "NULL"]


def test_a_table_wider_than_the_screen_cuts_nothing_and_a_long_one_says_so(folder):
    columns = ", ".join(f"123456 AS column_{number}" for number in range(90))
    assert foreshock("sql", f"SELECT {columns}", cwd=folder).stdout.count("123456") == 90
    result = foreshock("sql", "FROM range(1001)", cwd=folder)
    assert len(result.stdout.splitlines()) == 1002
    assert "first 1,000 rows" in result.stderr


def test_csv_keeps_every_digit_and_keeps_text_from_being_a_formula(folder):
    query = "SELECT series_id, loglik, nobs, [1.5, 2] AS list, '-1' AS text, true AS flag FROM fits"
    result = foreshock("sql", query, "--format", "csv", cwd=folder)
    assert list(csv.reader(io.StringIO(result.stdout))) == [
        ["series_id", "loglik", "nobs", "list", "text", "flag"],
        [f"'{AWKWARD_ID}", "-0.123456789", "", "[1.5, 2.0]", "-1", "true"],
    ]


def test_json_is_strict_and_loses_no_column(folder):
    query = """SELECT series_id, as_of, 'nan'::DOUBLE AS x, sum(mode_rank) AS x,
        TIMESTAMPTZ '2024-01-01 12:00+01' AS moment FROM fits GROUP BY ALL"""
    assert json.loads(foreshock("sql", query, "--format", "json", cwd=folder).stdout) == [
        {
            "series_id": AWKWARD_ID,
            "as_of": "2024-01-31",
            "x": None,
            "x_1": 1,
            "moment": "2024-01-01T11:00:00+00:00",
        }
    ]
    assert json.loads(foreshock("sql", "FROM alerts", "--format", "json", cwd=folder).stdout) == []


@pytest.mark.parametrize(
    ("query", "shown"),
    [
        ("SHOW TABLES", "latest_forecasts"),
        ("SELECT comment FROM duckdb_columns() WHERE table_name = 'fits'", "likelihood mode"),
        ("PIVOT forecasts ON horizon USING count(*) GROUP BY model", "marst"),
        ("/* é */ SELECT 'copy; drop' AS \"create\" FROM FITS; -- delete", "copy; drop"),
    ],
)
def test_every_way_of_reading_is_allowed(folder, query, shown):
    assert shown in foreshock("sql", query, cwd=folder).stdout


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("DROP VIEW fits", "read-only"),
        ("COPY fits TO '{part}'", "read-only"),
        ("EXPLAIN ANALYZE COPY fits TO '{part}'", "read-only"),
        ("WITH é AS (COPY fits TO '{part}' (USE_TMP_FILE false)) SELECT 1", "read-only"),
        ("FROM enable_profiling(save_location = '{part}')", "read-only"),
        ("ATTACH 'new.duckdb'", "read-only"),
        ("SET enable_external_access = true", "read-only"),
        ("FROM read_text('foreshock.toml')", "no other file"),
        ("SELECT 1; SELECT 2", "one query"),
        ("", "one query"),
        ("SELECT q5 FROM forecasts", "q50"),
        ("FROM forecast", "forecasts"),
        ("SELEC 1", "syntax error"),
    ],
)
def test_a_query_that_is_wrong_or_would_write_exits_2_and_changes_nothing(folder, query, message):
    before = contents(folder)
    result = foreshock("sql", query.format(part=next(folder.rglob("fits-*.parquet"))), cwd=folder)
    assert (result.status, result.stdout) == (2, "")
    assert message in result.stderr
    assert contents(folder) == before


def test_without_a_store_it_says_what_to_do_and_creates_none(folder, tmp_path):
    (tmp_path / "foreshock.toml").write_text((folder / "foreshock.toml").read_text())
    result = foreshock("sql", "SELECT 1", cwd=tmp_path)
    assert result.status == 1
    assert "`foreshock run` creates it" in result.stderr
    assert not (tmp_path / "store").exists()


def test_a_query_from_standard_input_loads_nothing_slow(folder):
    command = [sys.executable, "-X", "importtime", "-m", "foreshock.cli.main", "sql", "-"]
    query = "SELECT model FROM fits"
    child = subprocess.run(command, cwd=folder, input=query, capture_output=True, text=True, check=True)
    assert "marst" in child.stdout
    loaded = {line.rpartition("|")[2].strip() for line in child.stderr.splitlines()}
    assert "duckdb" in loaded
    assert not loaded & {"prefect", "numba", "scipy", "matplotlib"}


def test_parquet_goes_to_a_file_of_that_ending(folder, tmp_path):
    file = tmp_path / "answer.parquet"
    assert (
        foreshock("sql", "SELECT as_of, [loglik] AS a, 2 AS a FROM fits", "-o", file, cwd=folder).status == 0
    )
    assert pq.read_table(file).to_pylist() == [{"as_of": DAY, "a": [-0.123456789], "a_1": 2}]


def test_parquet_goes_through_a_pipe(folder):
    command = [sys.executable, "-m", "foreshock.cli.main", "sql", "FROM fits", "--format", "parquet"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
    assert pq.read_table(io.BytesIO(done.stdout))["series_id"].to_pylist() == [AWKWARD_ID]


def test_a_query_that_fails_late_leaves_the_old_file(folder, tmp_path):
    (file := tmp_path / "answer.csv").write_text("old")
    query = "SELECT CASE WHEN range < 300000 THEN range ELSE error('late') END FROM range(300001)"
    result = foreshock("sql", query, "-o", file, cwd=folder)
    assert (result.status, "late" in result.stderr) == (2, True)
    assert contents(tmp_path) == {file: b"old"}


@pytest.mark.parametrize(
    ("file", "complaint"), [("a.txt", "needs --format"), ("store/manifest.json", "outside")]
)
def test_a_wrong_output_is_refused(folder, file, complaint):
    result = foreshock("sql", "FROM fits", "-o", file, cwd=folder)
    assert result.status == 2
    assert complaint in result.stderr


def test_csv_for_postgresql_has_lists_in_braces_and_tells_null_from_empty(folder):
    query = """SELECT [1.5::DOUBLE, NULL] AS a, ['x"', 'NULL'] AS b, '' AS c, NULL AS d, '=1' AS e"""
    result = foreshock("sql", query, "--format", "postgresql-csv", cwd=folder)
    assert result.stdout.splitlines()[1] == r'''"{1.5,NULL}","{""x\"""",""NULL""}","",,"=1"'''
