"""What the store remembers of a copy. If it is lost, every table is sent whole once."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Self

from ...storage import Store
from ...storage.changes import Version
from ...storage.holds import hold


@dataclass(frozen=True)
class Memory:
    #: What a table holds if it carries a mark, by `key`.
    versions: dict[str, Version] = field(default_factory=dict)
    #: The last commit for which the copy was complete, and when that commit was read.
    commit: int | None = None
    published_at: datetime | None = None
    #: Why the last attempt failed.
    error: str | None = None

    @staticmethod
    def key(table: str, mark: int | None) -> str:
        return f"{table} {mark}"

    @classmethod
    def load(cls, store: Store, label: str) -> Self:
        note = store.load_note(f"publish {label}") or {}
        try:
            versions = {key: Version(**version) for key, version in note["versions"].items()}
            published_at = note["published_at"] and datetime.fromisoformat(note["published_at"])
            return cls(versions, note["commit"], published_at, note["error"])
        except (KeyError, TypeError):
            return cls()

    def save(self, store: Store, label: str) -> None:
        """Also hold the versions' files, from which the next change is worked out."""
        hold(store.root, label, {path for version in self.versions.values() for path in version.paths})
        published_at = self.published_at and self.published_at.isoformat()
        store.save_note(f"publish {label}", asdict(self) | {"published_at": published_at})
