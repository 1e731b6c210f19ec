"""The analyses that a series can ask for, each with its version and the sample that it needs."""

import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, cast

from ...config import SeriesConfig
from ...config.series import KIND_DEFAULTS
from ...config.volume import VolumeSettings
from ...core.compiling.kernel_cache import is_cold as is_cold
from ...registry.own import Own
from ..prepare.samples import SampleName


@dataclass(frozen=True)
class Method:
    """How an analysis is done."""

    #: Its name in `analyses`, and that of its function.
    name: str
    #: Its module in this package.
    module: str
    #: Raise it whenever the results change, and only then: stored results of another version are redone.
    version: int | str
    #: The settings that it reads, beside those that make its sample.
    reads: tuple[str, ...] = ()
    sample: SampleName = "configured"
    #: Whether it forecasts a return's sum, and so sees the returns added up.
    cumulates: bool = False
    #: For a rolling analysis, the most origins to give it at once. Any other gets one date at a time.
    most_origins: int | None = None
    #: The only kinds and frequencies of observations that it serves. Without any, it serves all.
    kinds: tuple[str, ...] = ()
    frequencies: tuple[str, ...] = ()
    #: A user's forecaster, which `module` runs.
    own: Own | None = None
    #: Whether it takes about a second a date, so that a backfill gives it one date a month.
    is_slow: bool = False
    #: The default analyses that it makes needless.
    covers: tuple[str, ...] = ()

    def serves(self, settings: SeriesConfig, frequency: str) -> bool:
        kind = settings.kind
        if self.sample == "configured" and settings.frequency != "native":
            frequency = settings.frequency
        return kind in (self.kinds or [kind]) and frequency in (self.frequencies or [frequency])


FORECAST_KEYS = ("forecast.horizons", "forecast.fall")
_MARST = (*FORECAST_KEYS, "marst", "seasons", "verdicts")
_VOLUME = (*(f"volume.{key}" for key in VolumeSettings.model_fields if key != "dates"), "verdicts")
_UP_TO_MONTHLY = ("daily", "weekly", "irregular", "monthly")

#: Of several with one name, the first that serves a series is used.
METHODS = (
    Method("predictability", "predictability", 1, ("predictability", "verdicts"), is_slow=True),
    Method("noncausality", "infinite_variance.noncausality", 1, _VOLUME, is_slow=True),
    Method("stable_arma", "infinite_variance.stable_arma", 1, _VOLUME, is_slow=True),
    Method("lad", "infinite_variance.lad", 1, _VOLUME, is_slow=True),
    Method("marst", "marst", 2, _MARST),
    Method(
        "ensemble",
        "volume_forecast",
        1,
        (*FORECAST_KEYS, "volume.exchange", "volume.dates"),
        most_origins=2600,
        kinds=("volume",),
        frequencies=("daily",),
        covers=("baselines",),
    ),
    Method("ensemble", "ensemble", 2, (*_MARST, "leaders"), cumulates=True),
    Method("mar", "mar", 1, _MARST),
    Method("baselines", "baselines", 2, (*_MARST, "forecast.baselines"), cumulates=True),
    Method("bubble", "bubble", 2, _MARST),
    Method("crash_watch", "crash_watch", 1, sample="monthly", most_origins=1200, frequencies=_UP_TO_MONTHLY),
    Method("risk", "risk", 1, ("risk",), sample="daily", most_origins=6000, frequencies=("daily",)),
)

#: A year of daily forecasts is a job of a few seconds for most models.
_OWN_ORIGINS = 260
# SciPy's and numba's modules import each other in circles, which fails when two threads do it at once.
_importing = threading.Lock()


def methods_of(settings: SeriesConfig, frequency: str) -> tuple[Method, ...]:
    """Return the methods for a series whose observations have this frequency.

    A default that does not serve the series is left out. One that was asked for stays, to say why not.
    """
    by_default = settings.analyses == KIND_DEFAULTS[settings.kind]["analyses"]
    methods: list[Method] = []
    for name in settings.analyses:
        if by_default and any(name in method.covers for method in methods):
            continue
        named = [method for method in METHODS if method.name == name]
        serving = [method for method in named if method.serves(settings, frequency)]
        methods += serving[:1] or ([] if by_default else named[-1:])
    with _importing:
        own = [Own.named(one.name, one.path, one.options) for one in settings.forecast.forecasters]
    return (*methods, *map(own_method, own))


def own_method(own: Own) -> Method:
    most = 1 if own.refit == "always" else _OWN_ORIGINS
    return Method(own.name, "own", own.version, FORECAST_KEYS, cumulates=True, most_origins=most, own=own)


def load(method: Method) -> Callable[[Any], Any]:
    """Import an analysis when it is first needed: a run with nothing new never loads numba."""
    with _importing:
        module = import_module(f".{method.module}", __package__)
    function = partial(module.own, method.own) if method.own else getattr(module, method.name)
    return cast(Callable[[Any], Any], function)


def preload(names: Collection[str]) -> None:
    for method in METHODS:
        if method.name in names:
            load(method)
