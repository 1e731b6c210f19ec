"""What counts as an address, such as s3://bucket/x, which no layer may take for a local path."""

import os
import re

# Path() leaves one slash of the two. A drive has one letter, and fsspec chains schemes with `::`.
_SCHEME = re.compile(r"\s*((?:[a-z][a-z0-9+.-]+::?)*[a-z][a-z0-9+.-]+):[/\\]", re.IGNORECASE)


def address_problem(path: str | os.PathLike[str]) -> str | None:
    """Say what is wrong with a path that is an address. Only its scheme is shown: the rest may be secret."""
    if not (match := _SCHEME.match(os.fspath(path))):
        return None
    scheme = match[1].lower()
    advice = {
        "file": "write the path alone",
        "http": 'only a source of type = "url" is downloaded',
        "https": 'only a source of type = "url" is downloaded',
    }.get(scheme, "use a local path, and copy the files with your storage's own tools")
    return f"must be a local path, not an address ({scheme}://...); {advice}"
