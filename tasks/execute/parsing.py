"""A guard against a fault of Python before 3.11.8 and 3.12.2: all calls of `ast.parse` share one counter.

If two threads parse at once, one may fail with a SystemError. Foreshock parses nothing, but numba does as it
compiles, `inspect` and `traceback` do, and so does Prefect when it can't import a flow.
"""

import ast
import functools
import sys
from contextlib import suppress
from typing import Any

_ATTEMPTS = 10


def guard_parsing() -> None:
    """Make `ast.parse` try again. A lock would not do, since a finaliser may parse in the same thread."""
    if sys.version_info >= (3, 12, 2) or (3, 11, 8) <= sys.version_info < (3, 12):
        return
    parse = ast.parse

    @functools.wraps(parse)
    def parse_again(*args: Any, **kwargs: Any) -> Any:
        for _ in range(_ATTEMPTS - 1):
            with suppress(SystemError):
                return parse(*args, **kwargs)
        return parse(*args, **kwargs)

    ast.parse = parse_again
