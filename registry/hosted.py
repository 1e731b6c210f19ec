"""The calls that run a user's code, in the process that hosts it.

Only plain values go back: an object of the user's, even an exception, would import the user's code there.
"""

import io
import pickle
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, NoReturn

from .errors import OwnForecasterError
from .loading import REFITS, Recipe, refit_of, version_of
from .protocol import Forecaster, Request

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_built: dict[str, Forecaster] = {}


class RaisedError(Exception):
    """The type's name, the message and the traceback of what a forecaster raised."""

    def revived(self) -> Exception:
        """Return an exception that reads like the original."""
        kind, message, trace = self.args
        error: Exception = type(kind, (Exception,), {})(message)
        error.add_note(f"\nIn the forecaster's own process:\n{trace}")
        return error


class _NoInput(io.TextIOWrapper):
    def __init__(self, forecaster: str) -> None:
        super().__init__(io.BufferedReader(io.FileIO(0, closefd=False)))
        self._forecaster = forecaster

    def _refuse(self, *_: object) -> NoReturn:
        raise OwnForecasterError(f"{self._forecaster} tried to read standard input, and a run has none")

    read = readline = readlines = __next__ = _refuse


def prepare() -> None:
    """Load what every request needs, in time that is not counted against the forecaster."""
    import_module("pandas")


def build(pickled: bytes, name: str) -> tuple[str, str]:
    """Build a forecaster from its recipe and maybe its class, and return its `version` and its `refit`."""
    sys.stdin = _NoInput(name)
    with _as_text(name):
        recipe: Recipe
        recipe, factory = pickle.loads(pickled)
        model = _built[name] = recipe.build(factory)
        return version_of(model), REFITS[REFITS.index(refit_of(model))]


def forecast(name: str, request: Request) -> "ArrayLike":
    import numpy as np

    with _as_text(name):
        return np.asarray(_built[name].forecast(request), dtype=np.float64)


@contextmanager
def no_exit(name: str, but: type[BaseException] | tuple[()] = ()) -> Iterator[None]:
    """Turn what would end the process into an ordinary failure."""
    try:
        yield
    except Exception:
        raise
    except but:
        raise
    except SystemExit as stop:
        raise OwnForecasterError(f"{name} called sys.exit({stop.code!r})") from None
    except BaseException as error:  # noqa: BLE001
        raise OwnForecasterError(f"{name} raised {error!r}") from None


@contextmanager
def _as_text(name: str) -> Iterator[None]:
    try:
        with no_exit(name):
            yield
    except Exception as error:
        if type(error).__module__.startswith("foreshock."):
            raise
        raise RaisedError(type(error).__name__, str(error), traceback.format_exc()) from None
