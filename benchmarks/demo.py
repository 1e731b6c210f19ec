"""`foreshock demo` with nothing compiled and no Prefect database, then in a new folder, then again."""

import tempfile
from pathlib import Path

from .projects import cost
from .timing import duration, print_table

DEMOS = (("first", "a"), ("later, in a new folder", "b"), ("later, in the same folder", "b"))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        empty = {
            "NUMBA_CACHE_DIR": str(Path(scratch, "kernels")),
            "PREFECT_HOME": str(Path(scratch, "prefect")),
        }
        rows = [
            [name, duration(cost("demo", "--dir", Path(scratch, folder), **empty).seconds)]
            for name, folder in DEMOS
        ]
    print_table(["demo", "measured"], rows)


if __name__ == "__main__":
    main()
