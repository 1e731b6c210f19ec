"""Worker processes for long runs of short jobs, which spend most of their time holding the GIL.

loky starts them without importing the caller's script again, so that needs no `__main__` guard. Each has a
pipe of its own: a pool's shared one waits for ever if a worker is killed halfway through an answer, and
cannot tell whose work was lost.
"""

import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from queue import SimpleQueue
from typing import Self, TypeVar, cast

Argument = TypeVar("Argument")
Result = TypeVar("Result")

_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_PARENT_CHECK_SECONDS = 1.0
# A worker waits until its results are read, piece by piece, and each piece has to wait for the GIL.
_SWITCH_SECONDS = 0.0005


class WorkerDiedError(RuntimeError):
    """A worker's process ended before it had answered."""


class _Worker:
    def __init__(self) -> None:
        from loky.backend.process import LokyProcess

        self.pipe, its_end = Pipe()
        self.process = LokyProcess(target=_serve, args=(its_end, os.getpid()), env=_ONE_THREAD, daemon=True)
        with its_end:
            self.process.start()

    def kill(self) -> None:
        from loky.backend.utils import kill_process_tree

        if self.process.is_alive():
            kill_process_tree(self.process)


class WorkerProcesses:
    """Processes that any thread may call. One that has died is replaced when it is next needed."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[_Worker] = []
        self._idle: SimpleQueue[int] = SimpleQueue()
        self._starting_or_stopping = threading.Lock()
        self._usual_switch = sys.getswitchinterval()

    def __enter__(self) -> Self:
        for index in range(self._count):
            self._workers.append(_Worker())
            self._idle.put(index)
        sys.setswitchinterval(_SWITCH_SECONDS)
        return self

    def __exit__(self, *_: object) -> None:
        sys.setswitchinterval(self._usual_switch)
        with self._starting_or_stopping:
            while self._workers:
                self._workers.pop().kill()

    def call(self, function: Callable[[Argument], Result], argument: Argument) -> Result:
        """Return what the function gives in the next idle worker, or raise what it raises."""
        request = pickle.dumps((function, argument))
        index = self._idle.get()
        try:
            answer = self._ask(self._living(index), request)
        finally:
            self._idle.put(index)
        result, error = pickle.loads(answer)
        if error:
            raise error
        return cast("Result", result)

    def _living(self, index: int) -> _Worker:
        with self._starting_or_stopping:
            if not self._workers:
                raise CancelledError
            if not self._workers[index].process.is_alive():
                self._workers[index] = _Worker()
            return self._workers[index]

    def _ask(self, worker: _Worker, request: bytes) -> bytes:
        try:
            worker.pipe.send_bytes(request)
            return worker.pipe.recv_bytes()
        except (EOFError, OSError):
            with self._starting_or_stopping:
                worker.kill()
            code = worker.process.exitcode or 0
            raise WorkerDiedError(f"signal {-code}" if code < 0 else f"exit status {code}") from None


def _serve(pipe: Connection, parent: int) -> None:
    # Ctrl-C reaches every process of the terminal; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    # The imports and kernels to come make many objects that last, and little garbage.
    gc.set_threshold(50_000)
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes()))


def _answer(request: bytes) -> bytes:
    try:
        function, argument = pickle.loads(request)
        return pickle.dumps((function(argument), None))
    except Exception as error:  # noqa: BLE001
        return pickle.dumps((None, error))


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)
