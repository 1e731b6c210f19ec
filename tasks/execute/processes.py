"""Worker processes for long runs of short jobs, which spend most of their time holding the GIL."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from queue import SimpleQueue
from typing import Self, TypeVar

from ...isolation.child import Child

Result = TypeVar("Result")

# A worker waits until its results are read, piece by piece, and each piece has to wait for the GIL.
_SWITCH_SECONDS = 0.0005


class WorkerProcesses:
    """Processes that any thread may call. One that has died is replaced when it is next needed."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[Child] = []
        self._idle: SimpleQueue[int] = SimpleQueue()
        self._starting_or_stopping = threading.Lock()
        self._usual_switch = sys.getswitchinterval()

    def __enter__(self) -> Self:
        for index in range(self._count):
            self._workers.append(Child())
            self._idle.put(index)
        sys.setswitchinterval(_SWITCH_SECONDS)
        return self

    def __exit__(self, *_: object) -> None:
        sys.setswitchinterval(self._usual_switch)
        with self._starting_or_stopping:
            while self._workers:
                self._workers.pop().stop()

    def call(self, function: Callable[..., Result], *arguments: object) -> Result:
        """Return what the function gives in the next idle worker, or raise what it raises."""
        index = self._idle.get()
        try:
            return self._living(index).call(function, *arguments)
        finally:
            self._idle.put(index)

    def _living(self, index: int) -> Child:
        with self._starting_or_stopping:
            if not self._workers:
                raise CancelledError
            if not self._workers[index].is_alive:
                self._workers[index] = Child()
            return self._workers[index]
