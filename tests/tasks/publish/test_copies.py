"""Copies in a folder, on an S3 server and in PostgreSQL. In one file, each server starts once."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

from foreshock.config.publish import Target
from foreshock.storage import TABLES, Batch, Store, views
from foreshock.storage.schema import Column
from foreshock.tasks.publish import delta
from foreshock.tasks.publish.copies import publish_to
from support import runs, servers
from support.copies import DEFAULT_TABLES, counted, differing, stored
from support.data import ROOT
from support.flows import QUICK, PlainProject, prices
from support.frozen_store import MADE_UP
from support.identity import repeated
from support.store import DAY, analysis, day, put
from support.store import publish as commit

FEW = ["fits", "forecasts"]
CONTENTS = "foreshock_copy"
PRIVATE = (servers.USER, servers.PASSWORD, servers.DATABASE, servers.KEY, servers.SECRET, servers.BUCKET)

in_folder = pytest.mark.parametrize("copy", ["folder"], indirect=True)
in_postgresql = pytest.mark.parametrize("copy", ["postgresql"], indirect=True)
# S3 differs from a folder only in how files are reached.
in_each_format = pytest.mark.parametrize("copy", ["folder", "postgresql"], indirect=True)


@pytest.fixture
def store(tmp_path):
    store = Store.create(tmp_path / "store")
    commit(store, "a", DAY, analysis(1))
    return store


def attempt(store, copy, tables=FEW, afresh=False):
    return publish_to(store, Target(name="copy", tables=tables, **copy.entry), afresh)


def rows_sent(store, copy, tables=FEW, afresh=False):
    """Publish, check that the copy equals the store, and return how many rows that took."""
    done = attempt(store, copy, tables, afresh)
    assert done.ok, done.message
    assert not differing(copy, stored(store, tables))
    return int(re.search(r"(\d+) rows? sent", done.message)[1])


def entry(copy, name="copy", **keys):
    keys = {"name": name, **copy.entry, **keys}
    return "[[publish]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def complete_for(copy):
    (commit,) = {row["store_commit"] for row in copy.read([CONTENTS])[CONTENTS]}
    return commit


def newest_commit(store):
    return json.loads((store.root / "manifest.json").read_text())["commit"]


def assert_nothing_private(*texts):
    assert not [word for word in (*PRIVATE, "127.0.0.1") for text in texts if word in text]


def test_every_table_equals_the_stores_through_a_projects_life(request, new_copy, tmp_path):
    # A folder differs from S3 only in how files are reached.
    copies = {kind: new_copy(request, kind) for kind in ("s3", "postgresql")}
    oil = prices()
    project = PlainProject(tmp_path, "".join(entry(copy, kind) for kind, copy in copies.items()))
    project.add("oil", oil[:-2], QUICK.replace('"marst"]', '"marst", "baselines"]')).add(
        "tin", prices(seed=1)
    )

    def check(summary):
        assert summary.ok, summary.headline
        expected = stored(project.store)
        assert not [name for name, rows in expected.items() if repeated(name, rows)]
        for kind, copy in copies.items():
            assert (kind, differing(copy, expected)) == (kind, [])
            assert complete_for(copy) == newest_commit(project.store)
        # No copy may depend on a replaced file that nothing holds.
        project.store.compact(timedelta(0))
        return expected

    backfilled = check(runs.backfill(project, "2010-07-01", "2010-10-31"))
    assert all(backfilled[name] for name in ("forecasts", "forecast_scores", "decomposition", "overview"))
    project.write("oil", oil[:-1])
    check(runs.monitor(project, "2010-11-30"))

    oil.iloc[-5] *= 1.1
    project.write("oil", oil.drop(oil.index[0]))
    assert project("retire", "tin").status == 0
    revised = check(runs.monitor(project, "2010-12-31"))
    assert counted(backfilled["observations"]) - counted(revised["observations"])
    assert len(revised["overview"]) == 1

    project.change(', "baselines"]', "]")
    overwritten = check(runs.backfill(project, "2010-09-01", "2010-12-31", overwrite=True))
    assert counted(revised["forecasts"]) - counted(overwritten["forecasts"])


def test_only_what_changed_is_sent(store, copy):
    commit(store, "b", DAY, analysis(1))
    assert rows_sent(store, copy) == 6
    assert rows_sent(store, copy) == 0
    commit(store, "a", day(1), analysis(2))
    commit(store, "b", DAY, analysis(3)[:2])
    store.compact(timedelta(0))
    assert rows_sent(store, copy) == 3 + 1


@in_each_format
def test_every_type_and_awkward_value_arrives_as_it_is(store, copy):
    rows = [
        {column.name: MADE_UP[column.type] for column in TABLES["forecasts"].columns},
        {"series_id": 'it\'s "é"\\\n,', "as_of": DAY, "quantiles": [1e-310, None, 0.1 + 0.2], "note": ""},
        {"series_id": "b", "as_of": DAY, "quantiles": [], "q50": -1.7976931348623157e308},
    ]
    put(store, "forecasts", rows)
    rows_sent(store, copy)
    put(store, "forecasts", [rows[1] | {"q50": 1}])
    assert rows_sent(store, copy) == 1


KILLED = """
import os, signal, sys, time
import pyarrow as pa
from foreshock.cli.main import main
from foreshock.tasks.publish import send

number = int(sys.argv.pop())

def write(destination, view, change, mark, write=send._write):
    def batches():
        yield from change.rows
        if view.name == "forecasts":
            os.kill(os.getpid(), number)
            time.sleep(1)
    rows = pa.RecordBatchReader.from_batches(change.rows.schema, batches())
    return write(destination, view, send.replace(change, rows=rows), mark)

send._write = write
main()
"""


def publish_and_die(project, number=signal.SIGKILL):
    """The signal comes when the second table's rows have been handed over, and are not committed."""
    command = [sys.executable, "-P", "-c", KILLED, "publish", str(number.value)]
    done = subprocess.run(command, cwd=project.folder, capture_output=True, text=True)
    assert done.returncode in (-number, 128 + number), done.stderr
    return done.stderr


@in_postgresql
def test_a_signal_is_not_taken_for_a_failure_of_the_copy(store, copy):
    project = PlainProject(store.root.parent, entry(copy, tables=FEW)).add("a", None)
    assert "was not updated" not in publish_and_die(project, signal.SIGTERM)


def test_a_kill_leaves_each_table_whole_and_the_next_attempt_mends_the_copy(store, copy):
    project = PlainProject(store.root.parent, entry(copy, tables=FEW)).add("a", None)
    commit(store, "b", DAY, analysis(1))
    rows_sent(store, copy)
    before, last = stored(store, FEW), complete_for(copy)
    with store.run("backfill"):
        commit(store, "a", DAY, analysis(2))

    publish_and_die(project)

    is_one_transaction = "schema" in copy.entry
    assert not differing(copy, before | ({} if is_one_transaction else stored(store, ["fits"])))
    assert complete_for(copy) == last
    assert "The copy copy is 1 run and 3 commits behind" in project("status").stdout
    # Against the last complete commit this is no change, but one table has moved on since.
    commit(store, "a", DAY, analysis(1))
    store.compact(timedelta(0))
    assert rows_sent(store, copy) == (0 if is_one_transaction else 1)


@in_folder
def test_a_kill_during_a_tables_first_write_leaves_it_ours(store, copy):
    publish_and_die(PlainProject(store.root.parent, entry(copy, tables=FEW)).add("a", None))
    assert Path(copy.place, "forecasts").is_dir()
    assert rows_sent(store, copy) == 2


def test_an_outage_makes_the_run_partial_and_the_next_run_catches_up(
    request, new_copy, tmp_path, monkeypatch
):
    copies = {kind: new_copy(request, kind) for kind in ("postgresql", "s3", "folder")}
    tables, server = ["forecasts", "observations", "runs"], copies["postgresql"].server
    project = PlainProject(tmp_path, "".join(entry(one, kind, tables=tables) for kind, one in copies.items()))
    project.add("oil", prices())
    assert runs.monitor(project, "2010-10-31").ok

    server.stop()
    try:
        with servers.refusing_port() as port, monkeypatch.context() as patch:
            for name, value in servers.s3_environment(port).items():
                patch.setenv(name, value)
            done = project("run", "--as-of", "2010-11-30")
    finally:
        server.start("fsync=off")

    assert done.status == 1
    ((status, message),) = project.rows("SELECT status, message FROM runs WHERE as_of = '2010-11-30'")
    assert status == "partial"
    assert "the copy s3 was not updated: it can't be reached" in message
    assert not differing(copies["folder"], stored(project.store, tables))
    shown, metrics = project("status"), project("status", "--format", "prometheus").stdout
    assert shown.status == 1
    assert re.search("The copy postgresql is 1 run and .* behind.* it can't be reached", shown.stdout)
    assert "The copy folder is up to date." in shown.stdout
    assert 'foreshock_copy_lag_runs{copy="s3"} 1.0' in metrics
    notes = [file.read_text() for file in project.store.root.glob("notes/*.json")]
    assert_nothing_private(done.stdout, done.stderr, message, shown.stdout, metrics, *notes)

    project.store.compact(timedelta(0))
    assert runs.monitor(project, "2010-12-31").ok
    assert not any(differing(copy, stored(project.store, tables)) for copy in copies.values())
    assert project("status").status == 0


@pytest.mark.parametrize(
    ("copy", "variable", "old", "new", "cause"),
    [
        ("postgresql", "WAREHOUSE", "@", "-wrong@", "it refused the login"),
        ("postgresql", "WAREHOUSE", "_db", "_db_2", "its database does not exist"),
        ("postgresql", "WAREHOUSE", "@", "%zz@", "its address is malformed"),
        ("postgresql", "WAREHOUSE", "_db", "_db?sslmode=made_up_user", "its address is malformed"),
        ("s3", "AWS_SECRET_ACCESS_KEY", "secret", "secret-2", "it refused the credentials"),
    ],
    indirect=["copy"],
)
def test_a_wrong_login_is_explained_without_it(store, copy, variable, old, new, cause, monkeypatch, capfd):
    monkeypatch.setenv(variable, os.environ[variable].replace(old, new))
    done = attempt(store, copy)
    assert not done.ok
    assert cause in done.message
    assert_nothing_private(done.message, *capfd.readouterr())


@pytest.mark.usefixtures("s3")
def test_a_missing_bucket_is_explained(store):
    done = publish_to(store, Target(to=f"s3://{servers.BUCKET}-2/lake", tables=FEW))
    assert "its bucket does not exist" in done.message


def test_a_table_of_somebody_elses_is_never_touched(store, copy):
    copy.add_foreign_table("forecasts")
    for afresh in (False, True):
        assert "a table forecasts that Foreshock did not make" in attempt(store, copy, afresh=afresh).message
    assert rows_sent(store, copy, ["fits"]) == 1
    assert copy.read(["forecasts"]) == {"forecasts": [{"mine": 1}]}


@in_folder
def test_a_folder_of_other_files_is_never_made_a_table(store, copy):
    (mine := Path(copy.place, "fits", "year=2020")).mkdir(parents=True)
    (mine / "mine.parquet").touch()
    assert "a table fits that Foreshock did not make" in attempt(store, copy).message
    assert len(list(Path(copy.place).rglob("*"))) == 3


@in_each_format
def test_only_afresh_lets_a_restored_backup_replace_a_later_copy(store, copy, tmp_path):
    backup = Store.open(shutil.copytree(store.root, tmp_path / "backup"))
    with store.run("monitor"):
        commit(store, "b", DAY, analysis(2))
    rows_sent(store, copy)
    assert "`foreshock publish copy --afresh` replaces it" in attempt(backup, copy).message
    assert not differing(copy, stored(store, FEW))
    assert rows_sent(backup, copy, afresh=True) == 3


@in_folder
@pytest.mark.parametrize("lost", ["notes", "holds"])
def test_a_store_that_has_lost_its_notes_or_holds_sends_whole_tables(store, copy, lost):
    rows_sent(store, copy)
    shutil.rmtree(store.root / lost)
    commit(store, "b", DAY, analysis(2))
    store.compact(timedelta(0))
    assert rows_sent(store, copy) == 6


@in_each_format
@pytest.mark.parametrize(("default", "sent"), [(None, 1), ("filled in", 2)])
def test_a_new_releases_column_is_added(store, copy, default, sent, monkeypatch, request):
    rows_sent(store, copy, ["fits"])
    columns = (*TABLES["fits"].columns, Column("novelty", "VARCHAR", "It's new.", default))
    request.addfinalizer(views.all_views.cache_clear)
    monkeypatch.setitem(TABLES, "fits", replace(TABLES["fits"], columns=columns))
    views.all_views.cache_clear()
    put(store, "fits", [{"series_id": "b", "as_of": DAY, "novelty": "yes"}])
    assert rows_sent(store, copy, ["fits"]) == sent


@in_postgresql
def test_postgresql_gets_types_and_comments(store, copy):
    rows_sent(store, copy)
    query = f"""
        SELECT attname, format_type(atttypid, atttypmod), col_description(attrelid, attnum)
        FROM pg_attribute WHERE attrelid = '"{copy.schema}".forecasts'::regclass AND attnum > 0
        ORDER BY attnum
    """
    found = [line.split("|", 2) for line in copy.server.psql("-c", query).splitlines()]
    assert [(name, comment) for name, _, comment in found] == [
        (column.name, column.comment) for column in TABLES["forecasts"].columns
    ]
    types = {name: kind for name, kind, _ in found}
    expected = {"as_of": "date", "horizon": "integer", "late": "boolean", "quantiles": "double precision[]"}
    assert expected.items() <= types.items()


@in_postgresql
def test_a_users_view_and_column_in_postgresql_survive_afresh(store, copy):
    rows_sent(store, copy)
    schema = f'"{copy.schema}"'
    copy.server.psql("-c", f"ALTER TABLE {schema}.fits ADD mine int")
    copy.server.psql("-c", f"CREATE VIEW {schema}.theirs AS SELECT loglik, mine FROM {schema}.fits")
    commit(store, "a", DAY, analysis(5))
    assert attempt(store, copy, afresh=True).ok
    assert copy.server.psql("-c", f"TABLE {schema}.theirs") == "5|\n"


@in_postgresql
def test_a_dropped_table_is_made_again(store, copy):
    rows_sent(store, copy)
    copy.server.psql("-c", f'DROP TABLE "{copy.schema}".forecasts')
    assert rows_sent(store, copy) == 2


@in_postgresql
def test_a_nul_character_does_not_stop_postgresql(store, copy):
    put(store, "fits", [{"series_id": "a", "as_of": DAY, "warnings": "x\0y"}])
    assert attempt(store, copy).ok
    assert copy.read(["fits"])["fits"][0]["warnings"] == "x\N{REPLACEMENT CHARACTER}y"


@in_folder
def test_a_delta_table_has_comments_and_asks_little_of_its_readers(store, copy):
    rows_sent(store, copy)
    log = Path(copy.place, "fits", "_delta_log", f"{0:020}.json").read_text().splitlines()
    actions = {name: action for line in log for name, action in json.loads(line).items()}
    assert actions["protocol"]["minReaderVersion"] == 1
    fields = json.loads(actions["metaData"]["schemaString"])["fields"]
    assert [field["metadata"]["comment"] for field in fields] == [
        one.comment for one in TABLES["fits"].columns
    ]


@pytest.mark.parametrize("copy", ["s3"], indirect=True)
def test_daily_runs_leave_few_files(store, copy, monkeypatch):
    from pyarrow.fs import FileSelector

    # The days pass at once here.
    monkeypatch.setattr(delta, "RETENTION", dict.fromkeys(delta.RETENTION, "interval 0 seconds"))
    monkeypatch.setattr(delta, "VERSIONS_PER_UPKEEP", 5)
    for offset in range(1, 13):
        commit(store, "a", day(offset), analysis(offset))
        assert attempt(store, copy, ["fits"]).ok
    assert rows_sent(store, copy, ["fits"]) == 0
    lake = delta.DeltaLake(copy.place, is_s3=True)
    for name in ("fits", CONTENTS):
        # Without upkeep, each day would leave a file of rows and one of the log.
        files = lake._files(name).get_file_info_selector(FileSelector("", recursive=True))
        assert sum(one.is_file for one in files) < 16


@in_folder
def test_the_manuals_consumer_reads_each_runs_rows_once(store, copy):
    names, seen = {}, set()
    exec(re.search(r"```py\n(.*?)```", (ROOT / "docs/publish.md").read_text(), re.DOTALL)[1], names)

    def news():
        assert attempt(store, copy, ["runs", "fits"]).ok
        return names["new_rows"](copy.place, "fits", seen)["loglik"].to_list()

    for value, offset in ((2, 1), (3, -9)):
        with store.run("backfill") as run:
            batch = Batch()
            batch.results("a", day(offset), analysis(value))
            run.commit(batch)
            assert news() == []
        assert news() == [value]
    assert news() == []


@in_postgresql
def test_the_manuals_queries_run_in_postgresql(store, copy):
    figures = {"model": "ensemble", "horizon": 1, "confidence": 0.99}
    for offset in (0, 1):
        commit(store, "a", day(offset), [*analysis(1), ("risk", figures | {"value_at_risk": 2.5 + offset})])
    rows_sent(store, copy, ["risk", "overview"])
    page = (ROOT / "docs/publish.md").read_text()
    history, current = re.findall(r"```\w+\n((?:--|SELECT).*?)```", page, re.DOTALL)
    current = re.sub(r"\{\{ source\('foreshock', '(\w+)'\) \}\}", r"\1", current)
    found = copy.server.psql("-c", f'SET search_path = "{copy.schema}"', "-c", history, "-c", current)
    assert sorted(found.split()) == ["a|2024-01-31|2.5|", "a|2024-02-01|3.5|", "a|ok|2024-02-01|3.5"]


@in_postgresql
def test_postgresql_loads_an_export_as_it_was(store, copy):
    awkward = {"series_id": '=a,"b"\r\n\\', "as_of": DAY, "quantiles": [0.1 + 0.2, None], "note": ""}
    put(store, "forecasts", [awkward])
    project = PlainProject(store.root.parent).add("a", None)
    written = project("export", "--from", DAY, "--format", "postgresql-csv").stdout.strip()
    schema = f'CREATE SCHEMA "{copy.schema}"; SET search_path = "{copy.schema}"'
    copy.server.psql("-c", schema, "-f", "load.sql", cwd=project.folder / written)
    assert not differing(copy, stored(store, FEW))


def test_the_default_is_every_table_with_observations_and_overview():
    assert set(DEFAULT_TABLES) == {*TABLES, "observations", "overview"}
    assert DEFAULT_TABLES[-1] == "runs"
