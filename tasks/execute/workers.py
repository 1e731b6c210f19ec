"""Running jobs in parallel, on threads, in processes or on a Dask cluster."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from queue import SimpleQueue
from typing import Any, NamedTuple, Self, TypeVar

from ...isolation.child import ChildDiedError
from .job import Job
from .job_queues import WorkStealingQueues
from .pools import Future, Pool, TaskInput
from .processes import WorkerProcesses
from .progress import announce, listener

Result = TypeVar("Result")

# A task costs Prefect about 10 ms on a thread and 150 ms on Dask; a long one delays progress and Ctrl-C.
SECONDS_PER_TASK = 1.5
MOST_JOBS_PER_TASK = 100
#: A task's results wait in memory until it ends.
MOST_DATES_PER_TASK = 10_000
#: Tasks submitted per worker: one waits, so that no worker idles while the run commits.
TASKS_IN_FLIGHT = 2
#: A process takes about two seconds to start, so one is started for every so much work that is left.
SECONDS_PER_PROCESS = 15.0
#: A job of more seconds is mostly kernels, which threads share well, or was the first and had to load them.
SHORT_JOB = 0.5


class _Processes(NamedTuple):
    workers: WorkerProcesses
    #: Its tasks only wait for the workers.
    waiting: Pool
    #: The queues before this one stay on threads.
    first_queue: int


class _Submitted(NamedTuple):
    queue: int
    jobs: list[Job[Any]]
    #: Whether a worker has died on these jobs before.
    is_repeat: bool


class Workers:
    """Runs jobs on so many threads, or on a cluster. Nothing is started until a job needs it."""

    def __init__(
        self,
        count: int,
        threads: Callable[[int], AbstractContextManager[Pool]],
        cluster: Callable[[int], AbstractContextManager[Pool]] | None = None,
    ) -> None:
        self._count, self._threads, self._cluster = count, threads, cluster
        self._exits = ExitStack()
        self._seconds_per_job: dict[object, float] = {}
        self._processes: _Processes | None = None
        #: The series that killed a worker twice, with the error that their remaining jobs get.
        self._given_up: dict[str, Exception] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._exits.__exit__(*error)

    def run(self, jobs: Sequence[Job[Result]], stage: str) -> Iterator[Result]:
        """Yield each job's result as it comes. Only a few tasks are out at a time, which bounds memory."""
        if not jobs:
            return
        announce(stage, len(jobs))
        for results in self._run_tasks(jobs):
            listener.get().advance(len(results))
            yield from results

    def _run_tasks(self, jobs: Sequence[Job[Result]]) -> Iterator[Sequence[Result]]:
        width = self._pool.width
        queues = WorkStealingQueues(jobs, TASKS_IN_FLIGHT * width)
        for series_id, error in self._given_up.items():
            yield [job.failed(error) for job in queues.take_series(series_id)]
        repeats: dict[int, list[list[Job[Any]]]] = defaultdict(list)
        out: dict[Future, _Submitted] = {}
        done: SimpleQueue[Future] = SimpleQueue()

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
            results: Sequence[Result] = ()
            try:
                output = future.result()
            except self._pool.death as death:
                if is_repeat:
                    results = self._give_up(taken + queues.take_series(taken[0].series_id), death)
                else:
                    # Each series is repeated by itself, so that a second death has one suspect.
                    repeats[queue] += _by_series(taken)
            else:
                # Prefect keeps a task's result until Python's next full collection.
                results, output.results = output.results, ()
                seconds = self._seconds_per_job[taken[0].cost_class] = output.seconds / len(taken)
                # A run of dates has so many rows that sending them back would cost more than it saves.
                if seconds < SHORT_JOB and len(taken[0].dates) == 1:
                    self._add_processes(len(queues) * seconds, width)
            submit(queue)
            yield results

    def _submit(self, queue: int, jobs: list[Job[Any]]) -> Future:
        if (away := self._processes) and queue >= away.first_queue:
            return away.waiting.submit(TaskInput(jobs, away.workers))
        return self._pool.submit(TaskInput(jobs))

    def _give_up(self, jobs: list[Job[Result]], death: Exception) -> list[Result]:
        """Fail one series' jobs. None may run on a thread, where it would end the run's own process."""
        cause = f" ({death})" if isinstance(death, ChildDiedError) else ""
        error = self._given_up[jobs[0].series_id] = ChildDiedError(
            f"a worker died twice on this series{cause}; if memory ran out, lower compute.threads"
        )
        return [job.failed(error) for job in jobs]

    def _fitting(self, job: Job[Any]) -> float:
        """Return how many jobs like this one fill a task: one, until the first has been timed."""
        fitting = SECONDS_PER_TASK / self._seconds_per_job.get(job.cost_class, SECONDS_PER_TASK)
        return min(fitting, MOST_JOBS_PER_TASK, MOST_DATES_PER_TASK // len(job.dates))

    def _add_processes(self, seconds_left: float, cores: int) -> None:
        """Move work to processes once there is enough of it. This process keeps a share."""
        count = min(cores - 1, int(seconds_left / SECONDS_PER_PROCESS))
        if count and self._processes is None and self._cluster is None:
            staying = cores - count
            waiting = self._exits.enter_context(self._threads(TASKS_IN_FLIGHT * cores - staying))
            self._processes = _Processes(self._exits.enter_context(WorkerProcesses(count)), waiting, staying)

    @functools.cached_property
    def _pool(self) -> Pool:
        return self._exits.enter_context((self._cluster or self._threads)(self._count))


def _by_series(jobs: list[Job[Any]]) -> list[list[Job[Any]]]:
    groups = defaultdict(list)
    for job in jobs:
        groups[job.series_id].append(job)
    return list(groups.values())
