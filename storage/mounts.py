"""How the catalog's views find the store's files, also where the store is mounted at another path.

DuckDB has no path relative to a database, and a client that may only read can't rebuild the catalog. So the
views take the folder from a macro, and a client's temporary macro of that name goes before the catalog's.
"""

from collections.abc import Iterable
from pathlib import Path

from .manifest import Manifest
from .schema import Table
from .views import files_macro_of, literal

#: The folder as `file_pattern` would write it.
_PATTERN = r"regexp_replace(foreshock_folder(), '[*?\[]', '[\0]', 'g')"


def catalog_macros(root: Path, manifest: Manifest, tables: Iterable[Table]) -> list[str]:
    """Return all that changes in the catalog from one commit to the next."""
    return [
        f"CREATE MACRO foreshock_folder() AS {literal(str(root))}",
        *(files_macro_of(table, _files(manifest, table)) for table in tables),
    ]


def _files(manifest: Manifest, table: Table) -> str | None:
    paths = ", ".join(literal(f"/{part.path}") for part in manifest.parts(table.name))
    return f"list_transform([{paths}], lambda path: {_PATTERN} || path)" if paths else None
