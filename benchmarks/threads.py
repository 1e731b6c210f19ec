"""A backfill of nickel's last 190 months on two threads against one.

The flow is timed without Prefect's start and the report, which no thread count changes.
"""

import itertools
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from foreshock.cli.common import importing
from foreshock.flows.progress import Listener, listener
from foreshock.flows.server import prefect_server
from foreshock.tasks.analyses import order
from support.data import nickel

from .backfill import DEFAULTS, ORIGINS, span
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


def rows() -> Iterator[list[str]]:
    with importing():
        seconds(DEFAULTS, 2, origins=4)
    for name, settings in SETTINGS.items():
        times = np.array([seconds(settings, n) for _, n in itertools.product(range(ROUNDS), (1, 2))])
        for part, one, two in zip(("the flow", "its analyses"), times[::2].T, times[1::2].T, strict=True):
            ratios = one / two
            measured = f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
            verdict = "met" if np.median(ratios) >= TARGET else "MISSED"
            yield [f"{name}: {part}", duration(np.median(one)), duration(np.median(two)), measured, verdict]


if __name__ == "__main__":
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "ERROR")
    with prefect_server():
        print_table(["backfill", "one thread", "two", "times faster", f"at least {TARGET}"], rows())
