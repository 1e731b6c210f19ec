"""What happens when a provider's file is missing."""

import pytest

from support.data import data_file

MESSAGE = "imf/absent.xls is not in the folder that FORESHOCK_DATA names"


def test_a_test_is_skipped():
    with pytest.raises(pytest.skip.Exception, match=MESSAGE):
        data_file("imf/absent.xls")


def test_a_benchmark_stops_with_a_plain_message(monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    # A skip that got out of here would hide the failure.
    with pytest.raises((SystemExit, pytest.skip.Exception), match=MESSAGE) as stopped:
        data_file("imf/absent.xls")
    assert stopped.type is SystemExit
