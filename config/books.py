"""The values that the keys of a book take: currencies, rates, names of symbols and splits."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from .base import Day, Settings

#: The symbol of cash.
CASH = "CASH"
#: The units in which some exchanges quote, each a hundredth of its currency.
_HUNDREDTHS = {
    "GBp": "GBP",
    "GBX": "GBP",
    "ZAc": "ZAR",
    "ZAC": "ZAR",
    "ILA": "ILS",
    "USX": "USD",
    "USc": "USD",
}


def main_unit(currency: str) -> tuple[str, float]:
    """Return the currency of a unit such as pence, and how much of it the unit is."""
    return (_HUNDREDTHS[currency], 0.01) if currency in _HUNDREDTHS else (currency.upper(), 1.0)


def _check_currency(code: str) -> str:
    if code not in _HUNDREDTHS and not re.fullmatch("[A-Z]{3,5}", code):
        raise ValueError(f'must be a code in capitals, such as "USD", or "GBp" for pence, not {code!r}')
    return code


def _check_whole_currency(code: str) -> str:
    if (whole := main_unit(code)[0]) != code:
        raise ValueError(f"takes whole currencies: write {whole} for {code}, and give the rate of that")
    return code


class Fixed(dict[Any, Any]):
    """Keeps the settings that hold it hashable."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _joined(table: object) -> object:
    """Join the keys that TOML splits at a dot, as in { BRK.B = "BRK-B" }."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, object] = {}
    for name, value in table.items():
        inner = _joined(value)
        flat |= (
            {f"{name}.{key}": one for key, one in inner.items()} if isinstance(inner, dict) else {name: value}
        )
    return flat


Currency = Annotated[str, AfterValidator(_check_currency)]
_Name = Annotated[str, Field(min_length=1)]


class Rate(Settings):
    """The series that gives the book's currency for one unit of another, or with `inverse` the reverse."""

    series: _Name
    inverse: Annotated[bool, Field(strict=True)] = False


Rates = Annotated[
    dict[
        Annotated[Currency, AfterValidator(_check_whole_currency)],
        Annotated[Rate, BeforeValidator(lambda rate: {"series": rate} if isinstance(rate, str) else rate)],
    ],
    AfterValidator(Fixed),
]
#: For each symbol, another symbol or the id of a series.
Names = Annotated[dict[_Name, _Name], BeforeValidator(_joined), AfterValidator(Fixed)]
#: For each symbol or series, a move in percent.
Moves = Annotated[
    dict[_Name, Annotated[float, Field(ge=-100)]],
    Field(min_length=1),
    BeforeValidator(_joined),
    AfterValidator(Fixed),
]
#: For each symbol and date, the new shares for each old one.
Splits = Annotated[
    dict[_Name, Annotated[dict[Day, Annotated[float, Field(gt=0)]], AfterValidator(Fixed)]],
    AfterValidator(Fixed),
]
