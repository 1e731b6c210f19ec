"""SIGINT and SIGTERM end a command within seconds.

The signal raises an exception, which unwinds the run. But Python runs a handler only between two of its own
instructions, and compiled code can take minutes to get there. So a thread hears of the signal too, and ends
the process if it has not ended by itself.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn

from ..tasks.execute.signals import Interrupted, do_last_duties, interrupt_main_thread

SECONDS_TO_UNWIND = 5.0
SECONDS_FOR_LAST_DUTIES = 3.0

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_STDERR = 2
_SHOW_CURSOR = "\n\x1b[?25h"


@contextmanager
def ending_on_signals() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        # A second signal would cut the clearing up short.
        if len(received) == 1:
            interrupt_main_thread(number)

    with ExitStack() as exits:
        exits.enter_context(_watching())
        for number in _SIGNALS:
            # A shell has its background jobs ignore Ctrl-C.
            if signal.getsignal(number) != signal.SIG_IGN:
                exits.callback(signal.signal, number, signal.signal(number, interrupt))
        try:
            yield
        finally:
            if received:
                with suppress(OSError):
                    sys.stdout.flush()
                _exit(received[0])


@contextmanager
def _watching() -> Iterator[None]:
    """Python writes each signal's number to a pipe at once, whatever the main thread is doing."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    threading.Thread(target=_watch, args=(reader,), daemon=True).start()
    usual = signal.set_wakeup_fd(writer)
    try:
        yield
    finally:
        signal.set_wakeup_fd(usual)
        os.close(writer)


def _watch(reader: int) -> None:
    while heard := os.read(reader, 1):
        if heard[0] in _SIGNALS:
            time.sleep(SECONDS_TO_UNWIND)
            duties = threading.Thread(target=_clear_up, args=(heard[0],), daemon=True)
            duties.start()
            duties.join(SECONDS_FOR_LAST_DUTIES)
            _exit(heard[0], _SHOW_CURSOR if os.isatty(_STDERR) else "")
    os.close(reader)


def _clear_up(number: int) -> None:
    from ..storage.errors import StoreError
    from ..storage.runs import mark_own_runs_interrupted

    with suppress(StoreError):
        mark_own_runs_interrupted(str(Interrupted(number)))
    do_last_duties()


def _exit(number: int, first: str = "") -> NoReturn:
    """End without waiting for the threads, which may be in the middle of a kernel or a download."""
    with suppress(OSError):
        os.write(_STDERR, f"{first}{Interrupted(number)} What was finished is kept.\n".encode())
    os._exit(128 + number)
