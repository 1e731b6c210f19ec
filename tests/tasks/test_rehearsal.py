import subprocess
import sys

import pytest

from foreshock.core import kernel_cache
from foreshock.core.rehearsals import REHEARSALS
from foreshock.tasks import rehearsal
from foreshock.tasks.analyses import ANALYSES


@pytest.fixture
def started(monkeypatch):
    """The processes that are started on a machine with two cores."""
    processes, popen = [], subprocess.Popen
    monkeypatch.setattr(rehearsal, "usable_cores", lambda: 2)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: processes.append(popen(*a, **k)) or processes[-1]
    )
    return processes


def test_after_every_rehearsal_no_analysis_is_cold_and_no_process_starts(started):
    for rehearse in REHEARSALS.values():
        rehearse()
    assert rehearsal.cold_modules(ANALYSES) == []
    with rehearsal.rehearsing(ANALYSES):
        assert started == []


def test_a_rehearsal_compiles_what_the_analysis_then_loads(tmp_path, monkeypatch, started):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: tmp_path / "foreshock")
    assert rehearsal.cold_modules(["bubble"]) == ["optimise", "explosive"]
    monkeypatch.setattr(rehearsal, "cold_modules", lambda _: ["explosive"])
    with rehearsal.rehearsing(["bubble"]):
        assert started[0].wait() == 0

    code = """
import numpy as np
from foreshock.core import bsadf, explosive
bsadf(np.random.default_rng(1).normal(size=40).cumsum())
print(sum(explosive._at_every_date.stats.cache_hits.values()))
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "1\n"


def test_a_rehearsal_ends_with_its_command(monkeypatch, started):
    monkeypatch.setattr(rehearsal, "cold_modules", lambda _: ["optimise"])
    with pytest.raises(KeyboardInterrupt), rehearsal.rehearsing(["marst"]):
        raise KeyboardInterrupt
    assert started[0].returncode < 0
