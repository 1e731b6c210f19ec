"""Sharing jobs out so that those which run at once lie far apart.

The dates of one year share a choice of order, and a thread that needs it while another computes it has to
wait. So the jobs are cut into consecutive stretches, and each stretch has one task out at a time.
"""

from collections import deque
from collections.abc import Callable, Sequence

from ..tasks.run.jobs import Job


class Lanes:
    """Stretches of jobs. A lane that runs dry takes over the far half of the longest."""

    def __init__(self, jobs: Sequence[Job], count: int) -> None:
        size = len(jobs)
        self._lanes = [deque(jobs[size * i // count : size * (i + 1) // count]) for i in range(count)]

    def __len__(self) -> int:
        return sum(map(len, self._lanes))

    def take(self, index: int, fitting: Callable[[Job], float]) -> list[Job]:
        """Return a lane's next jobs of one cost class: as many as fit, or none once all are taken."""
        lane = self._lanes[index]
        if not lane:
            longest = max(self._lanes, key=len)
            lane.extendleft([longest.pop() for _ in range((len(longest) + 1) // 2)])
        if not lane:
            return []
        # Tasks shrink towards the end, so that the workers end together.
        size = min(fitting(lane[0]), len(self) / len(self._lanes))
        jobs = [lane.popleft()]
        while lane and len(jobs) < size and lane[0].cost_class == jobs[0].cost_class:
            jobs.append(lane.popleft())
        return jobs
