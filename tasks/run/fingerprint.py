"""The hash of everything that a result depends on: the sample, its leaders, the settings and the method."""

import functools
import hashlib
import inspect
import json
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from operator import attrgetter

import numpy as np
import pandas as pd
from pydantic import BaseModel

from ...analyses.study import Study
from ...config import SeriesConfig
from ...config.forecast import SharedKeys
from ...registry.analyses import Method
from ..ingest.vintages import Vintages
from ..prepare.corrected_days import corrected_days
from .book_hash import book_hash

#: What it means when each part of a fingerprint differs.
DATA, SETTINGS, METHOD = CAUSES = ("the data changed", "the settings changed", "the methods changed")
#: Keys that every method's results depend on.
ALWAYS_READ = ("kind", "input", "transform", "window")
# Wording is no part of a result, and `known` follows from the dates.
_NOT_HASHED = {"notes", "note", "restart", "known", "strays"}
_DIGITS = 16


def fingerprints(study: Study, method: Method) -> list[str]:
    """Return for each of the study's dates one short hash for each of CAUSES, joined by dots."""
    how = settings_hash(study.settings, method)
    rest = f".{how}.{digest([method.name, method.hashed_as or method.name, str(method.version)])[:_DIGITS]}"
    if method.most_origins:
        hashes = _running_hash(study)[study.origins]
        for period in study.periods:
            hashes[period.at] ^= np.uint64(int(_data_hash(period.study, "leaders" in method.reads), 16))
        return [f"{data:0{_DIGITS}x}{rest}" for data in hashes.tolist()]
    return [study.shared(_data_hash, "leaders" in method.reads) + rest]


def digest(value: object) -> str:
    """Hash plain values, arrays, settings and the dataclasses and collections that hold them."""
    return hashlib.sha256(b"\0".join(_pieces(value))).hexdigest()


def differences(stored: str | None, fresh: str | None) -> list[str]:
    """Return why two fingerprints differ. One of release 0.1 or 0.2 means other methods."""
    if not is_by_method(stored):
        return [METHOD]
    if fresh is None:
        return [DATA]
    parts = zip(CAUSES, str(stored).split("."), fresh.split("."), strict=True)
    return [cause for cause, was, now in parts if was != now]


def is_by_method(fingerprint: str | None) -> bool:
    """Tell a fingerprint of one method from those of 0.1 and 0.2, whose rows name no analysis."""
    return "." in (fingerprint or "")


def _data_hash(study: Study, with_leaders: bool) -> str:
    inputs = [] if study.inputs is None else [study.inputs, study.input_days]
    return digest([study.sample, study.leads if with_leaders else (), *inputs])[:_DIGITS]


def _running_hash(study: Study) -> "np.typing.NDArray[np.uint64]":
    """Hash the sample up to each of its dates."""
    sample = study.sample
    mixed = sample.days.view(np.uint64)
    for column in (
        sample.levels.to_numpy(),
        *study.bars.T,
        *([] if sample.closes is None else [sample.closes]),
        *([] if study.inputs is None else study.inputs.to_numpy().T),
        *([] if study.input_days is None else study.input_days.to_numpy().T),
    ):
        mixed = pd.util.hash_array(mixed ^ np.nan_to_num(column).view(np.uint64))
    corrected = corrected_days(study)
    mixed = np.where(corrected != 0, pd.util.hash_array(mixed ^ corrected.view(np.uint64)), mixed)
    if study.book is not None:
        mixed = mixed ^ book_hash(study.book, study.settings.risk.shocked)
    return np.cumsum(mixed)


def settings_hash(settings: SeriesConfig, method: Method) -> str:
    """Hash the settings that a method reads."""
    reads = (*method.reads, *(key for key in method.reads_if_set if attrgetter(key)(settings)))
    tables = {key.partition(".")[0] for key in (*ALWAYS_READ, *reads)}
    own = method.own and (method.own.path, method.own.options)
    return _settings_hash(settings.model_dump_json(include=tables), reads, own)


@functools.lru_cache(maxsize=256)
def _settings_hash(dumped: str, reads: tuple[str, ...], own: object) -> str:
    keys = json.loads(dumped)
    for name in SharedKeys.model_fields:
        keys.get("marst", {}).pop(name, None)
    read = {key: functools.reduce(dict.__getitem__, key.split("."), keys) for key in (*ALWAYS_READ, *reads)}
    return digest(json.dumps([read, own], sort_keys=True))[:_DIGITS]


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
        yield from _pieces([value.days, value.known_from, value.values, value.bar_values])
    elif inspect.isfunction(value):
        yield value.__qualname__.encode()
    elif is_dataclass(value):
        for field in fields(value):
            if field.name not in _NOT_HASHED:
                yield from _pieces(getattr(value, field.name))
    else:
        raise TypeError(f"a {type(value).__name__} has no fingerprint")
