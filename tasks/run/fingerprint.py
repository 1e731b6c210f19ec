"""The hash of everything that a result depends on: the sample, its leaders, the settings and the method."""

import functools
import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date

import numpy as np
import pandas as pd
from pydantic import BaseModel

from ...config import SeriesConfig
from ..ingest.vintages import Vintages
from ..leaders.leads import Lead
from ..prepare.sample import Sample
from .method_hash import method_hash

#: What it means when each part of a fingerprint differs.
DATA, SETTINGS, METHOD = CAUSES = ("the data changed", "the settings changed", "the methods changed")
_DIGITS = 16

#: Keys that no analysis reads: they name the series, or act only through the sample.
BEFORE_ANALYSIS = frozenset({"id", "source", "start", "end", "frequency", "lag_days", "max_gap"})
_NOT_OF_MARST = {"predictability", "volume"}
_NOT_OF_VOLUME = {"predictability", "marst", "forecast", "leaders"}
#: The keys that each analysis is known not to read. Any key or analysis that is not listed here counts.
UNREAD = {
    "predictability": {"marst", "forecast", "volume", "leaders"},
    "noncausality": _NOT_OF_VOLUME,
    "stable_arma": _NOT_OF_VOLUME,
    "lad": _NOT_OF_VOLUME,
    "marst": _NOT_OF_MARST | {"marst.baselines", "forecast.baselines"},
    "mar": _NOT_OF_MARST | {"marst.baselines", "forecast.baselines"},
    "bubble": _NOT_OF_MARST | {"marst.baselines", "forecast.baselines"},
    "baselines": _NOT_OF_MARST,
    "ensemble": _NOT_OF_MARST,
}


def fingerprint(sample: Sample, settings: SeriesConfig, leads: tuple[Lead, ...] = ()) -> str:
    """Return one short hash for each of CAUSES, joined by hyphens."""
    chosen = _settings_hash(settings.model_dump_json(exclude=set(BEFORE_ANALYSIS)))
    return "-".join(part[:_DIGITS] for part in (digest([sample, *leads]), chosen, method_hash()))


def digest(value: object) -> str:
    """Hash plain values, arrays, settings and the dataclasses and collections that hold them."""
    return hashlib.sha256(b"\0".join(_pieces(value))).hexdigest()


def differences(stored: str | None, fresh: str | None) -> list[str]:
    """Return why two fingerprints differ. One of release 0.1 has no parts, and means other methods."""
    old, new = (stored or "").split("-"), (fresh or "").split("-")
    if len(old) != len(CAUSES):
        return [METHOD]
    if len(new) != len(CAUSES):
        return [DATA]
    return [cause for cause, was, now in zip(CAUSES, old, new, strict=True) if was != now]


@functools.lru_cache(maxsize=256)
def _settings_hash(dumped: str) -> str:
    keys = json.loads(dumped)
    keys["analyses"].sort()
    unread = [UNREAD.get(name, set()) for name in keys["analyses"]]
    for key in set.intersection(*unread) if unread else ():
        table, _, name = key.rpartition(".")
        (keys.get(table, {}) if table else keys).pop(name, None)
    return hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).hexdigest()


def _pieces(value: object) -> Iterator[bytes]:
    if value is None or isinstance(value, str | int | float | date | np.generic):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield repr(value.shape).encode()
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    elif isinstance(value, pd.Series):
        yield from _pieces(np.asarray(value.index.values))
        yield from _pieces(np.asarray(value.values))
    elif isinstance(value, Mapping | pd.DataFrame):
        yield from _pieces(list(value.items()))
    elif isinstance(value, tuple | list):
        yield b"%d" % len(value)
        for member in value:
            yield from _pieces(member)
    elif isinstance(value, BaseModel):
        yield value.model_dump_json().encode()
    elif isinstance(value, Vintages):
        # `recorded` only orders the rows, and has other numbers once they are stored.
        yield from _pieces([value.days, value.known_from, value.values])
    elif is_dataclass(value):
        for field in fields(value):
            yield from _pieces(getattr(value, field.name))
    else:
        raise TypeError(f"a {type(value).__name__} has no fingerprint")
