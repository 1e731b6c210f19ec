"""Answers of every view in a catalog, from whichever DuckDB is first on the path.

`python old_client.py CATALOG OUTPUT` pickles the client's version, and each view's rows or its error.
"""

import pickle
import sys
from pathlib import Path

import duckdb


def answers(catalog):
    found = {}
    with duckdb.connect(str(catalog), read_only=True) as client:
        client.execute("SET enable_progress_bar = false")
        for (view,) in client.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall():
            try:
                result = client.execute(f"SELECT * FROM {view}")
                names = [column[0] for column in result.description]
                found[view] = [dict(zip(names, row, strict=True)) for row in result.fetchall()]
            except duckdb.Error as error:
                found[view] = str(error)
    return found


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps((duckdb.__version__, answers(sys.argv[1]))))
