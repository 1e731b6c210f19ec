"""Finding a user's forecaster: by its entry point, or by its module or file."""

import functools
import importlib
import importlib.util
import json
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from .protocol import Forecaster

GROUP = "foreshock.forecasters"
REFITS = ("always", "monthly", "quarterly", "annual")


class OwnForecasterError(Exception):
    """A user's forecaster can't be found, or breaks the protocol."""


class LookAheadError(OwnForecasterError):
    """A forecast changed with the observations after its origin."""


@dataclass(frozen=True)
class Own:
    """A user's forecaster. It travels by its path, and each worker builds it for itself."""

    name: str
    path: str | None = None
    #: As JSON.
    options: str = "{}"
    #: One that was handed over in Python.
    given: Forecaster | None = None
    version: str = ""
    refit: str = "always"

    @classmethod
    def named(cls, name: str, path: str | None, options: Mapping[str, Any]) -> "Own":
        own = cls(name, path, json.dumps(options, sort_keys=True))
        # One that can't be built fails when it is run, where that stops nothing else.
        with suppress(Exception):
            return own.described()
        return own

    def described(self) -> "Own":
        model = self.build()
        return replace(self, version=str(getattr(model, "version", "")), refit=_refit(model))

    def build(self) -> Forecaster:
        model = self.given
        if model is None:
            model = _factory(self.name, self.path)(**json.loads(self.options))
        if not callable(getattr(model, "forecast", None)):
            raise OwnForecasterError(f"the forecaster {self.name} has no method forecast(request)")
        if _refit(model) not in REFITS:
            raise OwnForecasterError(f"{self.name}.refit must be one of {REFITS}, not {_refit(model)!r}")
        return model


def _refit(model: Forecaster) -> str:
    return getattr(model, "refit", "always")


@functools.cache
def _factory(name: str, path: str | None) -> Any:
    if path is None:
        for entry in entry_points(group=GROUP, name=name):
            return entry.load()
        raise OwnForecasterError(
            f"no installed package has the entry point {name!r} in the group {GROUP}; "
            "install it, or give a path"
        )
    module, _, attribute = path.rpartition(":")
    try:
        return getattr(
            _from_file(module) if module.endswith(".py") else importlib.import_module(module), attribute
        )
    except (ImportError, AttributeError, FileNotFoundError) as error:
        raise OwnForecasterError(f"the forecaster {path} cannot be loaded: {error}") from error


@functools.cache
def _from_file(file: str) -> Any:
    spec = importlib.util.spec_from_file_location(f"_foreshock_own_{Path(file).stem}", file)
    assert spec
    assert spec.loader
    # A dataclass looks its own module up by name.
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
