"""How far each copy is behind the store, read from the store alone."""

from dataclasses import dataclass
from datetime import UTC, datetime

from ...config.publish import Target
from ...sources.reading import counted
from ...storage import Store
from ...storage.manifest import read_manifest
from ...storage.runs import is_locked
from .memory import Memory

_MISSED = """
    SELECT count(*) AS runs, min(ended) AS since
    FROM (SELECT coalesce(finished_at, started_at) AS ended FROM runs WHERE status <> 'running')
    WHERE ended > ?
"""
_NEVER = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Lag:
    name: str
    #: The store's commit for which the copy is complete, and when that was read.
    commit: int | None
    published_at: datetime | None
    commits_behind: int
    #: The runs that have ended since, and when the first of them did.
    runs_behind: int
    behind_since: datetime | None
    #: Why the last attempt failed.
    error: str | None
    is_being_updated: bool

    @property
    def healthy(self) -> bool:
        """A commit outside a run, such as that of `compact`, may wait for the next run."""
        return not self.error and (not self.runs_behind or self.is_being_updated)

    @property
    def sentence(self) -> str:
        commits = counted(self.commits_behind, "commit")
        if self.commit is None:
            state = "has never been complete"
        elif self.behind_since:
            since = f"{self.behind_since:%Y-%m-%d %H:%M %Z}"
            state = f"is {counted(self.runs_behind, 'run')} and {commits} behind, since {since}"
        else:
            state = f"has every run, and is {commits} behind" if self.commits_behind else "is up to date"
        if self.is_being_updated:
            return f"The copy {self.name} {state}. It is being updated."
        if self.error:
            return f"The copy {self.name} {state}. The last attempt failed: {self.error}."
        return f"The copy {self.name} {state}." + ("" if self.healthy else " `foreshock publish` catches up.")


def lock_name(target: Target) -> str:
    """Whoever updates the copy holds this lock of the store."""
    return f"copy-{target.label}"


def lag_of(store: Store, target: Target) -> Lag:
    is_being_updated = is_locked(store.lock_path(f"named-{lock_name(target)}"))
    memory = Memory.load(store, target.label)
    (missed,) = store.rows(_MISSED, [memory.published_at or _NEVER])
    commits = read_manifest(store.root).commit - (memory.commit or 0)
    return Lag(
        target.label,
        memory.commit,
        memory.published_at,
        commits,
        missed["runs"],
        missed["since"],
        memory.error,
        is_being_updated,
    )
