"""Timing two things against each other on a machine whose speed drifts."""

import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np


def race(
    ours: Callable[[], object], baseline: Callable[[], object], rounds: int = 5, repeats: int = 1
) -> tuple[float, float]:
    """Return the median seconds of each, after a warm-up, in alternating rounds of `repeats` of ours."""
    ours(), baseline()
    times = [(_seconds(ours, repeats), _seconds(baseline, 1)) for _ in range(rounds)]
    first, second = np.median(times, axis=0)
    return float(first), float(second)


def fastest(work: Callable[[], object], rounds: int = 3) -> float:
    return min(_seconds(work, 1) for _ in range(rounds))


def _seconds(work: Callable[[], object], repeats: int) -> float:
    started = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - started) / repeats


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


def spread(ratios: np.ndarray) -> str:
    return f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (head, ["---"] * len(head)):
        print(f"| {' | '.join(row)} |")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
