from datetime import date

import pytest

from foreshock.config import series_config
from foreshock.core.errors import TooShortError
from foreshock.tasks.prepare.stages import prepare
from foreshock.tasks.run import analyse as boundary
from foreshock.tasks.run import fingerprint as hashing
from support.flows import prices

DAY = date(2010, 6, 30)


def settings(**keys):
    return series_config(**{"id": "oil", "kind": "commodity", "source": {"type": "file", "path": "a"}} | keys)


def test_each_analysis_fails_alone_and_keeps_the_rows_that_it_had_made(monkeypatch):
    def marst(study):
        yield "fits", {"model": "marst"}
        raise ZeroDivisionError("by zero")

    def baselines(study):
        raise TooShortError("GARCH", 500, 114)

    analyses = {"marst": marst, "baselines": baselines, "bubble": lambda study: [("verdicts", {})]}
    monkeypatch.setattr(boundary, "load", analyses.get)

    rows = boundary.analyse(prices().drop("2009-05-31"), settings(), DAY)

    assert [table for table, _ in rows if table != "analysis_status"] == ["fits", "verdicts"]
    failed, skipped, ok = (
        (row["status"], row["message"]) for table, row in rows if table == "analysis_status"
    )
    assert failed == ("failed", "ZeroDivisionError: by zero")
    assert skipped == ("skipped", "GARCH needs at least 500 observations, but there are 114")
    assert ok[0] == "ok"
    assert "1 observation is missing" in ok[1]


@pytest.mark.parametrize(
    ("observations", "keys", "day", "same"),
    [
        (prices(), {"id": "gas", "source": {"type": "file", "path": "b"}}, DAY, True),
        (prices(), {}, date(2010, 7, 30), True),
        (prices().mask(prices().index > "2010-06-30", 1.0), {}, DAY, True),
        (prices(), {}, date(2010, 7, 31), False),
        (prices().mask(prices().index == "2003-06-30", lambda p: p + 1e-9), {}, DAY, False),
        (prices(), {"transform": "none"}, DAY, False),
        (prices(), {"marst": {"horizons": [2]}}, DAY, False),
    ],
)
def test_the_fingerprint_follows_the_sample_and_the_settings(observations, keys, day, same):
    before = hashing.fingerprint(prepare(prices(), settings(), DAY), settings())
    after = hashing.fingerprint(prepare(observations, settings(**keys), day), settings(**keys))
    assert (after == before) is same


def test_the_fingerprint_follows_the_code(tmp_path, monkeypatch):
    monkeypatch.setattr(hashing, "__file__", str(tmp_path / "tasks" / "run" / "fingerprint.py"))
    monkeypatch.setattr(hashing, "_code_hash", hashing._code_hash.__wrapped__)
    kernel, sample, found = tmp_path / "core" / "stable" / "law.py", prepare(prices(), settings(), DAY), set()
    kernel.parent.mkdir(parents=True)
    for text in ("x = 1", "x = 2"):
        kernel.write_text(text)
        found.add(hashing.fingerprint(sample, settings()))
    assert len(found) == 2
