"""The trace of a run that failed where the ledger may not show it: before it began, or on a full disk.

The trace is a file, which needs no space as long as it is empty. The next run of the flow removes it.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

_NO_ROOM = "There was no room on the disk to say why."


class Failure(NamedTuple):
    at: datetime
    message: str


@contextmanager
def noting_failure(root: Path, flow: str, but: type[Exception] | tuple[()] = ()) -> Iterator[None]:
    try:
        yield
    except but:
        raise
    except Exception as error:
        with suppress(OSError):
            _trace(root, flow).write_text(
                str(error) or type(error).__name__, encoding="utf-8", errors="replace"
            )
        raise


def noted_failure(root: Path, flow: str) -> Failure | None:
    trace = _trace(root, flow)
    try:
        message = trace.read_text(encoding="utf-8", errors="replace")
        return Failure(datetime.fromtimestamp(trace.stat().st_mtime, UTC), message or _NO_ROOM)
    except FileNotFoundError:
        return None


def forget_failure(root: Path, flow: str) -> None:
    _trace(root, flow).unlink(missing_ok=True)


def _trace(root: Path, flow: str) -> Path:
    return root / f"failed-{quote(flow, safe='')}.txt"
