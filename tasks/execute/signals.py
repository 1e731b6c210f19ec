"""A signal ends a run as Ctrl-C does: an exception unwinds it, and the ledger says `interrupted`."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from typing import NoReturn

_duties: list[Callable[[], object]] = []


class Interrupted(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__(f"Stopped by {signal.Signals(number).name}.")


def interrupt_main_thread(number: int) -> NoReturn:
    """What a signal's handler does. The store is not loaded just to learn that it has no query."""
    if snapshot := sys.modules.get("foreshock.storage.snapshot"):
        with suppress(Exception):
            snapshot.stop_queries()
    raise Interrupted(number)


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """Where SIGTERM would end the process at once, let the block unwind first.

    A handler of the caller's, or Prefect's, is left alone. Only the main thread hears of signals.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    received = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            interrupt_main_thread(number)

    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if received:
            signal.raise_signal(signal.SIGTERM)


@contextmanager
def before_forced_exit(duty: Callable[[], object]) -> Iterator[None]:
    """Name what another thread must still do if the process has to end inside the block."""
    _duties.append(duty)
    try:
        yield
    finally:
        _duties.remove(duty)


def do_last_duties() -> None:
    for duty in _duties[::-1]:
        with suppress(Exception):
            duty()


def uninterrupted(work: Callable[[], object]) -> None:
    """Finish short work even if a signal comes: its exception is raised in this thread, which only waits."""
    with ThreadPoolExecutor(1) as aside:
        aside.submit(copy_context().run, work).result()
