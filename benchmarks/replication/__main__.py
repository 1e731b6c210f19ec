"""Rerun the papers' studies and write their pages: python -m benchmarks.replication [PAPER ...]."""

import argparse
import importlib
import os
import time
from pathlib import Path

from .harness import BEYOND, Effort

PAPERS = (
    "lanne_meitz_saikkonen",
    "nyholm",
    "nyholm_stable",
    "andrews_davis",
    "wu",
    "blasques_koopman_mingoli",
)
PAGES = Path(__file__).resolve().parents[2] / "docs" / "replication"


def page(paper: str, effort: Effort) -> str:
    module = importlib.import_module(f".{paper}", __package__)
    before = sum(os.times()[:4])
    sections = list(module.replicate(effort))
    minutes = (sum(os.times()[:4]) - before) / 60
    share = "" if effort.share == 1 else f" --share {effort.share:g}"
    preface = (
        f"Written by `python -m benchmarks.replication {paper}{share}` in {minutes:.1f} minutes of CPU time. "
        f"A figure in bold lies more than {BEYOND:.0f} Monte Carlo errors from the paper's. "
        "The [overview](../replication.md) gives the method and the hardware."
    )
    return "\n\n".join([f"# {module.TITLE}", preface, *(section.markdown() for section in sections)]) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"default: all of {', '.join(PAPERS)}")
    parser.add_argument("--share", type=float, default=1.0, help="scales the numbers of replications")
    parser.add_argument("--workers", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--out", type=Path, default=PAGES, help="the folder for the pages")
    options = parser.parse_args()
    if unknown := set(options.papers) - set(PAPERS):
        parser.error(f"unknown paper {unknown.pop()}; choose from {', '.join(PAPERS)}")
    options.out.mkdir(parents=True, exist_ok=True)
    for paper in options.papers or PAPERS:
        started, path = time.monotonic(), options.out / f"{paper.replace('_', '-')}.md"
        path.write_text(page(paper, Effort(options.share, options.workers)), encoding="utf-8")
        print(f"{path.name}: {time.monotonic() - started:.0f} s")


if __name__ == "__main__":
    main()
