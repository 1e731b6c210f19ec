"""The program that a `Child` starts: a worker that answers calls, under a guardian that ends it.

A worker that is stuck in C cannot notice that its parent is gone, so the guardian watches for it. That ends
the worker when its own standard input closes, prints the worker's exit code, and kills the process group,
which holds whatever the worker has started.
"""

import gc
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

_STDIN, _STDOUT, _STDERR = range(3)


def main(descriptor: int) -> None:
    if worker := os.fork():
        os.close(descriptor)
        _guard(worker)
    else:
        os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
        # Standard output is for results, so whatever the work prints goes with the progress.
        os.dup2(_STDERR, _STDOUT)
        os.set_inheritable(descriptor, False)
        _serve(Connection(descriptor))


def _guard(worker: int) -> None:
    def follow_parent() -> None:
        os.read(_STDIN, 1)
        os.kill(worker, signal.SIGKILL)

    threading.Thread(target=follow_parent, daemon=True).start()
    _, status = os.waitpid(worker, 0)
    with suppress(BrokenPipeError):
        os.write(_STDOUT, b"%d" % os.waitstatus_to_exitcode(status))
    os.killpg(0, signal.SIGKILL)


def _serve(pipe: Connection) -> None:
    # The imports and kernels to come make many objects that last, and little garbage.
    gc.set_threshold(50_000)
    with suppress(EOFError, ConnectionError):
        sys.path[:] = pipe.recv()
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes()))


def _answer(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps((function(*arguments), None))
    except Exception as error:  # noqa: BLE001
        return pickle.dumps((None, error))


if __name__ == "__main__":
    main(int(sys.argv[1]))
