"""What every forecast offers, whichever model made it."""

from typing import Protocol

from numpy.typing import ArrayLike

from ..compiling.jit import Vector


class Distribution(Protocol):
    """A law on the real line. Each method keeps the shape of its argument."""

    def pdf(self, x: ArrayLike) -> Vector: ...

    def cdf(self, x: ArrayLike) -> Vector: ...

    def quantile(self, probability: ArrayLike) -> Vector: ...
