"""Stored results are redone only for a new version, so results must not change without one."""

import json

import pytest

from foreshock.tasks.analyses import METHODS
from support.pinned import changed, file_of, results


@pytest.mark.parametrize("method", METHODS, ids=lambda method: file_of(method).stem)
def test_results_change_only_with_the_version(method):
    pinned = json.loads(file_of(method).read_text())
    assert method.version == pinned["version"], "pin the new version's results; see tests/support/pinned.py"
    assert changed(pinned["results"], results(method)) == [], (
        "raise its version in tasks/analyses/__init__.py"
    )


def test_a_change_in_the_fourth_digit_is_noticed():
    assert changed({"q50": [3, 300.0, 300.0], "verdict": "none"}, {"q50": [3, 300.1, 300.1]}) == [
        "q50",
        "verdict",
    ]
