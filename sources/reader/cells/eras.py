"""Years of other calendars than the Gregorian, which are refused by name."""

import re

import numpy as np

from .shapes import Rows

_ADVICE = "write the dates in the Gregorian calendar"
_MONTH_AND_DAY = r"[-/.年]\s?00?[-/.月]\s?00?日?"
_JAPANESE_ERA = r"(?:[MTSHR]\.?|明治|大正|昭和|平成|令和)\s?(?:00?|元)"
_SHAPES = {
    "has a year of the Japanese calendar": rf"{_JAPANESE_ERA}(?:{_MONTH_AND_DAY}|年(?:00?月)?)",
    "has a year of Taiwan's Minguo calendar": rf"(?:民國\s?0{{2,3}}|000){_MONTH_AND_DAY}",
}
# The Buddhist years from 1900 to 2057; and those after the Hijra, solar or lunar, from 1950 to 2040.
_BUDDHIST, _HIJRI = (2443, 2600), (1329, 1463)


def foreign_shape(shape: str) -> str | None:
    """Say what is wrong with a date of this shape, if its year is that of an era."""
    found = (problem for problem, pattern in _SHAPES.items() if re.fullmatch(pattern, shape, re.IGNORECASE))
    return next((f"{problem}; {_ADVICE}" for problem in found), None)


def foreign_years(years: Rows, are_days: bool) -> str | None:
    """Say what is wrong with these years, if they are those of another calendar."""

    def within(span: tuple[int, int]) -> bool:
        return bool(len(years) and np.all((years >= span[0]) & (years <= span[1])))

    if within(_BUDDHIST):
        return f"has a year of the Buddhist calendar; {_ADVICE}, whose years are 543 less"
    if are_days and within(_HIJRI):
        return f"has a year of the Persian or the Islamic calendar; {_ADVICE}"
    return None
