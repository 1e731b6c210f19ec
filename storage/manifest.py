"""The manifest: the list of Parquet files that make up the store. Replacing it is the commit."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from .errors import StoreError
from .files import write_atomically

#: Raised only when an older release would misread the store; new tables and columns do not count.
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
PARQUET = "parquet"


@dataclass(frozen=True)
class Part:
    """One immutable Parquet file of a table."""

    #: Relative to the store, so that the store can move.
    path: str
    rows: int
    #: Bytes in memory, which is what rewriting the file costs.
    size: int
    #: The least and greatest text of each key column: a commit skips files that can't hold its keys.
    ranges: Mapping[str, list[str]]

    def overlaps(self, ranges: Mapping[str, list[str]]) -> bool:
        return all(
            low <= self.ranges[name][1] and self.ranges[name][0] <= high
            for name, (low, high) in ranges.items()
            if name in self.ranges
        )


@dataclass(frozen=True)
class Manifest:
    commit: int = 0
    tables: Mapping[str, list[Part]] = field(default_factory=dict)
    #: Tells apart equal commit numbers of stores that were copied and then went their own ways.
    token: str = field(default_factory=lambda: secrets.token_hex(8))

    def between(self, first: str, last: str) -> "Manifest":
        """Leave out the files that hold no series from `first` to `last`."""
        wanted = {"series_id": [first, last]}
        kept = {name: [one for one in parts if one.overlaps(wanted)] for name, parts in self.tables.items()}
        return replace(self, tables=kept)

    def parts(self, table: str) -> list[Part]:
        return self.tables.get(table, [])

    @property
    def paths(self) -> set[str]:
        return {part.path for parts in self.tables.values() for part in parts}

    @property
    def next_folder(self) -> str:
        """Where the next commit writes. Anything found there was left by a commit that died."""
        return f"{PARQUET}/{self.commit + 1:08d}"


def read_manifest(root: Path) -> Manifest:
    path = root / MANIFEST
    try:
        content = json.loads(path.read_bytes())
        if content["format_version"] > FORMAT_VERSION:
            raise StoreError(
                f"the store at {root} has format {content['format_version']}, and this release of Foreshock "
                f"reads format {FORMAT_VERSION}; upgrade Foreshock"
            )
        tables = {
            name: [Part(part["path"], part["rows"], part["size"], part["ranges"]) for part in parts]
            for name, parts in content["tables"].items()
        }
        return Manifest(content["commit"], tables, content["token"])
    except (FileNotFoundError, NotADirectoryError):
        raise StoreError(f"there is no store at {root}; `foreshock run` creates it") from None
    except OSError as error:
        raise StoreError(f"can't read {path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise StoreError(f"{path} is damaged or is not Foreshock's; restore it from a copy") from error


def write_manifest(root: Path, manifest: Manifest) -> None:
    content = {"format_version": FORMAT_VERSION, **vars(manifest)}
    write_atomically(root / MANIFEST, json.dumps(content, default=vars).encode())
