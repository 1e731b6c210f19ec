"""Worker processes for long runs of short jobs, which spend most of their time holding the GIL.

loky starts them without importing the caller's script again, so that needs no `__main__` guard.
"""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

_PARENT_CHECK_SECONDS = 1.0
# A worker waits until its results are read, piece by piece, and each piece has to wait for the GIL.
_SWITCH_SECONDS = 0.0005


@contextmanager
def worker_processes(count: int) -> Iterator[Executor]:
    from loky import ProcessPoolExecutor

    one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    pool = ProcessPoolExecutor(count, initializer=_start, initargs=(os.getpid(),), env=one_thread)
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        yield pool
    finally:
        sys.setswitchinterval(usual)
        pool.shutdown(kill_workers=True)


def _start(parent: int) -> None:
    # Ctrl-C reaches every process of the terminal; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    # The imports and kernels to come make many objects that last, and little garbage.
    gc.set_threshold(50_000)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)
