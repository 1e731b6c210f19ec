"""The command line, run in this process."""

import contextlib
import io
from dataclasses import dataclass
from unittest import mock

from foreshock.cli import common
from foreshock.cli.main import main


@dataclass(frozen=True)
class Result:
    status: int
    stdout: str
    stderr: str


def foreshock(*arguments, cwd="."):
    """Run a command on a terminal so wide that no sentence is wrapped."""
    out, err = io.StringIO(), io.StringIO()
    status = 0
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch("sys.argv", ["foreshock", *map(str, arguments)]),
        mock.patch.object(common.stdout, "_width", 1000),
    ):
        try:
            main()
        except SystemExit as stop:
            status = int(stop.code or 0)
    return Result(status, out.getvalue(), err.getvalue())
