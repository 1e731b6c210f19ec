from datetime import date

from foreshock.config import series_config
from foreshock.core.errors import TooShortError
from foreshock.tasks.run import analyse as boundary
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
    monkeypatch.setattr(boundary, "load", lambda method: analyses[method.name])

    rows = boundary.analyse(prices().drop("2009-05-31"), settings(analyses=list(analyses)), DAY)

    assert [table for table, _ in rows if table != "analysis_status"] == ["fits", "verdicts"]
    failed, skipped, ok = (
        (row["status"], row["message"]) for table, row in rows if table == "analysis_status"
    )
    assert failed == ("failed", "ZeroDivisionError: by zero")
    assert skipped == ("skipped", "GARCH needs at least 500 observations, but there are 114")
    assert ok[0] == "ok"
    assert "1 observation is missing" in ok[1]


def test_an_unexpected_error_keeps_its_traceback_and_shows_it_when_debugging(monkeypatch, caplog):
    def marst(study):
        return {}["no such key"]

    monkeypatch.setattr(boundary, "load", lambda name: marst)
    monkeypatch.delenv("FORESHOCK_DEBUG", raising=False)
    [(_, row)] = boundary.analyse(prices(), settings(analyses=["marst"]), DAY)
    assert 'return {}["no such key"]' in row["traceback"]
    assert not caplog.text

    monkeypatch.setenv("FORESHOCK_DEBUG", "1")
    boundary.analyse(prices(), settings(analyses=["marst"]), DAY)
    assert 'return {}["no such key"]' in caplog.text
