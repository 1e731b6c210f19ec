"""The kind of series that a file holds, where its columns leave no doubt."""

import re

from ..sources import Reading
from ..sources.reader.cells.words import ADJUSTED_WORDS, CLOSE_WORDS, TICK_WORDS, VOLUME_WORDS, key

_RETURN = re.compile(r"(daily|weekly|monthly|total|simple)?(ret|returns?)(pct|percent)?")
_SEA_LEVEL = re.compile(r"(g?msl|sla|sealevel)(mm|cm|m)?")
# Returns with a standard deviation between these could be decimals or percent.
_LARGEST_DECIMAL, _SMALLEST_PERCENT = 0.1, 0.5


def evident_keys(reading: Reading) -> dict[str, str] | None:
    """Return the `kind`, and for returns the `input`, or None if a person has to say."""
    name, values = key(reading.column), reading.values
    if reading.bars is not None or (name in CLOSE_WORDS + ADJUSTED_WORDS and values.min() > 0):
        return {"kind": "price"}
    if name in VOLUME_WORDS + TICK_WORDS and name != "vol" and values.min() >= 0:
        # Alone, "vol" may as well be a volatility.
        return {"kind": "volume"}
    if _SEA_LEVEL.fullmatch(name):
        return {"kind": "sea_level"}
    if _RETURN.fullmatch(name) and values.min() < 0:
        if reading.in_percent or values.std() > _SMALLEST_PERCENT:
            return {"kind": "return", "input": "percent"}
        # A spreadsheet keeps decimals under a heading in percent, so that alone decides nothing.
        if values.std() < _LARGEST_DECIMAL and not re.search("%|pct|percent", reading.column.lower()):
            return {"kind": "return", "input": "decimal"}
    return None
