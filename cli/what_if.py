"""foreshock what-if"""

import json
import math
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from .common import DEFAULT_CONFIG, ConfigOption, ExitStatus, date_option, fail, importing, note, stdout
from .tables import Column, print_columns

if TYPE_CHECKING:
    import pandas as pd

    from ..pipeline import WhatIf
    from ..report.units import Unit

_TRADES = (
    "Each is SYMBOL=SIZE, with a minus to sell: AAPL=100 for units, AAPL=-250000USD for an amount, "
    "AAPL=5% for a share of the book, or AAPL=close."
)
#: The most stress tests that are printed.
_WORST = 5


def what_if(
    series: Annotated[str, typer.Argument(metavar="BOOK", help="The id of a book or a portfolio.")],
    trades: Annotated[list[str], typer.Argument(metavar="TRADE...", help=_TRADES)],
    config: ConfigOption = DEFAULT_CONFIG,
    as_of: Annotated[date | None, date_option("--as-of", "Trade on this date, and not the newest.")] = None,
    style: Annotated[Literal["table", "json"], typer.Option("--format", help="How to print it.")] = "table",
) -> None:
    """Show a book's risk before and after some trades. Nothing is fetched or stored."""
    sizes = _sizes(trades)
    with importing():
        from ..pipeline import WhatIf

    found = WhatIf(config, series, sizes, as_of)
    if style == "json":
        print(json.dumps(_as_json(found), default=str, indent=2))
        return
    _show(series, found, list(sizes))
    if found.note:
        note(found.note)


def _sizes(trades: Sequence[str]) -> dict[str, str]:
    sizes: dict[str, str] = {}
    for trade in trades:
        # A symbol may itself hold the sign, as GC=F does.
        symbol, _, size = trade.rpartition("=")
        if not symbol:
            fail(f"{trade!r} is no trade. {_TRADES}", ExitStatus.WRONG_CALL)
        if symbol in sizes:
            fail(f"{symbol} is traded twice; give their sum", ExitStatus.WRONG_CALL)
        sizes[symbol] = size
    return sizes


def _as_json(found: "WhatIf") -> dict[str, object]:
    def records(table: "pd.DataFrame") -> object:
        flat = table.set_axis(["_".join(pair) for pair in table.columns], axis=1).reset_index()
        return json.loads(flat.to_json(orient="records", double_precision=15))

    return {name: records(one) if hasattr(one, "columns") else one for name, one in vars(found).items()}


def _show(series: str, found: "WhatIf", symbols: list[str]) -> None:
    from ..report.units import PERCENT, in_money
    from ..report.wording import day, share, steps

    stdout.print(f"{series} at the close of {day(found.origin)}", style="bold")
    risk = found.risk.set_axis(
        [f"{steps(days, 'daily')}, {share(level)}" for days, level in found.risk.index]
    )
    units = {"": PERCENT} | ({"_amount": in_money(None)} if found.currency else {})
    for title, name in (("value at risk", "value_at_risk"), ("expected shortfall", "expected_shortfall")):
        _table(title, found, [(risk[name + ending], unit) for ending, unit in units.items()])
    worst = found.stress_tests.head(_WORST)
    _table(
        "loss in the worst tests", found, [(worst["loss" + ending], unit) for ending, unit in units.items()]
    )
    traded = found.positions.reindex(symbols, fill_value=0.0)
    for title, part, amount in (
        ("position", "weight", "exposure"),
        ("share of the shortfall", "share", "contribution"),
    ):
        in_cash = [(traded[amount], units["_amount"])] if found.currency else []
        _table(title, found, [(100 * traded[part], PERCENT), *in_cash])


def _table(title: str, found: "WhatIf", parts: Sequence[tuple[Any, "Unit"]]) -> None:
    """Print a figure in percent, and beside it in money if there is any. Each part is a pandas table."""
    from ..report.wording import MISSING, plain

    columns = [[title, *parts[0][0].index]]
    for (table, unit), suffix in zip(parts, ("", f", {found.currency}"), strict=False):
        pairs = [(_figure(row.before), _figure(row.after)) for row in table.itertuples()]
        changes = [
            MISSING if was is None or now is None else unit.write_change(now, was) for was, now in pairs
        ]
        columns += [
            [f"before{suffix}", *(unit.write(was) for was, _ in pairs)],
            ["after", *(unit.write(now) for _, now in pairs)],
            ["change", *changes],
        ]
    stdout.print()
    print_columns(
        [Column.of(list(map(plain, cells)), place > 0) for place, cells in enumerate(columns)], stdout.width
    )


def _figure(value: Any) -> float | None:
    return None if math.isnan(value) else float(value)
