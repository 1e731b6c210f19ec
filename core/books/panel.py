"""The history of some holdings with no day missing: the scenarios that every measure of a book's risk reads.

A day on which a holding's move is not known, because it was not yet listed or its price had stopped, gets

    shock = correlation · the proxy's shock + √(1 − correlation²) · noise,

at a volatility that follows the proxy's. So the holding moves with the market, and keeps a risk of its own.
"""

import functools
import itertools
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector
from ..risk.bars import TINY, Flags
from ..risk.history import Days
from ..risk.tails import Array
from .market import LONGEST_HOLIDAY, Holding, Market, Record
from .proxies import (
    COMPARED,
    ENOUGH,
    LIKE_A_NAMED_PROXY,
    LIKE_THE_AVERAGE,
    Likeness,
    closest,
    likeness,
    own_share,
)

#: The proxy of a holding that follows no single other.
AVERAGE = "the other holdings"
#: The past days that serve as scenarios.
SCENARIOS = 1000
#: In units of that day's volatility. One takeover must not stand for a holding's risk for years.
_LARGEST_SHOCK = 8
#: The noise is a t law's, and repeats after so many calendar days.
_NU, _CYCLE = 5, 4096


@dataclass(frozen=True, eq=False)
class Panel:
    """Each matrix has a row for each name and a column for each day."""

    names: tuple[str, ...]
    days: Days
    #: The market's row of the first day, which is the first on which any of them moved.
    first: int
    #: Simple returns.
    returns: Matrix
    #: The same with no noise: where a move is not known, what the proxy's move implies.
    expected: Matrix
    #: The log returns over the deviations that were forecast for them.
    shocks: Matrix
    #: Where the moves are a proxy's.
    filled: Flags
    #: By name, horizon and day, for the days from `since` on.
    deviations: Array
    since: int
    #: The proxy's name for each row that has filled days.
    proxies: dict[int, str]
    #: For each row, the first day with a move of its own or of a single proxy, and not of the average.
    starts: Indices

    def first_covered(self, exposures: Vector, share: float) -> int:
        """Return the first day by which this share of the gross exposure has started.

        Before it, the average is of a few holdings that need be nothing like the others.
        """
        order = np.argsort(self.starts[: len(exposures)], kind="stable")
        started = np.cumsum(np.abs(exposures[order]))
        return int(self.starts[order[np.searchsorted(started, share * started[-1])]])

    def proxies_on(self, day: int, rows: int) -> dict[int, str]:
        """Return the proxies of those of the first rows that have a filled day among a day's scenarios."""
        gapped = [row for row in self.proxies if row < rows]
        is_filled = np.asarray(self.filled[gapped, max(day + 1 - SCENARIOS, 0) : day + 1].any(axis=1))
        return {row: self.proxies[row] for row in itertools.compress(gapped, is_filled)}

    def close_before(self, day: int) -> np.datetime64:
        """Return the date from which a day's returns run. For the first, that is taken to be its eve."""
        return np.datetime64(self.days[day - 1] if day else np.busday_offset(self.days[0], -1, "forward"))


@dataclass(frozen=True, eq=False)
class _Filled:
    moves: Vector
    expected: Vector
    shocks: Vector
    deviations: Matrix


def panel_of(market: Market, held: Sequence[str], beside: Sequence[str], since: int, last: int) -> Panel:
    """Return the history up to the market's row `last`, for origins from `since` on.

    Proxies are chosen and measured on the days before `since`. The names `beside` get rows after the others,
    and change nothing in those.
    """
    named = [proxy for name in held if (proxy := market.holdings[name].proxy) in market.holdings]
    sources = list(dict.fromkeys([*held, *map(str, named)]))
    names = (*sources, *(name for name in beside if name not in sources))
    moves = np.array([market.record(name).moves[: last + 1] for name in names])
    known = ~np.isnan(moves)
    first = int(known[: len(sources)].any(axis=0).argmax())
    filler = _Filler(market, names, moves[:, first:], len(sources), first, max(since - first, 0))
    shape = len(names), last + 1 - first
    returns, expected, shocks = np.empty(shape), np.empty(shape), np.empty(shape)
    deviations = np.empty((len(names), len(market.horizons), shape[1] - filler.before))
    proxies = filler.choose()
    for row in range(len(names)):
        whole = filler.fill(row, proxies.get(row))
        returns[row] = np.expm1(whole.moves)
        expected[row] = returns[row] if whole.expected is whole.moves else np.expm1(whole.expected)
        shocks[row], deviations[row] = whole.shocks, whole.deviations[1:, filler.before :]
    filled = ~known[:, first:]
    called = {
        row: names[proxies[row]] if row in proxies else AVERAGE
        for row in np.flatnonzero(filled.any(axis=1)).tolist()
    }
    own = np.where(filled.all(axis=1), shape[1], filled.argmin(axis=1))
    starts = np.minimum(own, own[[proxies.get(row, row) for row in range(len(names))]])
    days, since = market.days[first : last + 1], filler.before
    return Panel(names, days, first, returns, expected, shocks, filled, deviations, since, called, starts)


@dataclass(frozen=True, eq=False)
class _Filler:
    market: Market
    names: tuple[str, ...]
    moves: Matrix
    #: How many of the first names may stand in for others.
    sources: int
    first: int
    #: How many days the choice of proxies sees.
    before: int

    def choose(self) -> dict[int, int]:
        """Return the proxy's row for each row that has one, named or found."""
        gaps = np.isnan(self.moves[: self.sources, : self.before])
        rows = {name: row for row, name in enumerate(self.names[: self.sources])}
        asked = {row: self.market.holdings[name].proxy for name, row in rows.items()}
        named = {row: rows[proxy] for row, proxy in asked.items() if proxy in rows and rows[proxy] != row}
        is_whole = ~gaps[:, -SCENARIOS:].any(axis=1)
        wanting = [row for row in np.flatnonzero(~is_whole).tolist() if row not in named]
        if not wanting:
            return named
        recent, candidates = self.moves[:, : self.before][:, -COMPARED:], np.flatnonzero(is_whole)
        with_average = np.array([self._like_the_others(row).correlation for row in wanting])
        best = closest(recent[wanting], recent[candidates], with_average).tolist()
        return named | {row: int(candidates[one]) for row, one in zip(wanting, best, strict=True) if one >= 0}

    def fill(self, row: int, proxy: int | None) -> _Filled:
        record = self._record(self.market.record(self.names[row]))
        if record.count[0] and not np.isnan(record.moves).any():
            return _as_it_is(record)
        if proxy is None:
            return _completed(record, self._average, self._like_the_others(row), self._noise(row))
        like = likeness(self.moves[row, : self.before], self.moves[proxy, : self.before], LIKE_A_NAMED_PROXY)
        return _completed(record, self.fill(proxy, None), like, self._noise(row))

    @functools.cached_property
    def _sums(self) -> tuple[Vector, Indices]:
        """Each day's sum of the known moves, and their number."""
        moves = self.moves[: self.sources]
        known = ~np.isnan(moves)
        return np.add.reduce(moves, axis=0, where=known), known.sum(axis=0)

    @functools.cached_property
    def _average(self) -> _Filled:
        total, count = self._sums
        returns = np.concatenate([np.full(self.first, np.nan), np.expm1(total / np.maximum(count, 1))])
        record = self._record(self.market.record_of(Holding(returns)))
        return _as_it_is(Record(np.nan_to_num(record.moves), record.count, np.nan_to_num(record.deviations)))

    def _like_the_others(self, row: int) -> Likeness:
        total, count = (sums[: self.before] for sums in self._sums)
        own = self.moves[row, : self.before]
        if row < self.sources:
            total, count = total - own, count - 1
        return likeness(own, total / np.where(count > 0, count, np.nan), LIKE_THE_AVERAGE)

    def _record(self, whole: Record) -> Record:
        days = slice(self.first, self.first + self.moves.shape[1])
        return Record(whole.moves[days], whole.count[days], whole.deviations[:, days])

    def _noise(self, row: int) -> Vector:
        days = self.market.days[self.first : self.first + self.moves.shape[1]]
        return _draws(self.names[row])[days.view(np.int64) % _CYCLE]


@functools.lru_cache(maxsize=1024)
def _draws(name: str) -> Vector:
    """They depend on the name and the date alone, so that no trade and no new day draws them again."""
    draws = np.random.default_rng(zlib.crc32(name.encode())).standard_t(_NU, _CYCLE)
    return np.asarray(draws * np.sqrt(1 - 2 / _NU))


def _as_it_is(record: Record) -> _Filled:
    return _Filled(record.moves, record.moves, _shocks(record.moves, record.deviations), record.deviations)


def _completed(record: Record, proxy: _Filled, like: Likeness, noise: Vector) -> _Filled:
    unknown, days = np.isnan(record.moves), np.arange(len(record.moves))
    last_priced = np.maximum(np.maximum.accumulate(np.where(unknown, 0, days)) - LONGEST_HOLIDAY, 0)
    # A proxy's volatility from its first few days is no level to compare with.
    since_then = proxy.deviations[0] / (proxy.deviations[0, last_priced] + TINY)
    growth = np.where(unknown & (last_priced >= ENOUGH), since_then, 1.0)
    share = own_share(record.count)
    own = np.nan_to_num(record.deviations) * growth
    # What is assumed may raise a young holding's volatility, but not lower it.
    deviations = np.sqrt(share * own**2 + (1 - share) * np.maximum(like.ratio * proxy.deviations, own) ** 2)

    before, rest = _day_before(deviations), np.sqrt(1 - like.correlation**2)
    shocks = like.correlation * proxy.shocks + rest * noise
    moves = np.where(unknown, before * shocks, record.moves)
    expected = np.where(unknown, like.correlation * like.ratio * proxy.expected, record.moves)
    return _Filled(moves, expected, _shocks(moves, deviations), deviations)


def _day_before(deviations: Matrix) -> Vector:
    """Return the deviation that was forecast for each day.

    The first days have none worth the name, and take a later one's. No forecast is made that early.
    """
    days = deviations.shape[1]
    return np.asarray(deviations[0, np.arange(-1, days - 1).clip(min(ENOUGH, days - 1))])


def _shocks(moves: Vector, deviations: Matrix) -> Vector:
    return np.asarray((moves / (_day_before(deviations) + TINY)).clip(-_LARGEST_SHOCK, _LARGEST_SHOCK))
