"""Print the figures of docs/records/books.md. Name studies to run only those."""

import argparse

from .fund import fund
from .record import choices, record
from .speed import speed

STUDIES = {"record": record, "fund": fund, "speed": speed, "choices": choices}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    named = parser.parse_args().studies
    if unknown := set(named) - STUDIES.keys():
        parser.error(f"there is no study {unknown.pop()!r}")
    for name in named or STUDIES:
        STUDIES[name]()
        print()
