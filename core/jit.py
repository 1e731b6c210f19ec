"""The `kernel` decorator: numba compilation with a cache that cannot go stale.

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
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Indices = NDArray[np.int64]

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract"}
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, without the GIL, and cache the machine code on disk."""
    return _compile(function, fastmath=_FAST_MATH)


def bare_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that neither allocates nor returns arrays.

    It skips reference counting, which on a short series costs as much as the arithmetic.
    """
    return _compile(function, fastmath=_FAST_MATH, _nrt=False)


def exact_kernel(function: Function) -> Function:
    """Like `kernel`, for arithmetic that must run in the order written."""
    return _compile(function, fastmath=False)


def _compile(function: Function, **options: object) -> Function:
    folder = cache_root() / source_hash(Path(function.__code__.co_filename))
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        decorate = numba.njit(nogil=True, cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = users_folder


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
