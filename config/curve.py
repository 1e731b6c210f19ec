"""The futures curve of a series."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

#: The farthest contract, in months ahead.
FARTHEST = 120

_MONTH = re.compile(r"\d{4}-(0[1-9]|1[0-2])")

Contracts = tuple[tuple[str, Annotated[str, Field(min_length=1)]], ...]


def _as_pairs(table: object) -> object:
    if not isinstance(table, Mapping):
        raise ValueError('must map months to series, as in { 6 = "cl6", "2027-12" = "clz27" }')
    return [(str(month), series) for month, series in table.items()]


def _checked(contracts: Contracts) -> Contracts:
    for month, _ in contracts:
        is_ahead = re.fullmatch(r"[1-9]\d*", month) and int(month) <= FARTHEST
        if not (is_ahead or _MONTH.fullmatch(month)):
            raise ValueError(
                f"has the key {month!r}; write months ahead, from 1 to {FARTHEST}, or a delivery month such "
                'as "2027-12"'
            )
    return tuple(sorted(contracts, key=lambda pair: (len(pair[0]), pair[0])))


#: Pairs of a contract's month and its series' id. The month is a number of months ahead, or such as 2027-12.
Curve = Annotated[Contracts, BeforeValidator(_as_pairs), AfterValidator(_checked), PlainSerializer(dict)]
