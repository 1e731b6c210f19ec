"""Measure the forecast of daily volume, or remake its constants."""

import argparse

from . import noncausal, priors, scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["scores", "noncausal", "priors"], default="scores")
    parser.add_argument("--since", default="2015", help="the first origin")
    parser.add_argument("--until", default="2100", help="the last outcome")
    parser.add_argument("--horizon", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.part == "priors":
        priors.main()
    elif arguments.part == "noncausal":
        noncausal.main(arguments.since, arguments.until)
    else:
        scores.main(arguments.since, arguments.until, arguments.horizon)


if __name__ == "__main__":
    main()
