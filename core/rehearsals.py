"""The least work that compiles a module's kernels. Run as `python -m foreshock.core.rehearsals MODULE...`.

Each rehearsal imports what it needs, so that the first begins without waiting for pandas and SciPy.
"""

import gc
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .jit import Vector

if TYPE_CHECKING:
    from .arma import Errors


def _walk() -> Vector:
    return np.random.default_rng(0).standard_t(3, 32).cumsum()


def _optimiser() -> None:
    from .optimise import Search, advance, evaluate

    def run(search: Search) -> None:
        advance(search, 0.0)

    evaluate(run, np.zeros((1, 1)))


def _forecast(horizon: int) -> None:
    from .outlook import Outlook

    outlook = Outlook(np.empty(0), np.array([0.5]), 1.0, 3.0, np.ones(1), 0.0)
    outlook.forecast(horizon, 0, "auto").cdf(0.0)


def _explosive() -> None:
    from .explosive import bsadf

    bsadf(_walk())


def _garch() -> None:
    from .garch import fit_garch

    fit_garch(_walk())


def _student_law() -> None:
    from .student_kernel import student_objective

    student_objective(_walk(), np.ones(2), _walk(), np.ones(2))


def _iid(errors: "Errors") -> None:
    from .arma import Iid

    Iid(errors).fit(_walk())


def _stable_law() -> None:
    from .stable import logpdf

    logpdf(_walk(), 1.5, 0.0)


REHEARSALS: dict[str, Callable[[], None]] = {
    "optimise": _optimiser,
    "one_lead": lambda: _forecast(1),
    "future_kernels": lambda: _forecast(2),
    "explosive": _explosive,
    "garch": _garch,
    "student_kernel": _student_law,
    "student": lambda: _iid("t"),
    "deviations_kernel": lambda: _iid("laplace"),
    "stable/table": _stable_law,
}

if __name__ == "__main__":
    # The process is too short-lived for collecting the compiler's garbage to pay.
    gc.disable()
    for module in sys.argv[1:]:
        REHEARSALS[module]()
