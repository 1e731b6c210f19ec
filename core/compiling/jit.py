"""The decorators that compile kernels with numba."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .kernel_cache import cache_folder

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Indices = NDArray[np.int64]

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract"}


def kernel(function: Function) -> Function:
    """Compile `function` on first use, without the GIL, and cache the machine code on disk.

    It may neither allocate nor return arrays. That spares it reference counting, which on a short
    series costs as much as the arithmetic.
    """
    return _compile(function, fastmath=_FAST_MATH, _nrt=False)


def exact_kernel(function: Function) -> Function:
    """Like `kernel`, for arithmetic that must run in the order written. It may allocate."""
    return _compile(function, fastmath=False)


def subroutine(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Called from Python, it runs as it is written.

    It gets no entry point and no cache of its own, which makes it quicker to compile than a kernel.
    """
    register = numba.extending.register_jitable(fastmath=_FAST_MATH, error_model="numpy", _nrt=False)
    return cast(Function, register(function))


def _compile(function: Function, **options: object) -> Function:
    folder = cache_folder(Path(function.__code__.co_filename))
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        decorate = numba.njit(nogil=True, cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = users_folder
