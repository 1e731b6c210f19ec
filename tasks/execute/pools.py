"""Where tasks run. A task is a few jobs; here it goes to a plain thread, and in a flow to Prefect."""

import functools
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from threadpoolctl import threadpool_limits

from ...isolation.child import ChildDiedError
from ...registry.hosts import Hosts, current_hosts
from .job import Job
from .processes import WorkerProcesses


class TaskInput:
    """The jobs of one task. Prefect would search a list or a dataclass for futures, value by value."""

    def __init__(self, jobs: Sequence[Job[Any]], processes: WorkerProcesses | None = None) -> None:
        self.jobs, self.processes, self.hosts = jobs, processes, current_hosts()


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
    death: type[Exception] = ChildDiedError


@contextmanager
def thread_pool(count: int) -> Iterator[Pool]:
    executor = ThreadPoolExecutor(count, "foreshock")
    try:
        # The caller may be a notebook, which wants its BLAS threads back afterwards.
        with threadpool_limits(1, user_api="blas"):
            yield Pool(lambda work: executor.submit(run_task, work), count)
    finally:
        # Only an interrupted run has tasks out, and it must not wait for them.
        executor.shutdown(wait=False, cancel_futures=True)


def run_task(work: TaskInput) -> TaskOutput:
    _use_one_blas_thread()
    if work.processes:
        return work.processes.call(_run_timed, work.jobs, work.hosts)
    return _run_timed(work.jobs, work.hosts)


def _run_timed(jobs: Sequence[Job[Any]], hosts: Hosts) -> TaskOutput:
    started = time.perf_counter()
    with hosts.in_use():
        return TaskOutput([job.run() for job in jobs], time.perf_counter() - started)


@functools.cache
def _use_one_blas_thread() -> None:
    # The limit reaches the libraries that are loaded; the variable reaches those that load later.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threadpool_limits(1, user_api="blas")
