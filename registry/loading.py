"""Finding a user's forecaster, by its entry point or by its module or file, and building it."""

import functools
import importlib
import importlib.util
import json
import sys
from collections.abc import Hashable
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from .errors import OwnForecasterError
from .protocol import Forecaster

GROUP = "foreshock.forecasters"
REFITS = ("always", "monthly", "quarterly", "annual")


@dataclass(frozen=True)
class Recipe:
    """How to make a forecaster. It travels by its path, and each process builds it for itself."""

    name: str
    path: str | None = None
    #: As JSON.
    options: str = "{}"
    #: The seconds that it may take to be built, and for each call. Without any, it runs in this process.
    time_limit: float | None = None
    #: An object that was handed over in Python.
    given: Forecaster | None = field(default=None, hash=False)

    @property
    def key(self) -> Hashable:
        """It is the same for all series that name one forecaster alike."""
        return self.name, self.path, self.options, self.time_limit

    def factory(self) -> Any:
        """Return its class, which runs the user's code if that has to be imported."""
        return _factory(self.name, self.path) if self.given is None else lambda: self.given

    def build(self, factory: Any = None) -> Forecaster:
        model: Forecaster = (factory or self.factory())(**json.loads(self.options))
        if not callable(getattr(model, "forecast", None)):
            raise OwnForecasterError(f"the forecaster {self.name} has no method forecast(request)")
        if (refit := refit_of(model)) not in REFITS:
            raise OwnForecasterError(f"{self.name}.refit must be one of {REFITS}, not {refit!r}")
        return model


def version_of(model: Forecaster) -> str:
    return str(getattr(model, "version", ""))


def refit_of(model: Forecaster) -> str:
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
    # A dataclass looks its own module up by name.
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    # Cached bytecode would miss an edit of one digit within a second, such as a new version.
    exec(compile(Path(file).read_bytes(), file, "exec", dont_inherit=True), vars(module))
    return module
