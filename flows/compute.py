"""Running jobs in parallel, on threads, in processes or on a Dask cluster."""

import functools
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from queue import SimpleQueue
from typing import Any, NamedTuple, Self

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from threadpoolctl import threadpool_limits

from ..config import ConfigError
from ..config.operations import Compute
from ..tasks.run.jobs import Job, Outcome, run_timed
from .lanes import Lanes
from .processes import worker_processes
from .progress import announce, listener

# A task costs Prefect about 10 ms on a thread and 150 ms on Dask; a long one delays progress and Ctrl-C.
SECONDS_PER_TASK = 1.5
MOST_JOBS_PER_TASK = 100
#: Tasks submitted per worker: one waits, so that no worker idles while the flow commits.
TASKS_IN_FLIGHT = 2
#: A process takes about two seconds to start, so one is started for every so much work that is left.
SECONDS_PER_PROCESS = 15.0
#: A job of more seconds is mostly kernels, which threads share well, or was the first and had to load them.
SHORT_JOB = 0.5


class ClusterError(RuntimeError):
    """The Dask cluster cannot be used."""


class Parcel:
    """Jobs on their way out, or outcomes on their way back.

    Prefect searches lists and dataclasses for futures, value by value; it leaves this class alone.
    """

    def __init__(
        self,
        jobs: Sequence[Job] = (),
        outcomes: Sequence[Outcome] = (),
        seconds: float = 0,
        pool: Executor | None = None,
    ) -> None:
        self.jobs, self.outcomes, self.seconds, self.pool = jobs, outcomes, seconds, pool


@task(name="analyse", cache_policy=NO_CACHE, persist_result=False)
def analyse_parcel(parcel: Parcel) -> Parcel:
    _use_one_blas_thread()
    jobs, pool = parcel.jobs, parcel.pool
    outcomes, seconds = pool.submit(run_timed, jobs).result() if pool else run_timed(jobs)
    return Parcel(outcomes=outcomes, seconds=seconds)


@functools.cache
def _use_one_blas_thread() -> None:
    # The limit reaches the libraries that are loaded; the variable reaches those that load later.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threadpool_limits(1, user_api="blas")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Processes(NamedTuple):
    pool: Executor
    #: Its tasks only wait for the pool.
    runner: TaskRunner[Any]
    #: The lanes before this one stay on threads.
    first_lane: int


class Workers:
    """A flow's task runner. It comes from the configuration, which a deployment reads only when it runs."""

    def __init__(self, settings: Compute) -> None:
        self._settings = settings
        self._exits = ExitStack()
        self._seconds_per_job: dict[object, float] = {}
        self._processes: _Processes | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def run(self, jobs: Sequence[Job], stage: str) -> Iterator[Outcome]:
        """Yield the jobs' outcomes as they come. Only a few tasks are out at a time, which bounds memory."""
        if not jobs:
            return
        announce(stage, len(jobs))
        runner, width = self._runner
        lanes = Lanes(jobs, TASKS_IN_FLIGHT * width)
        out: dict[PrefectFuture[Parcel], tuple[int, object]] = {}
        done: SimpleQueue[PrefectFuture[Parcel]] = SimpleQueue()

        def submit(lane: int) -> None:
            if taken := lanes.take(lane, self._fitting):
                away = self._processes
                if away and lane >= away.first_lane:
                    future = away.runner.submit(analyse_parcel, {"parcel": Parcel(taken, pool=away.pool)})
                else:
                    future = runner.submit(analyse_parcel, {"parcel": Parcel(taken)})
                out[future] = lane, taken[0].cost_class
                future.add_done_callback(done.put)

        for lane in range(TASKS_IN_FLIGHT * width):
            submit(lane)
        while out:
            future = done.get()
            parcel, (lane, cost_class) = future.result(), out.pop(future)
            self._seconds_per_job[cost_class] = parcel.seconds / len(parcel.outcomes)
            if self._seconds_per_job[cost_class] < SHORT_JOB:
                self._add_processes(len(lanes) * self._seconds_per_job[cost_class], width)
            submit(lane)
            listener.get().advance(len(parcel.outcomes))
            yield from parcel.outcomes

    def _fitting(self, job: Job) -> float:
        """Return how many jobs like this one fill a task: one, until the first has been timed."""
        fitting = SECONDS_PER_TASK / self._seconds_per_job.get(job.cost_class, SECONDS_PER_TASK)
        return min(fitting, MOST_JOBS_PER_TASK)

    def _add_processes(self, seconds_left: float, cores: int) -> None:
        """Move work to processes once there is enough of it. This process keeps a share."""
        count = min(cores - 1, int(seconds_left / SECONDS_PER_PROCESS))
        if count and self._processes is None and self._settings.dask is None:
            staying = cores - count
            waiting = ThreadPoolTaskRunner[Any](max_workers=TASKS_IN_FLIGHT * cores - staying)
            self._exits.enter_context(waiting)
            self._processes = _Processes(self._exits.enter_context(worker_processes(count)), waiting, staying)

    @functools.cached_property
    def _runner(self) -> tuple[TaskRunner[Any], int]:
        """Start the runner when the first job needs it, and say how many tasks it runs at once."""
        threads = self._settings.threads or usable_cores()
        if self._settings.dask is None:
            return self._exits.enter_context(ThreadPoolTaskRunner(max_workers=threads)), threads
        return self._start_dask(self._settings.dask, threads)

    def _start_dask(self, address: str, workers: int) -> tuple[TaskRunner[Any], int]:
        try:
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError:
            raise ConfigError(
                "compute.dask needs prefect-dask; install Foreshock with its extra `dask`"
            ) from None
        local = {
            "n_workers": workers,
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
        }
        runner = (
            DaskTaskRunner(cluster_kwargs=local) if address == "local" else DaskTaskRunner(address=address)
        )
        try:
            client = self._exits.enter_context(runner).client
            client.wait_for_workers(1, timeout="60s")
        except OSError as error:
            raise ClusterError(f"the Dask cluster at {address} cannot be used: {error}") from None
        return runner, sum(client.nthreads().values())
