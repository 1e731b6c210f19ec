"""What a command costs before it does any work: compilation the first time, and imports every time."""

import tempfile
from pathlib import Path

from support import data

from .projects import cost
from .timing import duration, print_table


def main() -> None:
    files = {"commodity": data.nickel(), "return": data.monthly_market()["1947":"2007"]}
    with tempfile.TemporaryDirectory() as scratch:
        rows = [["`foreshock --help`", "", duration(min(cost("--help").seconds for _ in range(3)))]]
        for kind, series in files.items():
            file, cache = Path(scratch, f"{kind}.csv"), {"NUMBA_CACHE_DIR": str(Path(scratch, kind))}
            series.rename("value").to_csv(file)
            options = ["--kind", kind, *(["--order", "1,1"] if kind == "commodity" else [])]
            first, *later = (cost("analyze", file, *options, **cache).seconds for _ in range(4))
            rows.append(
                [f"`foreshock analyze FILE {' '.join(options)}`", duration(first), duration(min(later))]
            )
    print_table(["command", "with nothing compiled", "later"], rows)


if __name__ == "__main__":
    main()
