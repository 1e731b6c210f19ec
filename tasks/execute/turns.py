"""The runs of one store take turns, and one that has to wait says for which."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from datetime import date

from ...storage import Run, Store
from .progress import tell

_RUNNING = "SELECT * FROM runs WHERE status = 'running' ORDER BY started_at"


@contextmanager
def run_in_turn(store: Store, flow: str, as_of: date, flow_run_id: str | None) -> Iterator[Run]:
    """Wait for the store's earlier run of this flow, then enter one in the ledger."""
    with ExitStack() as exits:
        try:
            exits.enter_context(store.lock(flow, lambda: _say_waiting(store, "finish", flow=flow)))
        except Exception:
            raise
        except BaseException:
            # The ledger also tells of a run that was stopped before its turn came.
            with store.run(flow, as_of, flow_run_id):
                raise
        yield exits.enter_context(store.run(flow, as_of, flow_run_id))


def turn_to_fetch(store: Store, run: Run) -> AbstractContextManager[None]:
    """Wait until no other run is fetching."""
    return store.lock("ingest", lambda: _say_waiting(store, "finish fetching", but=run.id))


def _say_waiting(store: Store, to: str, flow: str | None = None, but: str | None = None) -> None:
    others = [
        f"the {row['flow']} run {row['run_id']} (started {row['started_at']:%Y-%m-%d %H:%M:%S} UTC)"
        for row in store.rows(_RUNNING)
        if flow in (None, row["flow"]) and row["run_id"] != but and store.is_alive(row["run_id"])
    ]
    tell(f"Waiting for {' or '.join(others) or 'another process that uses the store'} to {to}.")
