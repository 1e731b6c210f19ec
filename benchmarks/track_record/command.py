"""The command line of a benchmark that is a list of studies, each of which yields tables."""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path

from ..commodities import markdown
from .scored import Saved, Tables


def run(description: str | None, studies: Mapping[str, Callable[[Saved], Tables]]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(studies))
    parser.add_argument("--dir", type=Path, help="keep the scores here; a second call resumes")
    options = parser.parse_args()
    if unknown := set(options.studies) - studies.keys():
        parser.error(f"there is no study {unknown.pop()!r}")
    for name in options.studies or studies:
        for title, table in studies[name](Saved(options.dir)):
            print(f"{title}:\n\n{markdown(table, digits=1)}\n", flush=True)
