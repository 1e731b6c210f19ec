"""A file as it arrived, whether downloaded or local, and where such files are kept."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, Protocol


class Cache(Protocol):
    """Where raw files are kept by checksum, with a note for each address. The store is one."""

    def save_raw(self, data: bytes) -> str: ...

    def load_raw(self, checksum: str) -> bytes | None: ...

    def save_note(self, key: str, value: dict[str, Any]) -> None: ...

    def load_note(self, key: str) -> dict[str, Any] | None: ...


@dataclass(frozen=True)
class Raw:
    """A file's bytes. A download also has its address and its validators: ETag and Last-Modified."""

    content: bytes = field(repr=False)
    address: str = field(default="", repr=False)
    validators: dict[str, str] = field(default_factory=dict)
    #: When the download began. Of a local file, that is not known.
    asked_at: datetime | None = None

    @cached_property
    def checksum(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def keep(self, cache: Cache) -> None:
        """Keep the file by its checksum.

        Call this only once the file is accepted: after that the server may answer "not modified".
        """
        checksum = cache.save_raw(self.content)
        if self.validators:
            cache.save_note(self.address, {"checksum": checksum, "validators": self.validators})
