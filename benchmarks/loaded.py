"""Timing commands within one process, so that the time to load libraries, and its noise, stay out.

This file runs as a script under the interpreter of any release, so it imports no other benchmark.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence


def time_loaded(python: str, commands: Sequence[Sequence[object]], **environment: str) -> list[list[float]]:
    """Run foreshock commands one after another, and return their seconds by the clock and in CPU time."""
    call = [python, "-P", __file__, json.dumps(commands, default=str)]
    return json.loads(subprocess.check_output(call, env=os.environ | environment))


def _time(command: list[str]) -> list[float]:
    from foreshock.cli.main import app

    started = time.perf_counter(), time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        if app(command, standalone_mode=False):
            sys.exit(f"foreshock {command[0]} failed")
    return [time.perf_counter() - started[0], time.process_time() - started[1]]


if __name__ == "__main__":
    print(json.dumps([_time(command) for command in json.loads(sys.argv[1])]))
