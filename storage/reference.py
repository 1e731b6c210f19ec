"""The reference part of docs/tables.md. After a change of schema, from the repository's root:

python -m foreshock.storage.reference docs/tables.md
"""

import sys
from pathlib import Path

from .declared import TABLES, VIEWS
from .schema import Table, View

MARKER = "<!-- The rest is generated: python -m foreshock.storage.reference docs/tables.md -->\n"
_STAMP_COLUMNS = 3


def updated(page: str) -> str:
    """Return the page with everything after the marker written anew."""
    declared: list[Table | View] = [*TABLES.values(), *VIEWS.values()]
    index = ["## All tables", "", "| table | holds |", "|---|---|"]
    index += [f"| [`{table.name}`](#{table.name}) | {_cell(table.comment)} |" for table in declared]
    return page[: page.index(MARKER)] + "\n".join([MARKER, *index, "", *map(_section, declared)])


def _section(table: Table | View) -> str:
    dated = isinstance(table, Table) and table.dated
    columns = table.columns[_STAMP_COLUMNS:] if dated else table.columns
    lines = [f"### {table.name}", ""]
    lines += [f"A row is identified by {', '.join(f'`{name}`' for name in table.identity)}.", ""]
    if dated:
        lines += ["After `series_id`, `as_of` and `run_id`:", ""]
    lines += ["| column | type | meaning |", "|---|---|---|"]
    lines += [f"| `{column.name}` | {column.type} | {_cell(column.comment)} |" for column in columns]
    return "\n".join(lines) + "\n"


def _cell(text: str) -> str:
    return text.replace("|", r"\|")


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(updated(path.read_text(encoding="utf-8")), encoding="utf-8")
