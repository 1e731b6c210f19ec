"""The processes that host users' forecasters during a run, and what has gone wrong in them.

A call that hangs or crashes costs its process, and maybe a whole time limit. So it is not made twice, and a
forecaster that goes on losing processes is given up until the next run.
"""

import secrets
import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Self, TypeVar

from ..isolation.child import Child, ChildDiedError, ChildTimeoutError
from . import hosted
from .errors import OwnForecasterError
from .loading import Recipe
from .protocol import Request

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Result = TypeVar("Result")

#: A forecaster is given up on a series after so many losses there, and on all after so many in a row.
LOSSES_PER_SERIES, LOSSES_IN_A_ROW = 3, 6


class _LostError(OwnForecasterError):
    """A call cost its process."""


class Losses:
    """The calls of one forecaster that hung or crashed."""

    def __init__(self) -> None:
        #: Why it is asked nothing more.
        self.given_up: str | None = None
        #: By series and by the last date of training, which all calls for one refit share.
        self._calls: dict[str, dict[object, str]] = defaultdict(dict)
        self._in_a_row = 0

    def refuse(self, series_id: str, fit: object) -> None:
        """Raise if this call is not to be made."""
        lost = self._calls[series_id].copy()
        if fit in lost:
            raise OwnForecasterError(lost[fit])
        if len(lost) >= LOSSES_PER_SERIES:
            raise OwnForecasterError(
                _given_up(lost.popitem()[1], f"{LOSSES_PER_SERIES} such failures on this series")
            )
        if self.given_up:
            raise OwnForecasterError(self.given_up)

    def add(self, series_id: str, fit: object, message: str) -> None:
        self._calls[series_id][fit] = message
        self._in_a_row += 1
        if self._in_a_row >= LOSSES_IN_A_ROW:
            self.given_up = _given_up(message, f"{LOSSES_IN_A_ROW} such failures in a row")

    def note_answer(self) -> None:
        self._in_a_row = 0


class Hosted:
    """A forecaster that is built in a host. It stands in for the model."""

    def __init__(self, recipe: Recipe, host: Child, losses: Losses, series_id: str) -> None:
        self._recipe, self._host, self._losses, self._series_id = recipe, host, losses, series_id
        try:
            self._call("to start", hosted.prepare, limited=False)
            self.version, self.refit = self._call("to load", hosted.build, _pickled(recipe), recipe.name)
        except _LostError as error:
            losses.given_up = str(error)
            raise

    def forecast(self, request: Request) -> "ArrayLike":
        fit = request.training.index[-1]
        self._losses.refuse(self._series_id, fit)
        try:
            answer = self._call("to forecast", hosted.forecast, self._recipe.name, request)
        except _LostError as error:
            self._losses.add(self._series_id, fit, str(error))
            raise
        self._losses.note_answer()
        return answer

    def _call(
        self, task: str, function: Callable[..., Result], *arguments: object, limited: bool = True
    ) -> Result:
        name, limit = self._recipe.name, self._recipe.time_limit
        try:
            return self._host.call(function, *arguments, limit=limit if limited else None)
        except hosted.RaisedError as raised:
            raise raised.revived() from None
        except ChildTimeoutError:
            raise _LostError(
                f"{name} took more than its time_limit of {limit:g} s {task}, and was stopped"
            ) from None
        except ChildDiedError as death:
            raise _LostError(f"the process of {name} ended as it tried {task} ({death})") from None


class Hosts:
    """One run's hosts in this process. Sent to a worker, it stands for the same run's hosts there."""

    def __init__(self, token: str | None = None) -> None:
        self._token = token or secrets.token_hex(8)
        self._lock = threading.Lock()
        self._all: list[Child] | None = []
        #: By path, so that no forecaster meets what another's module has done to the process.
        self._idle: dict[str, list[Child]] = defaultdict(list)
        self._losses: dict[Hashable, Losses] = defaultdict(Losses)
        #: The `version` and the `refit` of each forecaster, which planning asks for again and again.
        self.descriptions: dict[Hashable, tuple[str, str]] = {}

    def __reduce__(self) -> tuple[Callable[[str], "Hosts"], tuple[str]]:
        return _of_run, (self._token,)

    def __enter__(self) -> Self:
        self._reset = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._reset)
        self.stop()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Let another thread of the run use these hosts."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def stop(self) -> None:
        """End every host, busy or not, and start no more."""
        with self._lock:
            hosts, self._all = self._all or [], None
        for host in hosts:
            host.stop()

    @contextmanager
    def running(self, recipe: Recipe, series_id: str) -> Iterator[Hosted]:
        """Build the forecaster afresh in a host that is idle."""
        code, losses = recipe.path or recipe.name, self._losses[recipe.key]
        losses.refuse(series_id, None)
        host = self._take(code)
        try:
            yield Hosted(recipe, host, losses, series_id)
        finally:
            with self._lock:
                self._idle[code].append(host)

    def _take(self, code: str) -> Child:
        with self._lock:
            if self._all is None:
                raise OwnForecasterError("the run has ended")
            while self._idle[code]:
                if (host := self._idle[code].pop()).is_alive:
                    return host
                self._all.remove(host)
            self._all.append(Child())
            return self._all[-1]


# Outside a run, the hosts last as long as this process.
_current: ContextVar[Hosts] = ContextVar("hosts", default=Hosts())  # noqa: B039
_of_runs: dict[str, Hosts] = {}


def current_hosts() -> Hosts:
    return _current.get()


def _of_run(token: str) -> Hosts:
    return _of_runs.setdefault(token, Hosts(token))


def _given_up(message: str, reason: str) -> str:
    return f"{message}; after {reason}, this run did not ask it again"


def _pickled(recipe: Recipe) -> bytes:
    """What a script or a notebook defines cannot be imported elsewhere, so it is sent along."""
    import cloudpickle

    factory: Any = recipe.factory() if (recipe.path or "").startswith("__main__:") else None
    try:
        return bytes(cloudpickle.dumps((recipe, factory)))
    except Exception as error:  # noqa: BLE001
        raise OwnForecasterError(
            f"{recipe.name} cannot be sent to another process, as a time limit needs: {error}"
        ) from None
