"""Holds keep replaced files beyond their hour, for whoever will want to know what has changed since."""

import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from urllib.parse import quote

from .errors import writing_to
from .files import write_atomically

HOLDS = "holds"
#: A hold that nobody has renewed for so long keeps nothing.
LONGEST_HOLD = timedelta(days=90)


def hold(root: Path, holder: str, paths: Iterable[str]) -> None:
    """Keep these files of a manifest, in place of those that the holder had."""
    with writing_to(root):
        (root / HOLDS).mkdir(exist_ok=True)
        write_atomically(root / HOLDS / f"{quote(holder, safe='')}.txt", "\n".join(sorted(paths)).encode())


def held_paths(root: Path) -> set[str]:
    paths: set[str] = set()
    for file in root.glob(f"{HOLDS}/*.txt"):
        with suppress(FileNotFoundError):
            if time.time() - file.stat().st_mtime < LONGEST_HOLD.total_seconds():
                paths.update(file.read_text(errors="replace").splitlines())
    return paths
