"""The tables behind `analyze --details`: orders, fits, tests and every model's forecasts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..registry.forecasters import place
from ..report.declared import presentations
from ..report.wording import percent
from .common import stdout
from .tables import Record, print_table

CANDIDATES_SHOWN = 5


def show_estimates(rows: Iterable[tuple[str, Record]]) -> None:
    tables: dict[str, list[Record]] = defaultdict(list)
    for table, row in rows:
        tables[table].append(row)
    fits = [
        {**row, "loglik": _decimals(row.get("loglik"))} for row in tables["fits"] if row["mode_rank"] <= 2
    ]
    best = [row for row in tables["parameters"] if row["mode_rank"] == 1]
    _show(
        "Orders",
        ["model", "spec", "loglik", "aic", "bic", "selected"],
        _leading_candidates(tables["order_selection"]),
    )
    _show("Fits", ["model", "spec", "mode_rank", "nobs", "loglik", "converged", "warnings"], fits)
    _show(
        "Parameters at the best mode", ["model", "name", "estimate", "std_error", "ci_low", "ci_high"], best
    )
    _show(
        "Tests",
        ["model", "test", "lag", "statistic", "df", "p_value", "robust_p_value", "bootstrap_p_value"],
        tables["tests"],
    )
    forecasts = sorted(tables["forecasts"], key=lambda row: (place(row["model"]), row["horizon"]))
    fall = "p_fall_from_last"
    forecasts = [
        {**row, fall: None if row.get(fall) is None or row["kind"] == "volume" else percent(row[fall], " ")}
        for row in forecasts
    ]
    _show("Forecasts", f"model horizon target_date q05 q50 q95 {fall}".split(), forecasts)
    for listing in (listing for presentation in presentations() for listing in presentation.estimates):
        headings = {name: listing.headings.get(name, name) for name in listing.columns}
        headed = [{text: row.get(name) for name, text in headings.items()} for row in tables[listing.name]]
        _show(listing.title, list(headings.values()), headed)


def _leading_candidates(rows: list[Record]) -> list[Record]:
    def rank(row: Record) -> tuple[bool, float]:
        return not row["selected"], row.get("bic") or row.get("aic") or math.inf

    by_model: dict[str, list[Record]] = defaultdict(list)
    for row in sorted(rows, key=rank):
        by_model[row["model"]].append(
            {**row, **{key: _decimals(row.get(key)) for key in ("loglik", "aic", "bic")}}
        )
    return [row for candidates in by_model.values() for row in candidates[:CANDIDATES_SHOWN]]


def _decimals(value: float | None) -> str | None:
    """Likelihoods are compared by their differences, which four significant digits would hide."""
    return None if value is None else f"{value:.3f}"


def _show(title: str, columns: Sequence[str], rows: Sequence[Record]) -> None:
    if rows:
        print_table([name for name in columns if any(row.get(name) is not None for row in rows)], rows, title)
        stdout.print()
