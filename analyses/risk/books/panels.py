"""The tables of a book on the page: its positions, their groups, and its stress tests."""

from collections.abc import Iterator

from ....report.panel import Panel
from ....report.results import Results, Row
from ....report.wording import MISSING, money, percent, points, some, with_sign
from ..answer import span
from ..panels import MOST_HOLDINGS
from .answers import period, stress_tests, total

_SUMMED = ("value", "weight", "profit", "contribution", "share")
#: A column with nearly as many labels as lines, such as the company's name, groups nothing.
_MOST_LABELS_PER_LINE = 0.8


def panels(series: Results) -> Iterator[Panel]:
    if lines := series.rows("positions"):
        yield _contributions("Positions", "symbol", lines, "symbol")
    for name in sorted({row["attribute"] for row in series.rows("position_groups")}):
        groups = series.rows("position_groups", attribute=name)
        if len(groups) <= max(_MOST_LABELS_PER_LINE * len(lines), MOST_HOLDINGS / 2):
            yield _contributions(f"Positions by {name}", name, groups, "label")
    if tests := stress_tests(series):
        yield _stress(tests, [row for row in series.rows("stress_tests") if row["note"]])


def _contributions(title: str, heading: str, rows: list[Row], key: str) -> Panel:
    rows = sorted(rows, key=lambda row: (-abs(row["share"] or 0), -abs(row["value"] or 0), row[key] or ""))
    parts = [(row[key] or "none given", [row]) for row in rows[:MOST_HOLDINGS]]
    if rest := rows[MOST_HOLDINGS:]:
        parts.append((f"{len(rest)} more", rest))
    parts.append(("the book", rows))
    currency = rows[0]["currency"]
    return Panel(
        title,
        "The exposure is a share of the book, and cash has none. The last two columns say what each adds to "
        f"the expected shortfall ({span(rows[0])}). They add up to the whole, and are negative for a hedge.",
        header=(heading, f"value, {currency}", "exposure", "day's profit", "contribution", "share"),
        rows=[(name, *_cells(part)) for name, part in parts],
        marked=frozenset({len(parts) - 1}),
        is_diagnostic=False,
    )


def _cells(rows: list[Row]) -> tuple[str, ...]:
    value, weight, profit, contribution, share = (total(rows, name) for name in _SUMMED)
    weight, share = (None if fraction is None else 100 * fraction for fraction in (weight, share))
    return money(value), points(weight), with_sign(money(profit)), money(contribution), points(share)


def _stress(tests: list[Row], missing: list[Row]) -> Panel:
    currency = tests[0]["currency"]
    proxied = sorted({symbol for test in tests if test["proxied"] for symbol in test["proxied"].split(", ")})
    notes = [f"Proxied in some of the tests: {some(proxied, MOST_HOLDINGS)}."] if proxied else []
    for note in dict.fromkeys(row["note"] for row in missing):
        notes.append(f"{', '.join(sorted(row['name'] for row in missing if row['note'] == note))}. {note}")
    return Panel(
        "Stress tests",
        "What today's positions would lose, held unchanged; a negative loss is a gain. The last column is "
        "the share of the exposure that had no prices of its own, and follows a proxy.",
        "The next crisis will not repeat one of these.",
        header=("test", "when", "hardest hit", "loss", *[f"loss, {currency}"] * bool(currency), "proxied"),
        rows=[
            (
                test["name"],
                period(test),
                test["hardest_hit"] or MISSING,
                points(test["loss"]),
                *[money(test["loss_amount"])] * bool(currency),
                percent(test["proxied_share"]) if test["proxied"] else MISSING,
            )
            for test in tests
        ],
        word_columns=3,
        notes=notes,
        is_diagnostic=False,
    )
