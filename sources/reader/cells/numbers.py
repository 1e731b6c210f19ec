"""A column of numbers, with either decimal mark, thousands separators, currency signs and 13.25M."""

import functools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .dates import Blame
from .grid import quoted, spread
from .shapes import Cells, Rows, text_array
from .words import is_missing

Values = NDArray[np.float64]

_CURRENCY = r"(?:[a-z]{0,2}\$|[€£¥￥₹₽₩₺¢]|usd|eur|gbp|jpy|chf|cny|cad|aud|sek|nok|dkk|pln|zł|kr\.?)"
# The hyphen stands last, where a character class takes it as itself.
_MINUS = "−–-"
_NUMBER = re.compile(
    rf"(?P<before>[(+{_MINUS}]?\s?{_CURRENCY}?\s*[(+{_MINUS}]?)"
    r"(?P<digits>0+(?:[.,'’\s]0+)*\.?|[.,]0+)(?P<exponent>e[-+]?0+)?"
    rf"\s?(?P<multiple>[kmbt]|bn)?(?P<after>\)?\s?(?:%|{_CURRENCY})?[){_MINUS}]?)",
    re.IGNORECASE,
)
_EXPONENTS = {"k": b"e3", "m": b"e6", "b": b"e9", "bn": b"e9", "t": b"e12"}
# Groups of three, or the Indian twos before a last three.
_GROUPED = r"(?:0*|0{{1,3}}(?:[{0}'’\s]000)+|00?(?:{0}00)+{0}000)(?:{1}0*)?"
_VALID_WITH = {".": re.compile(_GROUPED.format(",", r"\.")), ",": re.compile(_GROUPED.format(r"\.", ","))}
#: Numbers that stand for a missing value when they lie far below all the others.
_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
# What netCDF files, and text made from them, hold in place of a value.
_NETCDF_FILL = 9.96921e36


@dataclass(frozen=True)
class _Form:
    match: re.Match[str]
    #: The decimal marks under which the shape is a number.
    marks: frozenset[str]

    @property
    def is_open(self) -> bool:
        """Tell whether the value depends on the decimal mark, as that of 1,234 does."""
        return len(self.marks) == 2 and bool(re.search("[.,]", self.match["digits"]))


@functools.lru_cache(maxsize=4096)
def _form(shape: str) -> _Form | None:
    match = _NUMBER.fullmatch(shape)
    if not match or shape.count("(") != shape.count(")") or (match["exponent"] and match["multiple"]):
        return None
    marks = frozenset(mark for mark, valid in _VALID_WITH.items() if valid.fullmatch(match["digits"]))
    signs = sum(sign in f"(+{_MINUS}" for sign in match["before"] + match["after"])
    return _Form(match, marks) if marks and signs <= 1 else None


def is_number(shape: str) -> bool:
    return _form(shape) is not None


def shown_marks(cells: Cells) -> dict[str, Rows]:
    """Return the decimal marks that some cells leave no doubt about, each with those cells."""
    shown: dict[str, list[Rows]] = {}
    for shape, rows in cells.groups():
        if not (form := _form(shape)):
            continue
        digits = form.match["digits"]
        if len(form.marks) == 1:
            shown.setdefault(min(form.marks), []).append(rows)
        elif form.is_open:
            # No group of thousands follows a leading zero, or comes before an exponent.
            leading = cells.characters(shape, rows, [form.match.start("digits")])[:, 0]
            certain = rows if form.match["exponent"] else rows[leading == ord("0")]
            if len(certain):
                shown.setdefault(digits.strip("0"), []).append(certain)
    return {mark: np.concatenate(rows) for mark, rows in shown.items()}


def decimal_mark(
    cells: Cells, usual_mark: Callable[[], str | None], points_are_usual: bool, blame: Blame
) -> str:
    """Tell the column's decimal mark from its own cells, or else from the rest of the file."""
    shown = shown_marks(cells)
    if len(shown) == 2:
        rare, common = (int(rows.min()) for rows in sorted(shown.values(), key=len))
        raise blame(rare, f"{quoted(cells[rare])} and {quoted(cells[common])} have different decimal marks")
    if shown:
        return min(shown)
    is_open = cells.where(lambda shape: (form := _form(shape)) and form.is_open)
    if not is_open.any():
        return "."
    row = int(np.argmax(is_open))
    if mark := usual_mark():
        return mark
    shapes = [shape for shape in cells.shapes if is_number(shape)]
    with_commas = any("," in shape for shape in shapes)
    # Beside 987, a cell such as 1,234 or 1.234 more likely holds thousands.
    with_hundreds = any(re.fullmatch(r"\D*000\D*", shape) for shape in shapes)
    if (
        points_are_usual
        and with_commas
        and (with_hundreds or any("$" in shape or "£" in shape for shape in shapes))
    ):
        return "."
    if points_are_usual and not with_commas and not with_hundreds:
        return "."
    raise blame(row, f'{quoted(cells[row])} may hold decimals or thousands; set decimal to "." or ","')


def without_marks(cells: Cells, marks: Iterable[str | float]) -> Cells:
    """Blank the cells that hold one of the user's own marks for a missing value."""
    if not (words := [mark.strip().lower() for mark in marks if isinstance(mark, str)]):
        return cells
    marked = pc.is_in(pc.utf8_lower(cells.texts), text_array(words))
    return Cells(pc.if_else(marked, pa.scalar("", pa.large_string()), cells.texts))


def plain_decimals(texts: pa.Array) -> Values | None:
    """Read the usual column, of decimals such as 12.5 and empty cells, at once. Return None for any other."""
    # Three digits after a point might be thousands.
    shown = pc.match_substring_regex(texts.take(spread(len(texts))), r"\d\.(\d\d?|\d{4,})$")
    if not pc.any(shown).as_py():
        return None
    try:
        numbers = pc.if_else(pc.equal(texts, ""), pa.scalar(None, texts.type), texts).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.array(numbers, dtype=np.float64) if pc.all(pc.is_finite(numbers)).as_py() else None


def parse_numbers(cells: Cells, mark: str, blame: Blame) -> Values:
    """Read the cells, with NaN for those that are empty or marked as missing."""
    values = np.full(len(cells), np.nan)
    for shape, rows in cells.groups():
        if (form := _form(shape)) and mark in form.marks:
            values[rows] = _convert(cells, shape, rows, form, mark)
        elif not is_missing(shape):
            hint = f' with decimal = "{mark}"' if form else "; if it marks a missing value, add it to missing"
            raise blame(int(rows[0]), f"{quoted(cells[rows[0]])} is not a number{hint}")
    if (infinite := np.isinf(values)).any():
        row = int(np.argmax(infinite))
        raise blame(row, f"{quoted(cells[row])} is too large a number")
    return values


def _convert(cells: Cells, shape: str, rows: Rows, form: _Form, mark: str) -> Values:
    match = form.match
    kept = [position for position in range(*match.span("digits")) if shape[position] in {"0", mark}]
    characters = cells.characters(shape, rows, [*kept, *range(*match.span("exponent"))])
    characters[characters == ord(",")] = ord(".")
    texts = characters.view(f"S{characters.shape[1]}")[:, 0]
    if match["multiple"]:
        # An exponent is exact, where 13.16 * 1e6 is not.
        texts = np.strings.add(texts, _EXPONENTS[match["multiple"].lower()])
    negative = any(sign in f"({_MINUS}" for sign in match["before"] + match["after"])
    with np.errstate(over="ignore"):
        values: Values = texts.astype(np.float64)
    return -values if negative else values


def sentinels(values: Values) -> list[float]:
    """Return the usual codes for a missing value that occur here and cannot be observations."""
    if not ((values <= max(_SENTINELS)) | (values > _NETCDF_FILL / 2)).any():
        return []
    coded = np.isin(values, _SENTINELS)
    lowest = np.nanmin(values[~coded], initial=0.0)
    codes = [code for code in np.unique(values[coded]) if code < 2 * lowest]
    return [float(code) for code in (*codes, *np.unique(values[np.abs(values / _NETCDF_FILL - 1) < 1e-5]))]
