"""The tables in a grid, apart from its titles, comments and footers. No row is dropped silently."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...errors import SourceError
from ...reading import Finding, Severity, counted, remark
from ..cells.grid import Grid, quoted
from ..cells.numbers import is_number
from ..cells.shapes import Mask, Rows, shape_of
from ..cells.spellings import spelling
from ..cells.words import MONTH_NUMBERS, TIME_NAMES, key
from .dating import Dating, is_comment

_LINES_NAMED = 3
# Up to this many dated lines above the first header are a title, such as the date of the export.
_TITLE_LINES = 3
# A label with more digits than a year's was meant as a date.
_YEAR_DIGITS = 4


@dataclass
class Block:
    """One table: the rows above it, its runs of dated rows, and the other rows among and below them."""

    head: list[int]
    runs: list[Rows]
    skipped: list[int] = field(default_factory=list)
    #: Rows with a date and nothing else.
    bare: list[int] = field(default_factory=list)

    @property
    def rows(self) -> Rows:
        return np.concatenate(self.runs)


class Layout:
    """Sorts the rows of a grid by what their date cell holds."""

    def __init__(self, grid: Grid, dating: Dating) -> None:
        self.grid, self.dating = grid, dating

    def blocks(self) -> list[Block]:
        dated, bare = self._dated_rows()
        rows = np.flatnonzero(~bare)
        runs = np.split(rows, np.flatnonzero(np.diff(dated[rows])) + 1)
        blocks: list[Block] = []
        between: list[int] = []
        for run in filter(len, runs):
            if not dated[run[0]] or not (blocks or any(map(self._has_number, run))):
                between += run.tolist()
                continue
            if blocks and not self._starts_table(between, blocks[-1]):
                blocks[-1].skipped += between
                blocks[-1].runs.append(run)
            else:
                blocks.append(self._open_block(between, run))
            between = []
        if not blocks:
            raise SourceError("no row has both a date and a number")
        blocks[-1].skipped += between
        if len(blocks) > 1 and len(blocks[0].rows) <= _TITLE_LINES and self._header(blocks[0].head) is None:
            del blocks[0]
        tops = [block.head[-1] if block.head else 0 for block in blocks]
        for block, top, bottom in zip(blocks, tops, [*tops[1:], None], strict=True):
            block.bare = (top + np.flatnonzero(bare[top:bottom])).tolist()
        return blocks

    def _dated_rows(self) -> tuple[Mask, Mask]:
        dated = self.dating.cells.where(spelling)
        if self.dating.positions != (0,):
            dated &= ~self.grid.where(0, is_comment)
        return dated, dated & self.grid.holds_only(self.dating.positions)

    def _values(self, row: int) -> list[str]:
        cells = enumerate(self.grid.row(row))
        return [cell for position, cell in cells if cell and position not in self.dating.positions]

    def _has_number(self, row: int) -> bool:
        return any(is_number(shape_of(cell)) for cell in self._values(row))

    def _names_time(self, row: int) -> bool:
        return key(self.dating.cells[row]) in TIME_NAMES

    def _holds_values(self, row: int) -> bool:
        """Tell whether a row without a date looks like an observation all the same."""
        values = self._values(row)
        numbers = sum(is_number(shape_of(cell)) for cell in values)
        is_text = self._names_time(row) or is_comment(self.grid.row(row)[0])
        return not is_text and numbers > 0 and (numbers >= len(values) / 2 or self._has_broken_date(row))

    def _has_broken_date(self, row: int) -> bool:
        """Tell whether the date cell starts with a digit and is one word of a date's length."""
        return bool(re.fullmatch(r"\d\S{5,11}", self.dating.cells[row]))

    def _header(self, rows: list[int]) -> int | None:
        """Return the last of these rows that names columns."""
        return next(
            (row for row in reversed(rows) if self._values(row) and not self._holds_values(row)), None
        )

    def _open_block(self, above: list[int], run: Rows) -> Block:
        top = len(above)
        while top and self._holds_values(above[top - 1]):
            top -= 1
        # With no other header, numbers above the table are its header: maturities, say.
        if self._header(above[:top]) is None and above and not self._looks_dated(above[-1]):
            top = len(above)
        return Block(above[:top], [run], above[top:])

    def _starts_table(self, between: list[int], previous: Block) -> bool:
        """Tell a new table from a remark, and from a header that is repeated as on a new page."""
        header, earlier = self._header(between), self._header(previous.head)
        if header is None:
            return False
        if earlier is None:
            return self._names_time(header)
        if not self._names_time(header) and self.dating.cells[header] != self.dating.cells[earlier]:
            return False
        seen = [self.grid.row(row) for row in previous.head]
        new = [self.grid.row(row) for row in between if self.grid.row(row) not in seen]
        if self.dating.cells[header]:
            return self.grid.row(header) in new
        # An empty date cell proves little: a header has a name for each column, and a remark has not.
        return bool(new) and len(self._values(header)) >= len(self._values(earlier))

    def _looks_dated(self, row: int) -> bool:
        label = self.dating.cells[row]
        first_word = key(re.split(r"[\W\d]", label)[0])
        return label[:1].isdigit() or (first_word in MONTH_NUMBERS and bool(re.search(r"\d", label)))

    def title(self, block: Block) -> str:
        header = self._header(block.head)
        above = [row for row in block.head if header is None or row < header]
        return " ".join(filter(None, self.grid.row(above[-1]))) if above else ""

    def account_for_skipped(self, block: Block) -> list[Finding]:
        """Refuse a row that is an observation with a bad date, and name the others that were left out."""
        last = block.runs[-1][-1]
        for row in block.skipped:
            label, has_values = self.dating.cells[row], self._holds_values(row)
            if has_values and not label and row < last:
                raise self.grid.error(row, "there is a value but no date; add the date or delete the line")
            is_broken = row < last and len(re.findall(r"\d", label)) > _YEAR_DIGITS
            if self._looks_dated(row) and (has_values or is_broken):
                raise self.grid.error(row, f"{quoted(label)} is not a date; correct it or delete the line")
        severity: Severity = "warning" if any(map(self._holds_values, block.skipped)) else "info"
        return lines_left_out(self.grid, block.skipped, "without a date", severity)


def lines_left_out(grid: Grid, rows: list[int], reason: str, severity: Severity = "info") -> list[Finding]:
    if not rows:
        return []
    named = ", ".join(
        f"line {grid.lines[row]} ({quoted(' '.join(filter(None, grid.row(row))))})"
        for row in rows[:_LINES_NAMED]
    )
    more = " and others" if len(rows) > _LINES_NAMED else ""
    return [remark(f"Left out {counted(len(rows), 'line')} {reason}: {named}{more}.", severity)]
