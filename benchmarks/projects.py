"""Configurations over series in memory, and what a command costs on them."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd


def write_project(folder: Path, series: Mapping[str, tuple[pd.Series, dict]], **tables: dict) -> Path:
    """Write each series' file and settings, and return the configuration's path."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = _assignments(tables)
    for name, (values, settings) in series.items():
        values.rename("value").to_csv(folder / f"{name}.csv", index_label="date")
        source = {"type": "file", "path": f"{name}.csv"}
        lines += ["[[series]]", *_assignments({"id": name, "source": source, **settings})]
    config = folder / "foreshock.toml"
    config.write_text("\n".join(lines), encoding="utf-8")
    return config


def _assignments(table: Mapping[str, object]) -> list[str]:
    return [
        f"{key} = {{ {', '.join(_assignments(value))} }}"
        if isinstance(value, dict)
        else f"{key} = {json.dumps(value)}"
        for key, value in table.items()
    ]


@dataclass(frozen=True)
class Cost:
    seconds: float
    #: The peak of the largest process.
    megabytes: float
    cpu_seconds: float


def cost(
    *arguments: object, one_core: bool = False, python: str = sys.executable, **environment: str
) -> Cost:
    """Run a foreshock command as a user would, in the environment of `python`. `one_core` needs Linux."""
    return module_cost("foreshock.cli.main", *arguments, one_core=one_core, python=python, **environment)


def module_cost(
    module: str, *arguments: object, one_core: bool = False, python: str = sys.executable, **environment: str
) -> Cost:
    pin = partial(os.sched_setaffinity, 0, {min(os.sched_getaffinity(0))}) if one_core else None
    started = time.perf_counter()
    command = [python, "-m", module, *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=os.environ | environment, preexec_fn=pin
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{module} {arguments[0]} failed")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
