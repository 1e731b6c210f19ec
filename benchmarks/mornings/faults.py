"""The ways in which a run can fail, at a commit or in an analysis that is chosen by number."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from unittest import mock

from foreshock.storage import Store, StoreError
from foreshock.tasks.run import analyse

#: After a kill nothing is written, not even the ledger. After the others, the run can still tidy up.
FAULTS = ("kill", "interrupt", "full disk", "analysis")


class _Killed(BaseException):
    pass


@contextmanager
def failing(fault: str, at: int) -> Iterator[None]:
    """Let the run inside meet a fault, and swallow what it raises for that."""
    commit, load, commits, analyses = Store.commit, analyse.load, count(), count()

    def commit_or_fail(store: Store, batch: object, run_id: str | None = None) -> None:
        number = next(commits) if batch else -1
        if fault == "kill" and number >= at:
            raise _Killed
        if fault != "analysis" and number == at:
            raise KeyboardInterrupt if fault == "interrupt" else StoreError("the disk is full")
        commit(store, batch, run_id)

    def load_or_fail(method: object) -> object:
        if fault == "analysis" and next(analyses) == at:
            raise MemoryError
        return load(method)

    with (
        mock.patch.object(Store, "commit", commit_or_fail),
        mock.patch.object(analyse, "load", load_or_fail),
        suppress(_Killed, KeyboardInterrupt, StoreError),
    ):
        yield
