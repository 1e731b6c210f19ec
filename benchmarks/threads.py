"""A backfill of nickel's last 190 months on two threads against one.

The flow is timed without Prefect's start and the report, which no thread count changes.
"""

import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from foreshock.cli.common import importing
from foreshock.core import Marst
from foreshock.flows.progress import Listener, listener
from foreshock.flows.server import prefect_server
from foreshock.tasks.analyses import order
from support.data import nickel

from .backfill import DEFAULTS, ORIGINS, span
from .fits import MARST
from .projects import write_project
from .timing import duration, print_table

TARGET, ROUNDS = 1.7, 3
SETTINGS = {"default settings": DEFAULTS, "order (1,1)": DEFAULTS | {"marst": {"order": [1, 1]}}}


class Stopwatch(Listener):
    def __init__(self) -> None:
        self.began: dict[str, float] = {}

    def begin(self, stage: str, total: int | None = None) -> None:
        self.began[stage] = time.perf_counter()


def seconds(settings: dict, threads: int, origins: int = ORIGINS) -> tuple[float, float]:
    """Return the time of the whole flow, and of the stage that analyses and commits the dates."""
    from foreshock.flows.backfill import backfill

    # Otherwise a later round would find the orders chosen.
    order._selector.cache_clear()
    listener.set(watch := Stopwatch())
    with tempfile.TemporaryDirectory() as folder:
        config = write_project(Path(folder), {"nickel": (nickel(), settings)}, compute={"threads": threads})
        started = time.perf_counter()
        backfill(str(config), *span(origins), report=False)
        return time.perf_counter() - started, watch.began["Scoring"] - watch.began["Analysing dates"]


def stolen_seconds() -> float:
    """Return how long a virtual machine's host has kept its cores waiting; 0 where that is not known."""
    counters = Path("/proc/stat")
    return int(counters.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if counters.exists() else 0.0


def kernels_alone(threads: int) -> float:
    """Return the time of fits so long that they hardly hold the GIL: the most that the machine gives."""
    samples = [Marst(1, 1).simulate(MARST, 20_000, seed) for seed in range(24)]
    with ThreadPoolExecutor(threads) as pool:
        started = time.perf_counter()
        list(pool.map(Marst(1, 1).fit, samples))
        return time.perf_counter() - started


def row(name: str, times: np.ndarray, stolen: str = "") -> list[str]:
    """`times` alternate between one thread and two, since the machine's speed drifts."""
    one, two = times[::2], times[1::2]
    ratios = one / two
    measured = f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
    verdict = "met" if np.median(ratios) >= TARGET else "MISSED"
    return [name, duration(np.median(one)), duration(np.median(two)), measured, verdict, stolen]


def rows() -> Iterator[list[str]]:
    with importing():
        seconds(DEFAULTS, 2, origins=4)
    for name, settings in SETTINGS.items():
        stolen = stolen_seconds()
        flow, analyses = np.transpose([seconds(settings, threads) for threads in (1, 2) * ROUNDS])
        yield row(f"{name}: the flow", flow, f"{(stolen_seconds() - stolen) / flow.sum():.1%}")
        yield row(f"{name}: its analyses and commits", analyses)
    yield row("baseline: long fits alone", np.array([kernels_alone(threads) for threads in (1, 2) * ROUNDS]))


if __name__ == "__main__":
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "ERROR")
    with prefect_server():
        head = ["backfill", "one thread", "two", "times faster", f"at least {TARGET}", "taken by the host"]
        print_table(head, rows())
