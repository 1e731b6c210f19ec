"""A store with one row of made-up values in every column, as kept in tests/storage/format_1.

Each format's store is written once, by `python tests/support/frozen_store.py FOLDER`, and never again.
"""

import json
import shutil
import sys
from datetime import UTC, date, datetime
from pathlib import Path

from foreshock.storage import TABLES, Batch, Store

MADE_UP = {
    "VARCHAR": "é",
    "DATE": date(2001, 2, 3),
    "TIMESTAMPTZ": datetime(2001, 2, 3, 4, 5, 6, tzinfo=UTC),
    "INTEGER": 7,
    "DOUBLE": 0.1,
    "BOOLEAN": True,
    "DOUBLE[]": [0.5, 1.5],
}


def freeze(folder):
    batch, schema = Batch(), {}
    for name, table in TABLES.items():
        batch.put(name, [{column.name: MADE_UP[column.type] for column in table.columns}])
        schema[name] = {column.name: column.type for column in table.columns}
    store = Store.create(folder)
    store.commit(batch)
    store.save_raw(b"date,value\n")
    (folder / "schema.json").write_text(json.dumps(schema, indent=1) + "\n")
    # The catalog and its stamp name this folder, and any command rebuilds them.
    store.catalog_path.unlink()
    (folder / "catalog.json").unlink()
    shutil.rmtree(folder / "locks")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
