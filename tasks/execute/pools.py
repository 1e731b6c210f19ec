"""Where tasks run. A task is a few jobs; here it goes to a plain thread, and in a flow to Prefect."""

import functools
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from threadpoolctl import threadpool_limits

from .job import Job
from .processes import WorkerDiedError, WorkerProcesses


class TaskInput:
    """The jobs of one task. Prefect would search a list or a dataclass for futures, value by value."""

    def __init__(self, jobs: Sequence[Job[Any]], processes: WorkerProcesses | None = None) -> None:
        self.jobs, self.processes = jobs, processes


class TaskOutput:
    """The results of one task, and the seconds that they took. A plain class for the same reason."""

    def __init__(self, results: Sequence[Any], seconds: float) -> None:
        self.results, self.seconds = results, seconds


class Future(Protocol):
    """What Python's futures and Prefect's have in common."""

    def result(self) -> TaskOutput: ...

    def add_done_callback(self, fn: Callable[[Any], None]) -> None: ...


class Pool(NamedTuple):
    submit: Callable[[TaskInput], Future]
    #: How many tasks it runs at once.
    width: int
    #: What a task raises when its worker has died.
    death: type[Exception] = WorkerDiedError


@contextmanager
def thread_pool(count: int) -> Iterator[Pool]:
    with ThreadPoolExecutor(count, "foreshock") as executor:
        yield Pool(functools.partial(executor.submit, run_task), count)


def run_task(work: TaskInput) -> TaskOutput:
    _use_one_blas_thread()
    return work.processes.call(_run_timed, work.jobs) if work.processes else _run_timed(work.jobs)


def _run_timed(jobs: Sequence[Job[Any]]) -> TaskOutput:
    started = time.perf_counter()
    return TaskOutput([job.run() for job in jobs], time.perf_counter() - started)


@functools.cache
def _use_one_blas_thread() -> None:
    # The limit reaches the libraries that are loaded; the variable reaches those that load later.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threadpool_limits(1, user_api="blas")
