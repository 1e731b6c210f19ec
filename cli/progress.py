"""A run's progress on standard error: a bar on a terminal, an occasional line elsewhere."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta

from rich.progress import BarColumn, Progress, ProgressColumn, SpinnerColumn, Task, TextColumn
from rich.text import Text

from ..tasks.execute.progress import Listener, heard_by
from .common import stderr

SECONDS_PER_LINE = 10.0


class _Remaining(ProgressColumn):
    def render(self, task: Task) -> Text:
        return Text(_how_far(task))


def _how_far(task: Task) -> str:
    if task.total is None:
        return ""
    left = task.time_remaining
    estimate = f", {timedelta(seconds=round(left))} left" if left else ""
    return f"{task.completed:.0f} of {task.total:.0f}{estimate}"


class _Display(Listener):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._printed = time.monotonic()

    def begin(self, stage: str, total: int | None = None) -> None:
        for finished in self._progress.task_ids:
            self._progress.remove_task(finished)
        self._progress.add_task(stage, total=total)
        if total is not None:
            self._print_line()

    def advance(self, steps: int) -> None:
        self._progress.advance(self._progress.task_ids[0], steps)
        if time.monotonic() - self._printed > SECONDS_PER_LINE:
            self._print_line()

    def say(self, sentence: str) -> None:
        stderr.print(sentence, soft_wrap=True)

    def _print_line(self) -> None:
        if not stderr.is_terminal:
            task = self._progress.tasks[0]
            stderr.print(f"{task.description}: {_how_far(task)}")
            self._printed = time.monotonic()


@contextmanager
def show_progress() -> Iterator[Listener]:
    """Show the progress of the runs inside, and leave nothing of it on the terminal."""
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), _Remaining()
    progress = Progress(
        *columns, console=stderr, transient=True, refresh_per_second=4, speed_estimate_period=120
    )
    display = _Display(progress)
    with heard_by(display), progress if stderr.is_terminal else nullcontext():
        yield display
