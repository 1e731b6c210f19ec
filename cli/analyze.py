"""`foreshock analyze`: one file, with the results on screen and nothing stored."""

from datetime import date
from typing import Annotated, Any, Literal

import typer

from .common import ExitStatus, date_option, fail, importing
from .read import FileArgument, with_reader_options


def _option(flag: str, metavar: str, description: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=description, show_default=False)


@with_reader_options
def analyze(
    file: FileArgument,
    kind: Annotated[
        str | None,
        _option(
            "--kind", "KIND", "price, commodity, return, volume, level or sea_level. Default: by the file."
        ),
    ] = None,
    start: Annotated[date | None, date_option("--start", "The first date to use.")] = None,
    end: Annotated[date | None, date_option("--end", "The last date to use.")] = None,
    transform: Annotated[str | None, _option("--transform", "none|log", "Default: by kind.")] = None,
    given_as: Annotated[
        str | None,
        _option(
            "--input",
            "NAME",
            "What a return file holds: percent, decimal, price, cumulative_percent or cumulative_decimal.",
        ),
    ] = None,
    frequency: Annotated[
        str | None, _option("--frequency", "NAME", "native, monthly, quarterly, ...")
    ] = None,
    window: Annotated[str | None, _option("--window", "N|all", "Use the last N observations.")] = None,
    order: Annotated[
        str | None, _option("--order", "R,S", "MARST's lags and leads. Default: by BIC.")
    ] = None,
    horizon: Annotated[
        list[int] | None, _option("--horizon", "H", "A forecast horizon; may be repeated.")
    ] = None,
    analysis: Annotated[
        list[str] | None,
        _option("--analysis", "NAME", "Run this in place of the kind's analyses; may be repeated."),
    ] = None,
    max_gap: Annotated[
        int | None,
        _option("--max-gap", "N", "Bridge gaps of up to N observations; start again after others."),
    ] = None,
    verdicts: Annotated[
        str | None, _option("--verdicts", "robust|paper", "paper gives each paper's own verdict.")
    ] = None,
    side: Annotated[
        str | None, _option("--side", "long|short", "short if rising prices hurt you, as they do a buyer.")
    ] = None,
    details: Annotated[
        bool, typer.Option("--details", help="Add the estimates, the tests and every model's forecast.")
    ] = False,
    style: Annotated[
        Literal["text", "json"], typer.Option("--format", metavar="text|json", help="json is for scripts.")
    ] = "text",
    *,
    reader: dict[str, Any],
) -> None:
    """Analyse one file and show the answer. Needs no configuration, store or server."""
    keys = {
        "kind": kind or (given_as and "return"),
        "start": start,
        "end": end,
        "transform": transform,
        "input": given_as,
        "frequency": frequency,
        "max_gap": max_gap,
        "verdicts": verdicts,
        "side": side,
        "window": _window(window),
        "analyses": analysis,
        "marst": _given({"order": _order(order), "horizons": horizon}) or None,
    }
    with importing():
        from .one_file import analyse_file, print_json, print_text

    parts = analyse_file(file, reader, _given(keys))
    # Whoever names a model wants its estimates.
    details = details or bool(analysis or order)
    if style == "json":
        print_json(parts, details)
    else:
        print_text(parts, details, every_horizon=bool(horizon))
    if not all(part.ok for part in parts):
        raise typer.Exit(ExitStatus.FAILED)


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _window(text: str | None) -> int | str | None:
    if text is None or text == "all":
        return text
    try:
        return int(text)
    except ValueError:
        fail(f"--window takes a number of observations or `all`, not {text!r}", ExitStatus.WRONG_CALL)


def _order(text: str | None) -> list[int] | None:
    if text is None:
        return None
    parts = text.split(",")
    if len(parts) != 2 or not all(part.strip().isdecimal() for part in parts):
        fail(f"--order takes the lags and the leads, such as 1,1, not {text!r}", ExitStatus.WRONG_CALL)
    return [int(part) for part in parts]
