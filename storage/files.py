"""Writes that a crash can't leave half done."""

import os
import secrets
from pathlib import Path

TEMPORARY_SUFFIX = ".foreshock-tmp"
READ_ONLY = 0o444


def sync(path: Path) -> None:
    """Wait until a file's bytes, or a folder's names, are on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def temporary_beside(path: Path) -> Path:
    """Return an unused name from which a rename to `path` is atomic."""
    return path.with_name(f".{path.stem[:40]}.{secrets.token_hex(8)}{TEMPORARY_SUFFIX}")


def write_atomically(path: Path, data: bytes) -> None:
    """Make `path` hold either its old content or all of `data`, whenever the process dies."""
    temporary = temporary_beside(path)
    try:
        temporary.write_bytes(data)
        sync(temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
    sync(path.parent)
