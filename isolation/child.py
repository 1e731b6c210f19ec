"""A process that makes calls for this one.

It does not import the caller's script again, so that needs no `__main__` guard. It has a pipe of its own: a
pool's shared one waits for ever if a worker is killed halfway through an answer. It is detached from the
terminal, so the parent alone answers Ctrl-C.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import TypeVar, cast

from . import serve

Result = TypeVar("Result")

_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class ChildDiedError(RuntimeError):
    """The process ended before it had answered. The message says how."""


class ChildTimeoutError(ChildDiedError):
    """The process was ended, since its time was up."""


class Child:
    """One thread at a time may call it, and any thread may stop it."""

    def __init__(self) -> None:
        self._pipe, its_end = Pipe()
        self._stopping = threading.Lock()
        self._ending: str | None = None
        with its_end:
            self._guardian = subprocess.Popen(
                [sys.executable, "-P", "-u", serve.__file__, str(its_end.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[its_end.fileno()],
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
            self._pipe.send(sys.path)

    @property
    def is_alive(self) -> bool:
        return self._ending is None and self._guardian.poll() is None

    def call(self, function: Callable[..., Result], *arguments: object, limit: float | None = None) -> Result:
        """Return what the function gives there within `limit` seconds, or raise what it raises."""
        result, error = pickle.loads(self._ask(pickle.dumps((function, arguments)), limit))
        if error:
            raise error
        return cast("Result", result)

    def stop(self) -> str:
        """End the process and all that it has started, and return how it ended."""
        with self._stopping:
            if self._ending is None:
                # A fork of this process would hold the guardian's input open, so closing it is not enough.
                code, _ = self._guardian.communicate(b"\n")
                if not code:
                    # Someone else has killed the guardian.
                    with suppress(OSError):
                        os.killpg(self._guardian.pid, signal.SIGKILL)
                self._ending = _in_words(int(code or self._guardian.returncode))
            return self._ending

    def _ask(self, request: bytes, limit: float | None) -> bytes:
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            self.stop()

        timer = threading.Timer(limit or 0, expire)
        timer.daemon = True
        try:
            if limit is not None:
                timer.start()
            self._pipe.send_bytes(request)
            return self._pipe.recv_bytes()
        except (EOFError, OSError):
            ending = self.stop()
            raise (ChildTimeoutError if expired.is_set() else ChildDiedError)(ending) from None
        except BaseException:
            # Its answer would be taken for that of the next call.
            self.stop()
            raise
        finally:
            timer.cancel()


def _in_words(code: int) -> str:
    return f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
