"""Running jobs in parallel, on threads, in processes or on a Dask cluster."""

import functools
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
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
from .cores import usable_cores
from .job_queues import WorkStealingQueues
from .processes import WorkerDiedError, WorkerProcesses
from .progress import announce, listener

# A task costs Prefect about 10 ms on a thread and 150 ms on Dask; a long one delays progress and Ctrl-C.
SECONDS_PER_TASK = 1.5
MOST_JOBS_PER_TASK = 100
#: A task's results wait in memory until it ends.
MOST_DATES_PER_TASK = 10_000
#: Tasks submitted per worker: one waits, so that no worker idles while the flow commits.
TASKS_IN_FLIGHT = 2
#: A process takes about two seconds to start, so one is started for every so much work that is left.
SECONDS_PER_PROCESS = 15.0
#: A job of more seconds is mostly kernels, which threads share well, or was the first and had to load them.
SHORT_JOB = 0.5


class ClusterError(RuntimeError):
    """The Dask cluster cannot be used."""


class TaskInput:
    """The jobs of one task. Prefect would search a list or a dataclass for futures, value by value."""

    def __init__(self, jobs: Sequence[Job], processes: WorkerProcesses | None = None) -> None:
        self.jobs, self.processes = jobs, processes


class TaskOutput:
    """The outcomes of one task, and the seconds that they took. A plain class for the same reason."""

    def __init__(self, outcomes: Sequence[Outcome], seconds: float) -> None:
        self.outcomes, self.seconds = outcomes, seconds


@task(name="analyse", cache_policy=NO_CACHE, persist_result=False)
def run_jobs(work: TaskInput) -> TaskOutput:
    _use_one_blas_thread()
    return TaskOutput(
        *(work.processes.call(run_timed, work.jobs) if work.processes else run_timed(work.jobs))
    )


@functools.cache
def _use_one_blas_thread() -> None:
    # The limit reaches the libraries that are loaded; the variable reaches those that load later.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threadpool_limits(1, user_api="blas")


class _Processes(NamedTuple):
    pool: WorkerProcesses
    #: Its tasks only wait for the pool.
    runner: TaskRunner[Any]
    #: The queues before this one stay on threads.
    first_queue: int


class _Submitted(NamedTuple):
    queue: int
    jobs: list[Job]
    #: Whether a worker has died on these jobs before.
    is_repeat: bool


class Workers:
    """A flow's task runner. It comes from the configuration, which a deployment reads only when it runs."""

    def __init__(self, settings: Compute) -> None:
        self._settings = settings
        self._exits = ExitStack()
        self._seconds_per_job: dict[object, float] = {}
        self._processes: _Processes | None = None
        #: What a task raises when its worker has died.
        self._death: type[Exception] = WorkerDiedError
        #: The series that killed a worker twice, with the error that their remaining jobs get.
        self._given_up: dict[str, Exception] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def run(self, jobs: Sequence[Job], stage: str) -> Iterator[Outcome]:
        """Yield the jobs' outcomes as they come. Only a few tasks are out at a time, which bounds memory."""
        if not jobs:
            return
        announce(stage, len(jobs))
        for outcomes in self._run_tasks(jobs):
            listener.get().advance(len(outcomes))
            yield from outcomes

    def _run_tasks(self, jobs: Sequence[Job]) -> Iterator[Sequence[Outcome]]:
        _, width = self._runner
        queues = WorkStealingQueues(jobs, TASKS_IN_FLIGHT * width)
        for series_id, error in self._given_up.items():
            yield [job.failed(error) for job in queues.take_series(series_id)]
        repeats: dict[int, list[list[Job]]] = defaultdict(list)
        out: dict[PrefectFuture[TaskOutput], _Submitted] = {}
        done: SimpleQueue[PrefectFuture[TaskOutput]] = SimpleQueue()

        def submit(queue: int) -> None:
            is_repeat = bool(repeats[queue])
            if taken := repeats[queue].pop() if is_repeat else queues.take(queue, self._fitting):
                future = self._submit(queue, taken)
                out[future] = _Submitted(queue, taken, is_repeat)
                future.add_done_callback(done.put)

        for queue in range(TASKS_IN_FLIGHT * width):
            submit(queue)
        while out:
            future = done.get()
            queue, taken, is_repeat = out.pop(future)
            outcomes: Sequence[Outcome] = ()
            try:
                output = future.result()
            except self._death as death:
                if is_repeat:
                    outcomes = self._give_up(taken + queues.take_series(taken[0].settings.id), death)
                else:
                    # Each series is repeated by itself, so that a second death has one suspect.
                    repeats[queue] += _by_series(taken)
            else:
                # Prefect keeps a task's result until Python's next full collection.
                outcomes, output.outcomes = output.outcomes, ()
                seconds = self._seconds_per_job[taken[0].cost_class] = output.seconds / len(taken)
                # A run of dates has so many rows that sending them back would cost more than it saves.
                if seconds < SHORT_JOB and not taken[0].earlier:
                    self._add_processes(len(queues) * seconds, width)
            submit(queue)
            yield outcomes

    def _submit(self, queue: int, jobs: list[Job]) -> PrefectFuture[TaskOutput]:
        runner, work = self._runner[0], TaskInput(jobs)
        if (away := self._processes) and queue >= away.first_queue:
            runner, work = away.runner, TaskInput(jobs, away.pool)
        future: PrefectFuture[TaskOutput] = runner.submit(run_jobs, {"work": work})
        return future

    def _give_up(self, jobs: list[Job], death: Exception) -> list[Outcome]:
        """Fail one series' jobs. None may run on a thread, where it would end the flow's own process."""
        cause = f" ({death})" if isinstance(death, WorkerDiedError) else ""
        error = self._given_up[jobs[0].settings.id] = WorkerDiedError(
            f"a worker died twice on this series{cause}; if memory ran out, lower compute.threads"
        )
        return [job.failed(error) for job in jobs]

    def _fitting(self, job: Job) -> float:
        """Return how many jobs like this one fill a task: one, until the first has been timed."""
        fitting = SECONDS_PER_TASK / self._seconds_per_job.get(job.cost_class, SECONDS_PER_TASK)
        return min(fitting, MOST_JOBS_PER_TASK, MOST_DATES_PER_TASK // len(job.dates))

    def _add_processes(self, seconds_left: float, cores: int) -> None:
        """Move work to processes once there is enough of it. This process keeps a share."""
        count = min(cores - 1, int(seconds_left / SECONDS_PER_PROCESS))
        if count and self._processes is None and self._settings.dask is None:
            staying = cores - count
            waiting = ThreadPoolTaskRunner[Any](max_workers=TASKS_IN_FLIGHT * cores - staying)
            self._exits.enter_context(waiting)
            self._processes = _Processes(self._exits.enter_context(WorkerProcesses(count)), waiting, staying)

    @functools.cached_property
    def _runner(self) -> tuple[TaskRunner[Any], int]:
        """Start the runner when the first job needs it, and say how many tasks it runs at once."""
        threads = self._settings.threads or usable_cores()
        if self._settings.dask is None:
            return self._exits.enter_context(ThreadPoolTaskRunner(max_workers=threads)), threads
        return self._start_dask(self._settings.dask, threads)

    def _start_dask(self, address: str, workers: int) -> tuple[TaskRunner[Any], int]:
        try:
            from distributed import KilledWorker
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError:
            raise ConfigError(
                "compute.dask needs prefect-dask; install Foreshock with its extra `dask`"
            ) from None
        self._death = KilledWorker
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


def _by_series(jobs: list[Job]) -> list[list[Job]]:
    groups = defaultdict(list)
    for job in jobs:
        groups[job.settings.id].append(job)
    return list(groups.values())
