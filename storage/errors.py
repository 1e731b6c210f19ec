"""Errors whose messages are fit to show to a user."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..registry.addresses import address_problem


class StoreError(Exception):
    """The store can't be opened, read or written.

    Example:
        >>> from foreshock.storage import Store
        >>> Store.open("nowhere")
        Traceback (most recent call last):
        foreshock.storage.errors.StoreError: there is no store at ...nowhere; `foreshock run` creates it
    """


class QueryError(StoreError):
    """A query is wrong, or would do more than read.

    Example:
        >>> from foreshock.storage import Store
        >>> Store.create("store").rows("SELECT * FROM forecast")
        Traceback (most recent call last):
        foreshock.storage.errors.QueryError: Catalog Error: Table with name forecast does not exist!...
    """


@contextmanager
def writing_to(place: Path) -> Iterator[None]:
    """Turn a full disk or a missing permission into a StoreError. An address is one too."""
    if problem := address_problem(place):
        raise StoreError(f"the place to write to {problem}")
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise StoreError(f"can't write to {place}: {cause}; what was stored before is intact") from error
