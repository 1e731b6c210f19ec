"""The cells that name series, and choosing observations by them: `where` and `split_by`."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import SourceError
from ...reading import Finding, remark
from ..cells.shapes import Rows
from ..choice import listing, matching, nearest_hint, position
from .headers import Column
from .table import ACROSS, Table

_BLANK = "(blank)"
# A label with no more rows than this may be a damaged copy of another.
_STRAY_ROWS = 2
# A shorter label, such as the ticker A, is part of others by chance, so it must stand apart in them.
_TELLING_LENGTH = 3


@dataclass(frozen=True)
class Coded:
    """A column's distinct texts, and for each observation the index of its own."""

    names: list[str]
    codes: Rows
    #: Stray spellings that were taken for one of the names.
    aliases: Mapping[str, str] = field(default_factory=dict)

    def observations(self, code: int) -> Rows:
        order, starts = self._sorted
        return order[starts[code] : starts[code + 1]]

    @cached_property
    def by_folded_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for code, name in enumerate(self.names):
            found.setdefault(_folded(name), []).append(code)
        return found

    @cached_property
    def rare(self) -> dict[int, str]:
        """The folded names that have hardly any rows, by code."""
        codes = np.flatnonzero(np.bincount(self.codes) <= _STRAY_ROWS).tolist()
        return {code: _folded(self.names[code]) for code in codes}

    @cached_property
    def _sorted(self) -> tuple[Rows, Rows]:
        return np.argsort(self.codes, kind="stable"), np.append(0, np.cumsum(np.bincount(self.codes)))


class Labels:
    """A table's columns as labels. Each is coded once, however many series are then chosen by it."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._coded: dict[Column, Coded] = {}

    def __getitem__(self, column: Column) -> Coded:
        if column not in self._coded:
            self._coded[column] = self._code(column)
        return self._coded[column]

    @cached_property
    def date_codes(self) -> Rows:
        """For each observation, a number that stands for its date as written."""
        if self.table.dates is None:
            return self.table.date_rows
        codes: Rows = self.table.dates.dictionary_encode().indices.to_numpy().astype(np.int64)
        return codes[self.table.date_rows]

    @cached_property
    def columns(self) -> list[Column]:
        return [column for column in self.table.columns if column.is_label]

    def find(self, wanted: str, setting: str) -> Column:
        columns = [column for column in self.table.columns if column is not ACROSS]
        found = [columns[index] for index in matching(wanted, [column.name for column in columns])]
        found = found or [column for column in columns if column.position == position(wanted)]
        if len(found) != 1:
            names = listing([column.name for column in found or self.columns or columns])
            advice = f"name one of {names}" if names else "the table has no column that names series"
            raise SourceError(
                f"there is {'more than one' if found else 'no'} column {wanted!r} for {setting}; {advice}"
            )
        return found[0]

    def select(self, where: Mapping[Column, Sequence[str]]) -> tuple[Rows, list[Finding]]:
        """Return the observations that have one of the given labels in each of the given columns."""
        chosen: Rows | None = None
        findings: list[Finding] = []
        for column, wanted in where.items():
            coded = self[column]
            codes = [self._code_of(column, name, findings) for name in wanted]
            if chosen is None:
                chosen = np.unique(np.concatenate([coded.observations(code) for code in codes]))
            elif (kept := np.isin(coded.codes[chosen], codes)).any():
                chosen = chosen[kept]
            else:
                raise SourceError(
                    f"no row has all that where asks for; with the rest of it, {column.name!r} is one of "
                    f"{listing(self.names(column, chosen))}"
                )
        assert chosen is not None
        return chosen, findings

    def split(self, columns: Sequence[Column], among: Rows) -> Iterator[tuple[str, Rows]]:
        """Yield each combination of labels, joined by dots, with its observations."""
        groups = reduce(combined, (self[column].codes[among] for column in columns))
        coded = Coded([], groups)
        for group in np.flatnonzero(np.bincount(groups)).tolist():
            members = among[coded.observations(group)]
            yield ".".join(self[c].names[self[c].codes[members[0]]] or _BLANK for c in columns), members

    def names(self, column: Column, among: Rows) -> list[str]:
        coded = self[column]
        return [coded.names[code] for code in np.unique(coded.codes[among])]

    def respelt(self, column: Column, among: Rows) -> list[Finding]:
        """Tell of the stray spellings among these observations' labels."""
        own = self.names(column, among) if (aliases := self[column].aliases) else []
        return [remark(f"Took {stray!r} for {name!r}.") for stray, name in aliases.items() if name in own]

    def _code_of(self, column: Column, wanted: str, findings: list[Finding]) -> int:
        coded, wanted = self[column], " ".join(wanted.split())
        alike = coded.by_folded_name.get(_folded(wanted), [])
        found = [code for code in alike if coded.names[code] == wanted] or alike
        if len(found) != 1:
            raise SourceError(
                f"no row has {wanted!r} in the column {column.name!r}{nearest_hint(wanted, coded.names)}; "
                f"set where to one of {listing([coded.names[code] for code in found] or coded.names)}"
            )
        resembling = dict.fromkeys([*alike, *self._damaged_copies(coded, found[0])])
        if others := [coded.names[code] for code in resembling if code != found[0]]:
            findings.append(
                remark(f"Read the rows of {wanted!r}, and not those of {listing(others)}.", "warning")
            )
        return found[0]

    def _damaged_copies(self, coded: Coded, code: int) -> list[int]:
        """Return the rare labels that hold this one, like `<b>tin</b>`, and have only dates that it lacks."""
        name = _folded(coded.names[code])
        if not name or code in coded.rare:
            return []
        apart = rf"(?<![^\W_]){re.escape(name)}(?![^\W_])"
        holds = re.compile(apart if len(name) < _TELLING_LENGTH else re.escape(name)).search
        dates = self.date_codes[coded.observations(code)]
        return [
            other
            for other, text in coded.rare.items()
            if holds(text) and not np.isin(self.date_codes[coded.observations(other)], dates).any()
        ]

    def _code(self, column: Column) -> Coded:
        rows = self.table.rows
        starts = np.diff(rows, prepend=-1) != 0
        texts = self.table.grid.texts(rows[starts], column.position)
        if column.part is not None:
            texts = pc.replace_substring_regex(texts, rf"^(?:[^,]*,){{{column.part}}}([^,]*).*$", r"\1")
        if column.leads:
            texts = _filled_down(texts)
        raw = texts.dictionary_encode()
        tidy: dict[str, int] = {}
        merged = [tidy.setdefault(" ".join(name.split()), len(tidy)) for name in raw.dictionary.to_pylist()]
        coded = Coded(list(tidy), np.array(merged)[raw.indices.to_numpy()][np.cumsum(starts) - 1])
        return coded if self.table.wide or not column.is_label else self._join_spellings(coded)

    def _join_spellings(self, coded: Coded) -> Coded:
        """Take `COPPER` and `copper.` for the usual `copper`, unless they have values of the same date."""
        usual = np.arange(len(coded.names))
        for alike in (codes for codes in coded.by_folded_name.values() if len(codes) > 1):
            dates = [np.unique(self.date_codes[coded.observations(code)]) for code in alike]
            if len(np.unique(np.concatenate(dates))) == sum(map(len, dates)):
                usual[alike] = alike[int(np.argmax(list(map(len, dates))))]
        kept, codes = np.unique(usual, return_inverse=True)
        if len(kept) == len(usual):
            return coded
        aliases = {coded.names[own]: coded.names[code] for own, code in enumerate(usual) if own != code}
        return Coded([coded.names[code] for code in kept], codes[coded.codes], aliases)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".,;")


def combined(first: Rows, second: Rows) -> Rows:
    """Number the distinct pairs from 0."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _filled_down(texts: pa.Array) -> pa.Array:
    """Repeat each name down the empty cells below it, where each is written once, as in merged cells."""
    named = pc.not_equal(texts, "")
    count = pc.sum(named).as_py()
    if not named[0].as_py() or 2 * count > len(texts) or len(texts.filter(named).unique()) < count:
        return texts
    return pc.fill_null_forward(pc.if_else(named, texts, pa.scalar(None, texts.type)))
