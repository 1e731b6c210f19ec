"""The steps of a commit, and the removal of what commits leave behind. Callers hold the commit lock.

Files, then the catalog aside, then the manifest, then the catalog's rename: whatever needs disk space
comes before the manifest, and a crash before it changes nothing that a reader can see.
"""

import contextlib
import os
import shutil
import time
from collections.abc import Callable, Mapping
from datetime import timedelta
from pathlib import Path

from . import catalog
from .files import TEMPORARY_SUFFIX
from .holds import HOLDS, held_paths
from .manifest import PARQUET, Manifest, Part, read_manifest, write_manifest
from .parts import PartWriter

#: How long a replaced file stays for readers that began before it was replaced.
GRACE = timedelta(hours=1)
#: Listing every file costs more than a commit, so a long run does it only now and then.
COMMITS_PER_SWEEP = 100

Change = Callable[[Manifest, PartWriter], Mapping[str, list[Part]]]


def commit(root: Path, change: Change) -> None:
    """Commit the lists of files that `change` returns for some tables; the others stay as they are."""
    before = remove_orphans(root)
    try:
        writer = PartWriter(root, before.next_folder)
        changed = {
            name: parts for name, parts in change(before, writer).items() if parts != before.parts(name)
        }
        if not changed:
            return
        writer.finish()
        after = Manifest(before.commit + 1, {**before.tables, **changed})
        aside = catalog.build(root, after)
        for path in before.paths - after.paths:
            _start_grace(root / path)
        write_manifest(root, after)
        catalog.install(root, after, aside)
    except BaseException:
        # On a full disk, the next attempt needs this space.
        with contextlib.suppress(OSError):
            remove_orphans(root)
        raise
    if after.commit % COMMITS_PER_SWEEP == 0:
        sweep(root, GRACE)


def remove_orphans(root: Path) -> Manifest:
    """Remove what a commit that died had written, and return the manifest."""
    manifest = read_manifest(root)
    if (root / manifest.next_folder).exists():
        shutil.rmtree(root / manifest.next_folder)
    for stem in ("manifest", "catalog", "foreshock"):
        for leftover in root.glob(f".{stem}.*{TEMPORARY_SUFFIX}"):
            if leftover.is_dir():
                shutil.rmtree(leftover)
            else:
                leftover.unlink()
    return manifest


def mend_catalog(root: Path) -> None:
    """Rebuild the catalog after a move, an upgrade, or a crash between the manifest and the rename."""
    manifest = remove_orphans(root)
    if not catalog.is_current(root, manifest):
        catalog.install(root, manifest, catalog.build(root, manifest))


def sweep(root: Path, grace: timedelta) -> int:
    """Delete the files that nobody holds and no reader has needed for `grace`. Return their number."""
    live = {root / path for path in remove_orphans(root).paths | held_paths(root)}
    replaced = [path for path in root.glob(f"{PARQUET}/[0-9]*/*.parquet") if path not in live]
    removed = sum(_delete_if_older(path, grace) for path in replaced)
    for folder in root.glob(f"{PARQUET}/[0-9]*/"):
        if not any(folder.iterdir()):
            folder.rmdir()
    # Raw files and reports are written outside the lock, so a young one may still be in use.
    for name in (".", "raw", "notes", HOLDS):
        unfinished = (root / name).glob(f".*{TEMPORARY_SUFFIX}")
        removed += sum(_delete_if_older(path, GRACE) for path in unfinished if path.is_file())
    return removed


def _start_grace(path: Path) -> None:
    """Mark the moment of a file's replacement as its modification time."""
    # A file that is missing, or is another user's, is no reason to refuse the commit.
    with contextlib.suppress(FileNotFoundError, PermissionError):
        os.utime(path)


def _delete_if_older(path: Path, age: timedelta) -> bool:
    with contextlib.suppress(FileNotFoundError):
        if time.time() - path.stat().st_mtime >= age.total_seconds():
            path.unlink()
            return True
    return False
