"""The `foreshock` command.

A command's module imports what is slow to load (pandas, DuckDB, Prefect, numba) inside its function,
so that each command pays only for what it uses.
"""

import os
from importlib import import_module
from typing import Annotated

import typer

from .common import ExitStatus, fail, stdout

#: Each is the function of that name in the module of that name, in the order of --help.
COMMANDS: list[str] = [
    "demo",
    "init",
    "run",
    "backfill",
    "serve",
    "status",
    "what-if",
    "read",
    "analyze",
    "sql",
    "report",
    "export",
    "publish",
    "retire",
    "restate",
    "compact",
]

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _name in COMMANDS:
    _module = _name.replace("-", "_")
    app.command(_name)(getattr(import_module(f".{_module}", __package__), _module))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        stdout.print(f"foreshock {version('foreshock')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Watch what a portfolio could lose, where prices may go, and whether a boom is dangerous.

    Every answer goes into a dated table that you query with SQL, and is later scored against what happened.

    Foreshock implements five papers. Their central model, MARST, splits a price into a trend and a bubble.

    Start with "foreshock demo", or with "foreshock analyze FILE" for prices of your own.
    """


def main() -> None:
    """Run the command line. Whatever goes wrong ends in a message and an exit status."""
    try:
        app(prog_name="foreshock")
    except Exception as error:
        if os.environ.get("FORESHOCK_DEBUG"):
            raise
        _explain(error)


def _explain(error: Exception) -> None:
    from ..config import ConfigError

    if isinstance(error, ConfigError):
        fail(error, ExitStatus.WRONG_CALL)
    if isinstance(error, OSError) or type(error).__module__.startswith("foreshock."):
        fail(error)
    fail(f"{type(error).__name__}: {error} (set FORESHOCK_DEBUG=1 for the traceback)")


if __name__ == "__main__":
    main()
