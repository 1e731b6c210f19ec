"""What `[[publish]]`, `foreshock publish` and `status` do before any server is asked."""

import subprocess
import sys
from datetime import UTC, datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from foreshock.config.publish import Target
from foreshock.storage import Store
from foreshock.tasks.publish.addresses import address_of, explained
from foreshock.tasks.publish.delta import s3_options
from foreshock.tasks.publish.destination import PublishError
from support import runs
from support.flows import PlainProject, prices
from support.servers import require_modules


def project_with(folder, head):
    Store.create(folder / "store")
    return PlainProject(folder, head).add("oil", prices())


@pytest.mark.parametrize(
    ("head", "complaint"),
    [
        ('[[publish]]\nto = "postgresql://me:hidden@127.0.0.1/db"', "must hold no password"),
        ('[[publish]]\nto = "postgresql://127.0.0.1/db?password=hidden"', "must hold no password"),
        ('[[publish]]\nto = "host=127.0.0.1 user=hidden"', "must be a folder, an s3:// address or"),
        ('[[publish]]\nto = "mysql://127.0.0.1/hidden"', "must be a folder, an s3:// address or"),
        ('[[publish]]\nto = ["hidden"]', "must be a folder, an s3:// address or"),
        ('[publish]\nto = "hidden"', "start with the line [[publish]]"),
        ('[[publish]]\nto = "a/lake"\n[[publish]]\nto = "hidden/lake"', "2 entries that are called 'lake'"),
        ('[[publish]]\nto = "lake"\ntables = ["risks"]', "no table 'risks'; the nearest is 'risk'"),
        ('[[publish]]\nto = "lake"\nschemas = "hidden"', "the nearest valid key is 'schema'"),
    ],
)
@pytest.mark.parametrize("command", ["run", "publish"])
def test_a_wrong_entry_is_a_wrong_call_that_shows_no_address(tmp_path, head, complaint, command):
    done = project_with(tmp_path, head)(command)
    assert done.status == 2
    assert complaint in done.stderr
    assert "hidden" not in done.stderr


def test_publish_needs_a_copy_that_is_configured(tmp_path):
    assert "has no [[publish]] entry" in project_with(tmp_path, "")("publish").stderr
    done = project_with(tmp_path, '[[publish]]\nto = "lake"')("publish", "pond")
    assert (done.status, done.stderr) == (2, "error: a NAME must be one of the configured copies: lake\n")


@pytest.mark.parametrize(
    ("to", "cause"),
    [
        ("${NOT_SET}", "the environment variable NOT_SET is not set"),
        ("lake", "it needs deltalake; install Foreshock with its extra `delta`"),
        ("postgresql://127.0.0.1:1/db", "install Foreshock with its extra `postgresql`"),
    ],
)
def test_a_missing_variable_or_extra_fails_only_the_copy(tmp_path, monkeypatch, to, cause):
    for library in ("deltalake", "adbc_driver_postgresql"):
        monkeypatch.setitem(sys.modules, library, None)
    project = project_with(tmp_path, f'[[publish]]\nto = "{to}"')
    assert cause in runs.monitor(project, "2010-12-31").headline
    assert project.rows("SELECT status, (SELECT count(*) FROM forecasts) FROM runs") == [("partial", 1)]
    assert "has never been complete. The last attempt failed" in project("status").stdout


@pytest.mark.parametrize(
    ("to", "cause"), [("oil.csv/lake", "not a directory"), ("lake[1]", "square brackets")]
)
def test_a_folder_that_cannot_be_used_is_explained(tmp_path, to, cause):
    require_modules("deltalake")
    done = project_with(tmp_path, f'[[publish]]\nto = "{to}"')("publish")
    assert done.status == 1
    assert cause in done.stderr


def test_a_folder_is_beside_the_configuration(tmp_path):
    require_modules("deltalake")
    project = project_with(tmp_path / "project", '[[publish]]\nto = "out/lake"\ntables = ["series"]')
    done = PlainProject(tmp_path)("publish", "lake", "--afresh", "-c", project.path)
    assert done.stdout == "The copy lake is complete for commit 0: 0 rows sent to 1 table.\n"
    assert (project.folder / "out/lake/series/_delta_log").is_dir()


def test_the_libraries_are_not_loaded_without_a_copy():
    code = """
import sys, foreshock.cli.main, foreshock.pipeline, foreshock.tasks.run.health
assert "foreshock.tasks.publish.delta" in sys.modules
assert not {"deltalake", "adbc_driver_manager"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-P", "-c", code], check=True)


def test_a_password_from_the_environment_is_escaped(monkeypatch):
    monkeypatch.setenv("PASSWORD", "a@b/c")
    monkeypatch.setenv("PLACE", "127.0.0.1:1")
    target = Target(to="postgresql://me:${PASSWORD}@${PLACE}/db")
    assert address_of(target) == ("postgresql", "postgresql://me:a%40b%2Fc@127.0.0.1:1/db")


def test_an_unforeseen_error_keeps_no_piece_of_the_address(monkeypatch):
    monkeypatch.setenv("PLACE", "postgresql://anna:p%21ss@localhost:7/books")
    error = RuntimeError('odd reply of "localhost" (127.0.0.1) to Anna with p!ss, at http://127.0.0.1/x?y')
    assert explained(error, Target(to="${PLACE}")) == 'RuntimeError: odd reply of "…" (…) to … with …, at …'


def test_s3_without_credentials_is_refused_before_any_client_is_made():
    with pytest.raises(PublishError, match="set AWS_ACCESS_KEY_ID"):
        s3_options({"AWS_ENDPOINT_URL": "http://127.0.0.1:1"})


def test_status_for_prometheus_has_freshness_failures_and_lag(tmp_path):
    project = project_with(tmp_path, '[[publish]]\nto = "${NOT_SET}"').add("gone", None)
    runs.monitor(project, "2010-12-31")
    done = project("status", "--format", "prometheus")
    found = {
        (sample.name.removeprefix("foreshock_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(done.stdout)
        for sample in family.samples
    }
    expected = {
        ("healthy",): 0,
        ("last_run_status", "partial"): 1,
        ("series", "failed"): 1,
        ("series_healthy", "oil"): 1,
        ("series_healthy", "gone"): 0,
        ("series_last_observation_timestamp_seconds", "oil"): datetime(2010, 12, 31, tzinfo=UTC).timestamp(),
        ("copy_healthy", "NOT_SET"): 0,
        ("copy_lag_runs", "NOT_SET"): 1,
    }
    assert expected.items() <= found.items()
    assert 0 < found["copy_lag_seconds", "NOT_SET"] < 600
    assert done.status == 1
