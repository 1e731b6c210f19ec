"""The analyses that a series can ask for."""

import threading
from importlib import import_module
from typing import TYPE_CHECKING, cast

from ...core.compiling.kernel_cache import is_cold as is_cold

if TYPE_CHECKING:
    from ..study import Analysis

#: Each analysis, and the module here that has a function of its name.
ANALYSES = {
    "predictability": "predictability",
    "noncausality": "infinite_variance.noncausality",
    "stable_arma": "infinite_variance.stable_arma",
    "lad": "infinite_variance.lad",
    "marst": "marst",
    "ensemble": "ensemble",
    "mar": "mar",
    "baselines": "baselines",
    "bubble": "bubble",
}

# SciPy's and numba's modules import each other in circles, which fails when two threads do it at once.
_importing = threading.Lock()


def load(name: str) -> "Analysis":
    """Import an analysis when it is first needed: a run with nothing new never loads numba."""
    with _importing:
        return cast("Analysis", getattr(import_module(f".{ANALYSES[name]}", __package__), name))
