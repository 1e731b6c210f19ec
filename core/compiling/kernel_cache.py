"""Where compiled kernels are kept, so that the cache cannot go stale. This module needs no numba.

numba checks only the file that defines a function, so it serves old machine code after a callee in
another file changed, and it raises on import when no folder is writable. Here each module's cache
folder is named after a hash of its source and of all that it imports from this package.
"""

import atexit
import functools
import hashlib
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def cache_folder(module: Path) -> Path:
    return cache_root() / source_hash(module)


def is_cold() -> bool:
    """Whether no kernel is compiled yet."""
    return not any(cache_root().rglob("*.nbc"))


def kept_draws(module: Path, name: str, simulate: Callable[[], NDArray[np.float64]]) -> NDArray[np.float64]:
    """Return a simulation that depends on nothing but the module's code, from beside its kernels."""
    file = cache_folder(module) / f"{name}-numpy-{np.__version__}.npy"
    # A file that is missing, damaged or can't be written costs the time of the simulation, and no more.
    with suppress(OSError, ValueError, EOFError):
        return np.asarray(np.load(file))
    draws = simulate()
    with suppress(OSError):
        file.parent.mkdir(exist_ok=True)
        aside = file.with_suffix(f".{uuid.uuid4().hex}.npy")
        np.save(aside, draws)
        aside.replace(file)
    return draws


@functools.cache
def source_hash(module: Path) -> str:
    """Hash a module's source together with that of every module it reaches by relative imports."""
    reached: set[Path] = set()
    waiting = [module]
    while waiting:
        path = waiting.pop()
        if path not in reached and path.is_file():
            reached.add(path)
            waiting.extend(_imports(path))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(reached))).hexdigest()[:16]


@functools.cache
def _imports(module: Path) -> list[Path]:
    found = []
    for dots, dotted, names in _RELATIVE_IMPORT.findall(module.read_text(encoding="utf-8")):
        target = module.parents[len(dots) - 1].joinpath(*dotted.split("."))
        found += [target / f"{name}.py" for name in re.findall(r"\w+", names)]
        if dotted:
            found += [target.with_suffix(".py"), target / "__init__.py"]
    return found


@functools.cache
def cache_root() -> Path:
    """Return the first writable cache folder, or a private one that lasts as long as the process."""
    for folder in _cache_candidates():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    private = tempfile.mkdtemp(prefix="foreshock-kernels-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)


def _cache_candidates() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "foreshock"
    yield Path(__file__).parent / "__pycache__" / "kernels"
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    if home_cache.is_absolute():
        yield home_cache / "foreshock"
