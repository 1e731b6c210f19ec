"""Compiling on a second core.

numba compiles one kernel at a time, as an analysis reaches it. On a cold cache a second process meanwhile
rehearses the analysis' later steps on made-up data, and the first finds their kernels compiled. Neither
waits for the other, so the rehearsal changes the time of a first run and nothing else.
"""

import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.kernel_cache import is_cold

_CORE = Path(__file__).parents[1] / "core"

#: For each analysis, the modules of `core` whose kernels it reaches late, in the order of rehearsal.
_LATE_KERNELS = {
    "marst": ("optimise", "one_lead", "future_kernels"),
    "mar": ("optimise", "one_lead", "future_kernels"),
    "bubble": ("optimise", "explosive"),
    "baselines": ("optimise", "garch"),
    "predictability": ("optimise", "student_kernel", "student"),
    "noncausality": ("optimise", "stable/table", "deviations_kernel"),
    "stable_arma": ("optimise", "stable/table"),
    "lad": ("optimise", "deviations_kernel"),
}


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cold_modules(analyses: Iterable[str]) -> list[str]:
    late = dict.fromkeys(module for name in analyses for module in _LATE_KERNELS.get(name, ()))
    return [module for module in late if is_cold(_CORE / f"{module}.py")]


@contextmanager
def rehearsing(analyses: Iterable[str]) -> Iterator[None]:
    """Compile what these analyses lack in a process of its own, which ends with the block at the latest."""
    modules = cold_modules(analyses) if usable_cores() > 1 else []
    if not modules:
        yield
        return
    command = [sys.executable, "-P", "-m", f"{__package__.rpartition('.')[0]}.core.rehearsals", *modules]
    # In a process group of its own, it adds no traceback to the user's Ctrl-C.
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=0) as process:
        try:
            yield
        finally:
            process.kill()
