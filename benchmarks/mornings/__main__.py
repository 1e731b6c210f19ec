"""python -m benchmarks.mornings [HISTORIES [FIRST_SEED]]: play a thousand histories, and list what broke."""

import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from foreshock.storage import catalog, snapshot

from ..timing import print_table
from .checks import BrokenPromiseError
from .history import play


def _spare_time() -> None:
    """The catalog serves only other clients, and a second thread only slows such small queries down."""
    for name in ("build", "install", "is_current"):
        setattr(catalog, name, lambda *_: True)
    snapshot._engine(os.getpid()).execute("SET threads = 1")


def _outcome(seed: int) -> Counter[str] | str:
    try:
        return play(seed)
    except BrokenPromiseError as error:
        return str(error)


def main(histories: int = 1000, first: int = 0) -> int:
    started, events, broken = time.monotonic(), Counter[str](), 0
    with ProcessPoolExecutor(initializer=_spare_time) as pool:
        for done, outcome in enumerate(pool.map(_outcome, range(first, first + histories)), 1):
            if isinstance(outcome, str):
                print(outcome, flush=True)
                broken += 1
            else:
                events += outcome
            if done % 50 == 0:
                print(f"{done} of {histories}, {broken} broken", file=sys.stderr)
    print_table(["event", "times"], events.most_common())
    print(f"\n{broken} of {histories} broke a promise, in {(time.monotonic() - started) / 60:.0f} min.")
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
