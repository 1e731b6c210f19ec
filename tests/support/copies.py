"""Copies of a store, read back by programs other than those that wrote them: Polars and psql."""

import json
import os
from collections import Counter
from datetime import date, datetime

from foreshock.config.publish import Target
from foreshock.storage.views import all_views
from foreshock.tasks.publish.copies import chosen_tables
from foreshock.tasks.publish.destination import CONTENTS

DEFAULT_TABLES = chosen_tables(Target(to="unused"))
_PARSERS = {"DATE": date.fromisoformat, "TIMESTAMPTZ": datetime.fromisoformat}


class DeltaCopy:
    def __init__(self, place):
        self.place = str(place)
        self.entry = {"to": self.place}
        self.options = None
        if self.place.startswith("s3:"):
            assert os.environ["AWS_ENDPOINT_URL"].startswith("http://127.0.0.1:")
            names = ("AWS_ENDPOINT_URL", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_REGION")
            self.options = {name: os.environ[name] for name in names} | {"AWS_ALLOW_HTTP": "true"}

    def read(self, names):
        import polars

        return {
            name: polars.read_delta(f"{self.place}/{name}", storage_options=self.options).to_dicts()
            for name in names
        }

    def add_foreign_table(self, name):
        import polars

        polars.DataFrame({"mine": [1]}).write_delta(f"{self.place}/{name}", storage_options=self.options)


class PostgreSqlCopy:
    def __init__(self, server, schema):
        self.server, self.schema = server, schema
        self.entry = {"to": "${WAREHOUSE}", "schema": schema}

    def read(self, names):
        query = "SELECT coalesce(jsonb_agg(stored), '[]') FROM \"{}\".{} AS stored"
        lines = self.server.psql(*(f"--command={query.format(self.schema, name)}" for name in names))
        found = map(json.loads, lines.split("\n")[:-1])
        return {name: [_typed(name, row) for row in rows] for name, rows in zip(names, found, strict=True)}

    def add_foreign_table(self, name):
        schema = f'CREATE SCHEMA IF NOT EXISTS "{self.schema}"'
        self.server.psql("-c", schema, "-c", f'CREATE TABLE "{self.schema}".{name} AS SELECT 1 AS mine')


def _typed(name, row):
    for column in (CONTENTS if name == CONTENTS.name else all_views()[name]).columns:
        if (value := row.get(column.name)) is None:
            continue
        if column.type == "DOUBLE[]":
            row[column.name] = [item if item is None else float(item) for item in value]
        elif parse := _PARSERS.get(column.type, float if column.type == "DOUBLE" else None):
            row[column.name] = parse(value)
    return row


def counted(rows):
    """Return the rows in a form that ignores their order, and not their number."""
    return Counter(
        frozenset((name, tuple(value) if isinstance(value, list) else value) for name, value in row.items())
        for row in rows
    )


def stored(store, names=DEFAULT_TABLES):
    with store.snapshot() as snapshot:
        return {name: snapshot.rows(f"FROM {name}") for name in names}


def differing(copy, expected):
    """Return the tables whose copy lacks a row or has another, to the last digit."""
    found = copy.read(list(expected))
    return [name for name, rows in expected.items() if counted(rows) != counted(found[name])]
