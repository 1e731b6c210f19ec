"""The letters that statistical offices put after a value: `91.02 p` is provisional, `: c` confidential."""

import functools
import re

import pyarrow as pa
import pyarrow.compute as pc

from .numbers import is_number
from .shapes import Cells

_FLAG = r"\s+[bdefinprsuv]{1,4}|\s*[(\[][A-Za-z]{1,3}[)\]]|\s*\*{1,3}"
_FLAGGED = re.compile(rf"(?P<value>.*0)(?P<flag>{_FLAG})|:(?P<reason>\s*[@|A-Za-z]{{1,5}})")


def without_flags(cells: Cells, b_is_flag: bool) -> tuple[Cells, list[str]]:
    """Return the cells without their flags, and the flags that stood after values.

    `5 b` is a break in the series beside plain numbers or other flags, and 5 billion beside `900 m`.
    """
    flags = {shape: flag for shape in cells.shapes if (flag := _flag(shape)) is not None}
    numbers = [shape for shape in cells.shapes if is_number(shape) and shape not in flags]
    multiples = any(shape[-1].lower() in "kmt" for shape in numbers)
    if multiples or not (b_is_flag or numbers or set(flags.values()) != {"b"}):
        flags = {shape: flag for shape, flag in flags.items() if flag != "b"}
    if not flags:
        return cells, []
    bare = pc.replace_substring_regex(cells.texts, r"^(:|.*\d).*$", r"\1")
    texts = pc.if_else(pa.array(cells.where(flags.__contains__)), bare, cells.texts)
    return Cells(texts), sorted(set(flags.values()) - {""})


@functools.lru_cache(maxsize=4096)
def _flag(shape: str) -> str | None:
    """Return a value's flag, "" for that of a missing value, and None if there is no flag."""
    if not (match := _FLAGGED.fullmatch(shape.replace("\u00a0", " "))):
        return None
    if match["reason"]:
        return ""
    flag = match["flag"].strip()
    # Currencies and "bn" are part of the number, and "dr" would be its sign.
    is_unit = flag == "dr" or (flag != "b" and is_number(shape))
    return flag if is_number(match["value"]) and not is_unit else None
