"""An address is refused wherever a local file or folder is meant, and nothing is written."""

from pathlib import Path

import pytest

from foreshock.config import ConfigError, load_config, series_config
from foreshock.report import write_report
from foreshock.sources import SourceError, read_series
from foreshock.storage import Store, StoreError
from support.cli import foreshock
from support.store import DAY, analysis, project, publish

ADDRESSES = ["s3://bucket/x", "https://user:hush@example.org/x", "GS://b/x", "file:///x", "zip::s3://b/x"]
REFUSAL = "must be a local path"


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store = project(tmp_path)
    publish(store, "a", DAY, analysis(1))
    yield store
    assert not list(tmp_path.glob("*:"))


@pytest.mark.parametrize(
    "call", ["read", "analyze", "init -c", "run -c", "status -c", "demo --dir", "export --dir", "report -o"]
)
def test_a_command_refuses_it_as_a_wrong_call(call):
    result = foreshock(*call.split(), "s3://bucket/x")
    assert result.status == 2
    assert "(s3://...)" in result.stderr


@pytest.mark.parametrize("address", ADDRESSES)
def test_the_stores_key_refuses_it_without_showing_a_secret(address):
    config = Path("foreshock.toml")
    config.write_text(f'store = "{address}"\n{config.read_text()}')
    with pytest.raises(ConfigError, match=f"store {REFUSAL}") as refusal:
        load_config(config)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize("provider", ["file", "french", "imf", "nasa"])
def test_a_sources_path_refuses_it(provider):
    with pytest.raises(ConfigError, match=f'source.path {REFUSAL}.*type = "url"'):
        series_config(id="a", kind="price", source={"type": provider, "path": "https://example.org/a.csv"})


@pytest.mark.parametrize("given_as", [str, Path])
@pytest.mark.parametrize(
    ("function", "error"),
    [
        (load_config, ConfigError),
        (read_series, SourceError),
        (Store.create, StoreError),
        (Store.open, StoreError),
    ],
)
def test_a_function_refuses_it(function, error, given_as):
    with pytest.raises(error, match=REFUSAL):
        function(given_as("s3://bucket/x"))


def test_the_file_of_your_own_forecaster_refuses_it():
    forecast = {"forecasters": [{"name": "theta", "path": "s3://bucket/models.py:Theta"}]}
    with pytest.raises(ConfigError, match=REFUSAL):
        series_config(id="a", kind="price", source={"type": "file", "path": "a.csv"}, forecast=forecast)


def test_a_report_is_not_written_to_it(store):
    with pytest.raises(StoreError, match=REFUSAL):
        write_report(store, Path("s3://bucket/report.html"))


@pytest.mark.parametrize("name", ["prices 12:30.csv", "data/s3:/a.csv", "a:b/c.csv"])
def test_a_colon_elsewhere_makes_no_address(name):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("date,price\n2024-01-02,1.5\n")
    assert read_series(name).values.tolist() == [1.5]
