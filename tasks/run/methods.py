"""Which methods a series gets, and their functions."""

import threading
from collections.abc import Callable, Collection
from functools import partial
from importlib import import_module
from typing import Any, cast

from ...analyses import FORECAST_KEYS
from ...config import SeriesConfig
from ...config.series import KIND_DEFAULTS
from ...core.compiling.kernel_cache import is_cold as is_cold
from ...registry.analyses import PACKAGE, Method, methods
from ...registry.own import Own
from ..prepare.samples import viewed

#: A year of daily forecasts is a job of a few seconds for most models.
_OWN_ORIGINS = 260
_FINEST_FIRST = ("daily", "weekly", "irregular", "monthly", "quarterly", "annual", "sparse")
# SciPy's and numba's modules import each other in circles, which fails when two threads do it at once.
_importing = threading.Lock()


def methods_of(settings: SeriesConfig, frequency: str) -> tuple[Method, ...]:
    """Return the methods for a series whose observations have this frequency.

    A default that does not serve the series is left out. One that was asked for stays, to say why not.
    """
    has_defaults = settings.analyses == KIND_DEFAULTS[settings.kind]["analyses"]
    chosen: list[Method] = []
    for name in settings.all_analyses:
        by_default = has_defaults and name in settings.analyses
        if by_default and any(name in method.covers for method in chosen):
            continue
        named = [method for method in methods() if method.name == name]
        serving = [method for method in named if _serves(method, settings, frequency)]
        chosen += serving[:1] or ([] if by_default else named[-1:])
    names = {method.name for method in chosen}
    for method in (one for one in methods() if one.renews in names and one.name not in names):
        periods = viewed(settings, method.periods).frequency
        chosen += [method] if _is_finer(frequency, periods) and _serves(method, settings, frequency) else []
    own = [
        Own.named(one.name, one.path, one.options, one.time_limit) for one in settings.forecast.forecasters
    ]
    return (*chosen, *map(own_method, own))


def _is_finer(observed: str, configured: str) -> bool:
    return configured in _FINEST_FIRST[_FINEST_FIRST.index(observed) + 1 :]


def _serves(method: Method, settings: SeriesConfig, frequency: str) -> bool:
    if method.sample == "configured" and settings.frequency != "native":
        frequency = settings.frequency
    return settings.kind in (method.kinds or [settings.kind]) and frequency in (
        method.frequencies or [frequency]
    )


def input_ids(settings: SeriesConfig) -> list[str]:
    """Return the other series that a series' analyses may read."""
    names = settings.all_analyses
    reading = (one.inputs for one in methods() if one.inputs and (one.name in names or one.renews in names))
    return list(dict.fromkeys(name for inputs in reading for name in inputs(settings)))


def own_method(own: Own) -> Method:
    return Method(
        own.name,
        f"{PACKAGE}.own",
        own.version,
        FORECAST_KEYS,
        cumulates=True,
        most_origins=1 if own.refit == "always" else _OWN_ORIGINS,
        own=own,
        hashed_as="own",
    )


def load(method: Method) -> Callable[[Any], Any]:
    """Import an analysis when it is first needed: a run with nothing new never loads numba."""
    with _importing:
        module = import_module(method.module)
    function = partial(module.own, method.own) if method.own else getattr(module, method.name)
    return cast(Callable[[Any], Any], function)


def preload(names: Collection[str]) -> None:
    for method in methods():
        if method.name in names or method.renews in names:
            load(method)
