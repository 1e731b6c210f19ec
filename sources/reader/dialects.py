"""What is known about each provider's files, whether they are downloaded or dropped in."""

import re
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any


@dataclass(frozen=True)
class Dialect:
    name: str
    #: Marks the start of such a file.
    signature: str
    #: Reader options that apply unless the user sets them.
    defaults: dict[str, Any] = field(default_factory=dict)
    missing: tuple[float, ...] = ()
    #: Positions, from 1, of centred averages, which contain the future.
    smoothed: tuple[int, ...] = ()
    #: The only positions that a source of the provider's own type may read.
    measured: tuple[int, ...] = ()
    #: Whether a smoothed column is refused in a plain file too, where otherwise it gets a warning.
    strict: bool = False
    #: Each column is an instrument that takes over from the one before it.
    relay: bool = False


PLAIN = Dialect("plain", "")
_DIALECTS = (
    Dialect("french", r"(?i)this file was created .*using the \d{6} \w+ database", missing=(-99.99, -999.0)),
    # NASA's weekly indicator has three columns, and the file of its Goddard centre thirteen.
    Dialect(
        "nasa",
        r"(?ms)\AHDR.*^[ \t]*\d{4}\.\d+[ \t]+\S+[ \t]+\S+[ \t]*\n",
        {"date_column": 1, "column": 2},
        smoothed=(3,),
        measured=(2,),
        strict=True,
    ),
    Dialect("nasa", r"\AHDR ", {"date_column": 3, "column": 6}, (99900.0,), (8, 11, 12, 13), (6, 9)),
    Dialect("colorado", r"\A# *(?i:date|year)\s+\d{4}_rel", {"duplicates": "mean"}),
    Dialect("noaa", r"(?m)^year,TOPEX/Poseidon,", {"duplicates": "mean"}, relay=True),
    Dialect(
        "psmsl", r"\A *\d{4}(\.\d{4})?; *-?\d+; *\w+;\d{3}\n", {"date_column": 1, "column": 2}, (-99999.0,)
    ),
)


def recognise(head: str, provider: str | None) -> Dialect:
    """Return the dialect of the provider, or else the one that the file's first lines show."""
    named = [dialect for dialect in _DIALECTS if dialect.name == provider]
    shown = (dialect for dialect in named or _DIALECTS if re.search(dialect.signature, head))
    dialect = next(shown, named[-1] if named else PLAIN)
    return dialect if named else replace(dialect, measured=())


def stated_vintage(head: str) -> date | None:
    """Date a French file, which names its database's last month and appears about a month after it."""
    if not (match := re.search(r"using the ([12]\d{3})(0[1-9]|1[0-2]) \w+ database", head)):
        return None
    year, month = divmod(int(match[1]) * 12 + int(match[2]) + 1, 12)
    return date(year, month + 1, 1) - timedelta(days=1)
