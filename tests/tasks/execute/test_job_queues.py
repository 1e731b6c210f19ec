from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from foreshock.tasks.execute.job_queues import WorkStealingQueues


def jobs(classes):
    return [SimpleNamespace(number=number, cost_class=kind) for number, kind in enumerate(classes)]


def test_tasks_that_run_at_once_lie_far_apart():
    queues = WorkStealingQueues(jobs([0] * 120), 4)
    taken = [queues.take(index, lambda _: 3) for index in (0, 1, 2, 3, 1)]
    assert [[job.number for job in task] for task in taken] == [
        [first, first + 1, first + 2] for first in (0, 30, 60, 90, 33)
    ]


@given(st.lists(st.integers(0, 1), max_size=60), st.integers(1, 8), st.floats(0.1, 20), st.randoms())
def test_every_job_is_taken_once_in_tasks_of_one_class(classes, count, fitting, random):
    queues, tasks = WorkStealingQueues(jobs(classes), count), []
    while task := queues.take(random.randrange(count), lambda _: fitting):
        tasks.append(task)
    assert sorted(job.number for task in tasks for job in task) == list(range(len(classes)))
    assert all(len({job.cost_class for job in task}) == 1 and len(task) < fitting + 1 for task in tasks)
