"""The folders of `analyses/`, and what each one declares.

The configuration, the planner, the store, the alerts and the report learn of every analysis from here.
To add one, write its folder and add the folder's name to FOLDERS.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

from .own import Own

#: Each has a `FOLDER` in its `__init__.py`. Their order is that of their columns in `overview`.
FOLDERS = ("verdicts", "volume", "prices", "crashes", "risk", "risk.books", "budgets", "limits", "trends")

PACKAGE = "foreshock.analyses"

#: `configured` follows the series' frequency, window and transform. `daily` and `monthly` are its whole
#: history on its own scale: as it was observed, or in months.
SampleName = Literal["configured", "monthly", "daily"]
#: `in_months` is the configured sample with a monthly frequency, whichever was configured.
PeriodsName = Literal["configured", "monthly", "in_months"]


@dataclass(frozen=True)
class Method:
    """How an analysis is done."""

    #: Its name in a series' `analyses`, and that of its function.
    name: str
    #: The module in its folder that has the function.
    module: str
    #: Raise it whenever the results change, and only then: stored results of another version are redone.
    version: int | str
    #: The settings that it reads, beside those that make its sample.
    reads: tuple[str, ...] = ()
    #: Those that count only where they are set, so that a release which adds one redoes nothing.
    reads_if_set: tuple[str, ...] = field(default=(), kw_only=True)
    sample: SampleName = "configured"
    #: Whether it forecasts a return's sum, and so sees the returns added up.
    cumulates: bool = False
    #: For a rolling analysis, the most origins to give it at once. Any other is fitted anew at each origin.
    most_origins: int | None = None
    #: Whether it gets `study.periods`: beside each observation, the sample `periods` as it was known then.
    with_periods: bool = False
    periods: PeriodsName = "configured"
    #: An analysis that it comes with, unlisted, wherever the observations are finer than its `periods`.
    renews: str | None = None
    #: The only kinds and frequencies of observations that it serves. Without any, it serves all.
    kinds: tuple[str, ...] = ()
    frequencies: tuple[str, ...] = ()
    #: From a series' settings, the ids of the other series that it reads as `study.inputs`.
    inputs: Callable[[Any], Sequence[str]] | None = None
    #: Whether it can do without an input that has no observations, whose column is then all NaN.
    spares_inputs: bool = False
    #: A key of a series that asks for it by being set, whatever the series' `analyses` are.
    asked_by: str | None = None
    #: A user's forecaster, which `module` runs.
    own: Own | None = None
    #: Whether it takes about a second an origin, so that history gets one origin a month.
    is_slow: bool = False
    #: The default analyses that it makes needless.
    covers: tuple[str, ...] = ()
    #: What stored fingerprints call it, if not by its name.
    hashed_as: str | None = None


@dataclass(frozen=True)
class Folder:
    """What a folder holds. Modules are named, not imported, so that reading this loads no numerics."""

    #: Of several methods with one name, the first that serves a series is used.
    methods: tuple[Method, ...]
    #: The modules that declare its tables, its views and its blocks of `overview`.
    tables: tuple[str, ...] = ()
    #: Its alert rules by name, each with the module that has its RULE.
    alerts: Mapping[str, str] = field(default_factory=dict)
    #: The module with its PRESENTATION: its answer, its news and its figures.
    presentation: str | None = None
    #: What a person reads for names in its rows, such as those of its models.
    labels: Mapping[str, str] = field(default_factory=dict)
    #: Its tables that make sense only as a history, and that `export` therefore writes whole.
    histories: tuple[str, ...] = ()
    #: By kind of series, what `analyze` runs on daily quotes when it is given no flag.
    quick: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@functools.cache
def folders() -> dict[str, Folder]:
    """Return what each folder declares, by the path of its package."""
    packages = (f"{PACKAGE}.{name}" for name in FOLDERS)
    return {package: import_module(package).FOLDER for package in packages}


@functools.cache
def methods() -> tuple[Method, ...]:
    """Return every method, with the whole path of its module."""
    return tuple(
        replace(method, module=f"{package}.{method.module}")
        for package, folder in folders().items()
        for method in folder.methods
    )


def table_modules() -> list[ModuleType]:
    return [
        import_module(f"{package}.{module}")
        for package, folder in folders().items()
        for module in folder.tables
    ]


def presentation_modules() -> list[ModuleType]:
    return [
        import_module(f"{package}.{folder.presentation}")
        for package, folder in folders().items()
        if folder.presentation
    ]


def quick_analyses(kind: str) -> tuple[str, ...]:
    return tuple(name for folder in folders().values() for name in folder.quick.get(kind, ()))


def alert_rules() -> dict[str, str]:
    """Return the module of each alert rule, by its name. The last three are about any series."""
    of_analyses = {
        name: f"{package}.{module}"
        for package, folder in folders().items()
        for name, module in folder.alerts.items()
    }
    return of_analyses | {
        name: f"foreshock.tasks.alerts.{name}" for name in ("surprise", "unit_slip", "source")
    }
