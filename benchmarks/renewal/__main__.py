"""Print the figures of docs/records/renewal.md. Name studies to run only those."""

import argparse

from .constants import constants
from .cost import cost
from .record import other_periods, record

STUDIES = {"record": record, "periods": other_periods, "constants": constants, "cost": cost}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    named = parser.parse_args().studies
    if unknown := set(named) - STUDIES.keys():
        parser.error(f"there is no study {unknown.pop()!r}")
    for name in named or STUDIES:
        STUDIES[name]()
        print()
