"""Stored results are redone only for a new version, so results must not change without one."""

import json

import pytest

from foreshock.registry.analyses import methods
from support.pinned import changed, file_of, results


@pytest.mark.parametrize("method", methods(), ids=lambda method: file_of(method).stem)
def test_results_change_only_with_the_version(method):
    pinned = json.loads(file_of(method).read_text())
    assert method.version == pinned["version"], "pin the new version's results; see tests/support/pinned.py"
    assert changed(pinned["results"], results(method)) == [], "raise the method's version"


PINNED = [{"forecasts": ["horizon", "q50"]}, [1, 300.0], [3, 310.0]]


def test_a_change_in_the_fourth_digit_is_noticed():
    assert changed(PINNED, [PINNED[0], [1, 300.1], [3, 310.0]]) == [("forecasts", 1, "q50")]


def test_two_horizons_that_swap_their_figures_are_noticed():
    assert len(changed(PINNED, [PINNED[0], [1, 310.0], [3, 300.0]])) == 2


def test_a_further_row_is_noticed_and_a_further_column_is_not():
    assert changed(PINNED, [*PINNED, [6, 320.0]])
    assert not changed(PINNED, [{"forecasts": ["horizon", "q50", "q95"]}, [1, 300.0, 1.0], [3, 310.0, 2.0]])
