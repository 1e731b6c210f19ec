"""How a run tells whoever started it how far it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Listener:
    """Hears nothing. The command line puts one with a progress bar in its place."""

    def begin(self, stage: str, total: int | None = None) -> None:
        """A stage starts, with so many steps if that is known."""

    def advance(self, steps: int) -> None:
        """So many more steps of the stage are done."""

    def say(self, sentence: str) -> None:
        """The user should read this before the work goes on."""


listener: ContextVar[Listener] = ContextVar("listener", default=Listener())  # noqa: B039


@contextmanager
def heard_by(someone: Listener) -> Iterator[None]:
    token = listener.set(someone)
    try:
        yield
    finally:
        listener.reset(token)


def tell(sentence: str) -> None:
    listener.get().say(sentence)


def announce(stage: str, total: int | None = None) -> None:
    listener.get().begin(stage, total)
