"""`foreshock read`, and the reader's options for every command that takes a file."""

import functools
import inspect
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .common import ExitStatus, fail, local_path, note, warn

if TYPE_CHECKING:
    from ..sources import Reading

FileArgument = Annotated[
    Path,
    typer.Argument(
        callback=local_path, help="Text, JSON, xls, xlsx, Parquet or netCDF, plain or in a gz or zip."
    ),
]
#: Each key of ReaderOptions, with the placeholder and the help of its option.
_OPTIONS = {
    "column": ("NAME", 'The values: a name, a position from 1, or a sum such as "Mkt-RF + RF".'),
    "where": ("NAME=VALUE", "The series to pick from a long or wide table; may be repeated."),
    "date_column": ("NAME", "The dates: a name or a position from 1."),
    "date_order": ("dmy|mdy|ymd", "How to read a date such as 01/02/2024."),
    "timezone": ("ZONE", "The zone in which epoch and UTC times are dated, such as Asia/Tokyo."),
    "decimal": (".|,", "The decimal mark."),
    "duplicates": ("first|last|mean|sum", "What to take when a date has several values."),
    "missing": ("MARK", "A further mark for a missing value; may be repeated."),
    "encoding": ("NAME", "The text's encoding, such as cp1250."),
    "member": ("NAME", "The file within a zip archive."),
    "sheet": ("NAME", "The spreadsheet's sheet: a name or a position from 1."),
    "table": ("TITLE", "One of a file's several tables: words of its title, or a position from 1."),
}


def with_reader_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's options, which it receives as the dictionary `reader`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: value for name in _OPTIONS if (value := arguments.pop(name, None))}
        if "where" in given:
            given["where"] = _where(given["where"])
        command(**arguments, reader=given)

    own = [p for name, p in inspect.signature(command).parameters.items() if name != "reader"]
    parameters = [*own, *map(_parameter, _OPTIONS)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _where(pairs: list[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not (name.strip() and equals):
            fail(f"--where takes NAME=VALUE, such as unique_id=copper, not {pair!r}", ExitStatus.WRONG_CALL)
        where.setdefault(name.strip(), []).append(value)
    return where


def _parameter(name: str) -> inspect.Parameter:
    metavar, description = _OPTIONS[name]
    flag = "--" + name.replace("_", "-")
    option = typer.Option(flag, metavar=metavar, help=description, rich_help_panel="Reading the file")
    annotation = (
        Annotated[list[str] | None, option] if name in {"missing", "where"} else Annotated[str | None, option]
    )
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def read_file(file: Path, reader: dict[str, Any], kind: str | None = None) -> "Reading":
    """Read a file as the options say, and show what the reader has to tell."""
    from pydantic import ValidationError

    from ..sources import read_series

    try:
        reading = read_series(file, kind=kind, **reader)
    except ValidationError as error:
        problem = error.errors()[0]
        reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
        fail(f"--{str(problem['loc'][0]).replace('_', '-')} {reason}", ExitStatus.WRONG_CALL)
    for finding in reading.findings:
        if finding.severity == "info":
            note(finding.detail)
        else:
            warn(finding.detail)
    if (last := open_period(reading)) is not None:
        note(f"The last period ends on {last}, so it is not whole yet; analyses leave it out until then.")
    return reading


def open_period(reading: "Reading") -> date | None:
    """Return the last date if it is the only one after today. A file with more such dates is made up."""
    dates = [moment.date() for moment in reading.values.index[-2:]]
    return dates[-1] if reading.dated and dates[0] <= date.today() < dates[-1] else None


@with_reader_options
def read(
    file: FileArgument,
    *,
    reader: dict[str, Any],
) -> None:
    """Print a file's series as Foreshock understands it: CSV with date,value."""
    import pyarrow as pa
    import pyarrow.csv

    values = read_file(file, reader).values
    table = pa.table({"date": values.index.to_numpy().astype("datetime64[D]"), "value": values.to_numpy()})
    text = pa.BufferOutputStream()
    pyarrow.csv.write_csv(table, text, pyarrow.csv.WriteOptions(include_header=False))
    sys.stdout.write("date,value\n" + text.getvalue().to_pybytes().decode())
