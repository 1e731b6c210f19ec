"""What every command shares: the -c option, exit statuses, and where output goes."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from ..registry.addresses import address_problem
from .lines import Terminal

#: Results.
stdout = Terminal()
#: Progress, warnings and errors.
stderr = Terminal(stderr=True)


def local_path(path: Path | None) -> Path | None:
    """Check an argument or an option that names a file or a folder."""
    if path and (problem := address_problem(path)):
        raise typer.BadParameter(problem)
    return path


DEFAULT_CONFIG = Path("foreshock.toml")
ConfigOption = Annotated[
    Path, typer.Option("--config", "-c", metavar="FILE", callback=local_path, help="The configuration.")
]


class ExitStatus(IntEnum):
    OK = 0
    FAILED = 1
    WRONG_CALL = 2


def fail(message: object, status: ExitStatus = ExitStatus.FAILED) -> NoReturn:
    """Show an error and end the command."""
    stderr.print(f"error: {message}", style="red", soft_wrap=True)
    raise SystemExit(status)


def warn(message: object) -> None:
    stderr.print(f"warning: {message}", style="yellow", soft_wrap=True)


def note(message: object) -> None:
    stderr.print(f"note: {message}", style="dim", soft_wrap=True)


@contextmanager
def importing() -> Iterator[None]:
    """Suspend garbage collection while libraries load, and keep their objects out of later collections.

    Imports make many objects and no garbage; collecting would cost a quarter of their time.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def date_option(name: str, description: str) -> Any:
    """Declare an option for a `date` parameter."""
    return typer.Option(name, parser=_parse_date, metavar="DATE", help=description)


def _parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date; write one such as 2008-06-30") from None
