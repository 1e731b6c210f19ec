"""A few of the random histories that `python -m benchmarks.mornings` plays a thousand of."""

import pytest

from foreshock.tasks import pipeline
from support.benchmarks import load

history, checks = load("mornings.history"), load("mornings.checks")
#: They share one market, whose tidy mornings are then played once.
SEEDS = [number * history.MARKETS for number in range(3)]


@pytest.mark.parametrize("seed", SEEDS)
def test_untidy_mornings_end_as_tidy_ones_do(seed):
    assert history.play(seed).total() > 2


def test_an_origin_whose_analysis_failed_is_judged_when_it_is_made():
    assert history.play(279)["fault"] == 1


def test_a_monitor_that_makes_up_for_nothing_is_caught(monkeypatch):
    monkeypatch.setattr(pipeline, "plan_missed", lambda *_: [])
    with pytest.raises(checks.BrokenPromiseError, match="has no"):
        history.play(SEEDS[0])
