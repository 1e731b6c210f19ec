import re
from dataclasses import dataclass, fields, replace
from datetime import date
from pathlib import Path

import pytest

from foreshock import tasks
from foreshock.config import SeriesConfig, series_config
from foreshock.tasks.prepare.sample import Sample
from foreshock.tasks.prepare.stages import prepare
from foreshock.tasks.run import method_hash as methods
from foreshock.tasks.run.fingerprint import (
    BEFORE_ANALYSIS,
    DATA,
    METHOD,
    SETTINGS,
    UNREAD,
    differences,
    fingerprint,
)
from support.data import ROOT
from support.flows import prices

DAY = date(2010, 6, 30)
KEYS = {
    "id": "oil",
    "kind": "commodity",
    "source": {"type": "file", "path": "a"},
    "analyses": ["marst", "mar"],
}
USUAL = series_config(**KEYS)
SAMPLE = prepare(prices(), USUAL, DAY)


@pytest.mark.parametrize(
    ("observations", "keys", "day", "causes"),
    [
        (prices(), {"id": "gas", "source": {"type": "file", "path": "b"}}, DAY, []),
        (prices(), {}, date(2010, 7, 30), []),
        (prices().mask(prices().index > "2010-06-30", 1.0), {}, DAY, []),
        (prices(), {"volume": {"bootstrap": 77}, "predictability": {"order": 2}}, DAY, []),
        (prices(), {"marst": {"baselines": ["arima"]}, "analyses": ["mar", "marst"]}, DAY, []),
        (prices(), {"start": "1990-01-01", "end": "2030-01-01", "frequency": "monthly"}, DAY, []),
        (prices(), {}, date(2010, 7, 31), [DATA]),
        (prices(), {"start": "2002-01-01"}, DAY, [DATA]),
        (prices().mask(prices().index == "2003-06-30", lambda p: p + 1e-9), {}, DAY, [DATA]),
        (prices(), {"transform": "none"}, DAY, [DATA, SETTINGS]),
        (prices(), {"marst": {"horizons": [2]}}, DAY, [SETTINGS]),
        (prices(), {"analyses": ["marst"]}, DAY, [SETTINGS]),
    ],
)
def test_only_what_could_change_a_result_counts(observations, keys, day, causes):
    settings = series_config(**KEYS | keys)
    after = fingerprint(prepare(observations, settings, day), settings)
    assert differences(fingerprint(SAMPLE, USUAL), after) == causes


def test_a_key_counts_as_soon_as_one_analysis_reads_it():
    keys = KEYS | {"analyses": ["marst", "baselines"]}
    assert fingerprint(SAMPLE, series_config(**keys, marst={"baselines": ["arima"]})) != fingerprint(
        SAMPLE, series_config(**keys)
    )


def test_keys_and_fields_that_are_added_later_count():
    class Later(SeriesConfig):
        knob: int = 0

    @dataclass(frozen=True)
    class Richer(Sample):
        others: object = None

    assert fingerprint(SAMPLE, Later(**KEYS)) != fingerprint(SAMPLE, Later(**KEYS, knob=1))
    known = {field.name: getattr(SAMPLE, field.name) for field in fields(SAMPLE)}
    others = [None, {"gas": prices()}, {"gas": prices(seed=1)}, {"tin": prices()}, prices().to_frame("zinc")]
    assert len({fingerprint(Richer(**known, others=one), USUAL) for one in others}) == len(others)
    for name in known:
        assert fingerprint(replace(SAMPLE, **{name: "other"}), USUAL) != fingerprint(SAMPLE, USUAL)


def test_the_keys_that_are_left_out_exist_and_no_analysis_reads_those_of_preparation():
    for key in BEFORE_ANALYSIS.union(*UNREAD.values()):
        table = USUAL
        for name in key.split("."):
            table = getattr(table, name)
    folders = [
        path for path in Path(tasks.__path__[0]).iterdir() if path.name not in methods._AROUND_ANALYSES
    ]
    code = "".join(path.read_text() for folder in folders for path in folder.rglob("*.py"))
    read = set(re.findall(r"study\.settings\.(\w+)", code))
    assert "marst" in read
    assert read.isdisjoint(BEFORE_ANALYSIS)


def test_a_fingerprint_of_the_first_release_means_other_methods():
    assert differences("0" * 32, fingerprint(SAMPLE, USUAL)) == [METHOD]


MODULE = '''"""A model."""
from ..drawing import charts
from ..helpers.sums import total

class Fit:
    def value(self):
        """The value."""
        return total(1)  # one

    def plot(self):
        return charts.line("Title")
'''


@pytest.mark.parametrize(
    ("file", "old", "new", "same"),
    [
        ("core/fit.py", "# one", "# uno\n\n", True),
        ("core/fit.py", "The value.", "Its worth.", True),
        ("core/fit.py", '"""A model."""', "", True),
        ("core/fit.py", "Title", "Heading", True),
        ("core/fit.py", "import charts", "import charts, marks", True),
        ("drawing/charts.py", "1", "2", True),
        ("helpers/unused.py", "1", "2", True),
        ("core/fit.py", "total(1)", "total(2)", False),
        ("helpers/sums.py", "1", "2", False),
    ],
)
def test_the_methods_are_the_code_that_computes(tmp_path, file, old, new, same):
    for name in ("core/fit.py", "drawing/charts.py", "helpers/sums.py", "helpers/unused.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(MODULE if name == "core/fit.py" else "x = 1")
    before = methods.code_hash([tmp_path / "core"])
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    assert (methods.code_hash([tmp_path / "core"]) == before) is same


def test_a_change_to_reading_scoring_or_reporting_is_no_change_of_methods(monkeypatch):
    hashed, essence = [], methods._essence
    monkeypatch.setattr(methods, "_essence", lambda path: hashed.append(path) or essence(path))
    methods.method_hash.__wrapped__()
    folders = {folder.name for path in hashed for folder in path.relative_to(ROOT).parents}
    assert folders >= {"core", "analyses", "forecasters"}
    assert not folders & {"reader", "ingest", "scoring", "alerts", "run", "report", "cli"}


def test_a_library_counts_by_its_minor_version(monkeypatch):
    monkeypatch.setattr(methods, "code_hash", lambda *_: "code")
    found = []
    for release in ("2.3.1", "2.3.4", "2.4.0"):
        monkeypatch.setattr(methods, "version", lambda name, release=release: release)
        found.append(methods.method_hash.__wrapped__())
    assert found[0] == found[1] != found[2]
