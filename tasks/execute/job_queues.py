"""Sharing jobs out so that those which run at once lie far apart.

The dates of one year share a choice of order, and a thread that needs it while another computes it has to
wait. So the jobs are cut into consecutive stretches, and each stretch has one task out at a time.
"""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from .job import Job


class WorkStealingQueues:
    """Queues of consecutive jobs. One that runs dry takes over the far half of the longest."""

    def __init__(self, jobs: Sequence[Job[Any]], count: int) -> None:
        size = len(jobs)
        self._queues = [deque(jobs[size * i // count : size * (i + 1) // count]) for i in range(count)]

    def __len__(self) -> int:
        return sum(map(len, self._queues))

    def take(self, index: int, fitting: Callable[[Job[Any]], float]) -> list[Job[Any]]:
        """Return a queue's next jobs of one cost class: as many as fit, or none once all are taken."""
        queue = self._queues[index]
        if not queue:
            longest = max(self._queues, key=len)
            queue.extendleft([longest.pop() for _ in range((len(longest) + 1) // 2)])
        if not queue:
            return []
        # Tasks shrink towards the end, so that the workers end together.
        size = min(fitting(queue[0]), len(self) / len(self._queues))
        jobs = [queue.popleft()]
        while queue and len(jobs) < size and queue[0].cost_class == jobs[0].cost_class:
            jobs.append(queue.popleft())
        return jobs

    def take_series(self, series_id: str) -> list[Job[Any]]:
        """Return all of a series' jobs that are still waiting."""
        taken = [job for queue in self._queues for job in queue if job.series_id == series_id]
        self._queues = [deque(job for job in queue if job.series_id != series_id) for queue in self._queues]
        return taken
