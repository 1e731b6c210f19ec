"""Measure the forecast of daily volume, or remake its constants."""

import argparse
import sys

from . import noncausal, priors, scores, speed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", nargs="?", choices=["scores", "noncausal", "speed", "priors"], default="scores"
    )
    parser.add_argument("--since", default="2015", help="the first origin")
    parser.add_argument("--until", default="2100", help="the last outcome")
    parser.add_argument("--horizon", type=int, default=1)
    parser.add_argument("--python", default=sys.executable, help="for speed: that of another release")
    parser.add_argument("--dates", type=int, default=2200, help="for speed: how many to backfill")
    arguments = parser.parse_args()
    if arguments.part == "priors":
        priors.main()
    elif arguments.part == "noncausal":
        noncausal.main(arguments.since, arguments.until)
    elif arguments.part == "speed":
        speed.main(arguments.python, arguments.dates)
    else:
        scores.main(arguments.since, arguments.until, arguments.horizon)


if __name__ == "__main__":
    main()
