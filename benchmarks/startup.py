"""What a command costs before it does any work: compilation the first time, and imports every time."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from arch.data import sp500

from support import data

from .projects import cost
from .timing import duration, fastest, print_table

#: What any program on these libraries pays: their imports, and numba's start at its first kernel.
LIBRARIES = """
import gc; gc.disable()
import numba, pandas, pydantic, scipy.special, typer
numba.core.registry.cpu_target.target_context.refresh()
gc.freeze()
"""


def rows(scratch: Path) -> Iterator[list[str]]:
    files = {
        "": sp500.load(),
        "--kind return": data.monthly_market()["1947":"2007"],
        "--kind commodity": data.nickel(),
        "--kind volume": sp500.load()["Volume"],
    }
    for number, (options, series) in enumerate(files.items()):
        series.to_csv(file := scratch / f"{number}.csv")
        analyze = partial(cost, "analyze", file, *options.split())
        first, *later = (analyze(NUMBA_CACHE_DIR=str(scratch / str(number))).seconds for _ in range(4))
        yield [
            f"`foreshock analyze FILE {options}`" if options else "`foreshock analyze FILE`, on daily quotes",
            *map(duration, (first, min(later))),
        ]
    libraries = fastest(partial(subprocess.run, [sys.executable, "-c", LIBRARIES], check=True))
    yield ["baseline: loading the libraries", "", duration(libraries)]
    yield ["`foreshock --help`", "", duration(fastest(partial(cost, "--help")))]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_table(["command", "first", "later"], rows(Path(folder)))
