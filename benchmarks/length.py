"""Every kind of fit against itself on a series ten times as long."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from foreshock.core import AllPass, Lad, Mar, Marst, NoninvertibleArma, StableAllPass

from .fits import MARST
from .timing import duration, print_table, race

MOST_GROWTH = 12
LENGTHS = (400, 4000)
#: The steps that a search takes vary from series to series, so each time is that of several.
SERIES = 5
STABLE = {"alpha": 1.6, "beta": 0.3, "sigma": 1}
MODELS = {
    "MARST(1,1)": (Marst(1, 1), MARST),
    "MAR(1,1)": (Mar(1, 1), {"const": 0, "phi1": 0.3, "psi1": 0.8, "sigma": 1, "nu": 3}),
    "noninvertible ARMA(1,1)": (NoninvertibleArma(1, 1), {"a1": 0.8, "b1": 0.7, "sigma": 1, "nu": 5}),
    "all-pass(1)": (AllPass(1), {"a1": 0.5, "sigma": 1, "nu": 5}),
    "stable MAR(1,1)": (Mar(1, 1, "stable"), {"const": 0, "phi1": 0.3, "psi1": 0.8, **STABLE}),
    "stable ARMA(1,1)": (NoninvertibleArma(1, 1, "stable"), {"a1": 0.7, "b1": 0.3, "mu": 0, **STABLE}),
    "stable AR(1) with all-pass errors": (StableAllPass(1), {"theta1": 0.5, "eta1": 0.5, "mu": 0, **STABLE}),
    "LAD ARMA(1,1), four splits": (Lad(1, 1), {"ar1": 2.0, "ma1": 0.4, "mu": 0, **STABLE, "beta": 0}),
}


def peak_memory(work: Callable[[], object]) -> int:
    """The kernels allocate nothing, so NumPy's accounting sees all of a fit's memory."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def fit_all(model, samples: list[np.ndarray]) -> None:
    for y in samples:
        model.fit(y)


def against_length() -> Iterator[list[str]]:
    for name, (model, params) in MODELS.items():
        for length in LENGTHS:
            short, long = (
                partial(fit_all, model, [model.simulate(params, n, seed) for seed in range(SERIES)])
                for n in (length, 10 * length)
            )
            times = race(short, long, rounds=3)
            growth = times[1] / times[0], peak_memory(long) / peak_memory(short)
            verdict = "met" if max(growth) <= MOST_GROWTH else "MISSED"
            yield [name, f"{length:,}", duration(times[0] / SERIES), *(f"{g:.1f}" for g in growth), verdict]


if __name__ == "__main__":
    head = ["fit", "length", "time", "time at 10 times the length", "memory", f"at most {MOST_GROWTH}"]
    print_table(head, against_length())
