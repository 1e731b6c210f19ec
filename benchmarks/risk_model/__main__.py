"""Print the figures of docs/records/risk.md. Name studies to run only those; `weights` must be named."""

import argparse

from .choices import choices
from .fitting import write_weights
from .hard_cases import damaged_bars, worst_days
from .patton import patton
from .record import record
from .speed import speed
from .splits import splits

STUDIES = {
    "record": record,
    "patton": patton,
    "worst": worst_days,
    "splits": splits,
    "damage": damaged_bars,
    "speed": speed,
    "choices": choices,
    "weights": write_weights,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    named = parser.parse_args().studies
    if unknown := set(named) - STUDIES.keys():
        parser.error(f"there is no study {unknown.pop()!r}")
    for name in named or list(STUDIES)[:-1]:
        STUDIES[name]()
        print()
