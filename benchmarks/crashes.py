"""Kill a writer at random moments of its commits, while a second one writes and a client reads.

Commit n writes the value n to three tables for the date n, and replaces the rows of one fixed date. So a
whole store holds 1..n exactly once in each table, and n at the fixed date.
"""

import argparse
import itertools
import multiprocessing
import random
import sys
import tempfile
import time
from datetime import date, timedelta
from multiprocessing.connection import Connection
from multiprocessing.synchronize import Event
from pathlib import Path

import duckdb

from foreshock.storage import Batch, Store
from foreshock.storage.manifest import read_manifest

from .timing import print_table

FIXED_DATE = date(2000, 1, 1)
COLUMNS = {"fits": "loglik", "forecasts": "q50", "parameters": "estimate"}
STATE = " UNION ALL ".join(
    f"SELECT series_id, '{table}', as_of - DATE '{FIXED_DATE}', {column} FROM {table}"
    for table, column in COLUMNS.items()
)


def commit_step(store: Store, series: str, step: int) -> None:
    batch = Batch()
    for as_of in (FIXED_DATE, FIXED_DATE + timedelta(step)):
        batch.results(series, as_of, [(table, {column: step}) for table, column in COLUMNS.items()])
    store.commit(batch)


def whole_steps(rows: list[tuple], series: str) -> int:
    """Return how many commits the rows show for a series; raise if they show anything but whole ones."""
    found = sorted(row[1:] for row in rows if row[0] == series)
    steps = max((step for _, step, _ in found), default=0)
    expected = [(table, step, step or steps) for table in COLUMNS for step in range(steps + 1) if steps]
    if found != sorted(expected):
        raise AssertionError(f"{series}: lost or repeated rows: {set(found) ^ set(expected) or 'duplicates'}")
    return steps


def stored_steps(store: Store, series: str) -> int:
    return whole_steps([tuple(row.values()) for row in store.rows(STATE)], series)


def victim(root: Path, report: Connection) -> None:
    """Commit without pause, and report each commit that returned."""
    store = Store.open(root)
    with store.run("backfill"):
        for step in itertools.count(stored_steps(store, "victim") + 1):
            started = time.perf_counter()
            commit_step(store, "victim", step)
            report.send((step, time.perf_counter() - started))


def bystander(root: Path, stop: Event, report: Connection) -> None:
    store = Store.open(root)
    with store.run("monitor"):
        for step in itertools.count(1):
            commit_step(store, "bystander", step)
            if stop.wait(1):
                break
    report.send(step)


def reader(root: Path, stop: Event, report: Connection) -> None:
    """Query as a plain DuckDB client, and report the number of queries and what went wrong."""
    queries, faults, newest = 0, [], 0
    while not stop.wait(0.02):
        queries += 1
        try:
            with duckdb.connect(root / "foreshock.duckdb", read_only=True) as client:
                rows = client.execute(STATE).fetchall()
            whole_steps(rows, "bystander")
            previous, newest = newest, whole_steps(rows, "victim")
            if newest < previous:
                faults.append(f"went back from commit {previous} to {newest}")
        except (duckdb.Error, AssertionError) as error:
            faults.append(str(error))
    report.send((queries, faults))


def kill_once(context: multiprocessing.context.BaseContext, root: Path, fraction: float) -> int:
    """Kill a writer that far into its second commit, and return the last commit that it reported."""
    inbox, outbox = context.Pipe(duplex=False)
    process = context.Process(target=victim, args=(root, outbox))
    process.start()
    outbox.close()
    reported, seconds = inbox.recv()
    time.sleep(fraction * seconds)
    process.kill()
    process.join()
    try:
        while True:
            reported, _ = inbox.recv()
    except EOFError:
        return reported


def measure(root: Path, kills: int) -> list[tuple[str, int, int | str]]:
    store = Store.create(root)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["foreshock.storage.store", "pandas"])
    stop = context.Event()
    inboxes = []
    for target in (reader, bystander):
        inbox, outbox = context.Pipe(duplex=False)
        context.Process(target=target, args=(root, stop, outbox), daemon=True).start()
        outbox.close()
        inboxes.append(inbox)

    lost = left_files = 0
    moments = random.Random(1)
    for _ in range(kills):
        reported = kill_once(context, root, moments.uniform(0, 1.1))
        left_files += (root / read_manifest(root).next_folder).exists()
        lost += max(0, reported - stored_steps(store, "victim"))
    stop.set()
    (queries, faults), written = (inbox.recv() for inbox in inboxes)
    lost += written - stored_steps(store, "bystander")
    sys.stderr.writelines(f"{fault}\n" for fault in faults)

    with store.run("monitor"):
        dead = len(store.rows("FROM runs WHERE status = 'dead'"))
    store.compact(timedelta(0))
    orphans = len([*root.glob("parquet/*/*"), *root.glob(".*")]) - len(read_manifest(root).paths)
    return [
        ("kills", kills, ""),
        ("kills after which a commit's files lay unpublished", left_files, ""),
        ("commits by the second writer", written, ""),
        ("queries by the client", queries, ""),
        ("finished commits lost", lost, 0),
        ("queries with an error, or with missing or repeated rows", len(faults), 0),
        ("runs marked dead", dead, kills),
        ("orphan files left", orphans, 0),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    kills = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as folder:
        results = measure(Path(folder), kills)
    print_table(["", "measured", "target"], results)
    sys.exit(any(target not in ("", measured) for _, measured, target in results))


if __name__ == "__main__":
    main()
