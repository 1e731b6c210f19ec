"""What publishing asks of the place that holds a copy."""

from typing import Protocol

from ...storage.changes import Change
from ...storage.schema import Column, View

#: The last table that is written. No query of the store makes it.
CONTENTS = View(
    "foreshock_copy",
    "One row per table of this copy: the commit of Foreshock's store that it is complete for.",
    "",
    (
        Column("table_name", "VARCHAR", "The table."),
        Column("store_commit", "INTEGER", "The store's commit; the same in all rows."),
        Column("last_run_id", "VARCHAR", "The newest run that had begun by that commit."),
        Column("published_at", "TIMESTAMPTZ", "When that commit was read."),
        Column("identity", "VARCHAR", "The columns that identify a row of the table, with commas between."),
        Column("delta_version", "INTEGER", "The Delta table's version at that commit; NULL in PostgreSQL."),
    ),
    identity=("table_name",),
)


class PublishError(Exception):
    """A copy was not brought up to date. The message holds no address and no secret."""


def not_ours(name: str) -> PublishError:
    return PublishError(
        f"it has a table {name} that Foreshock did not make; move that, or publish to another place"
    )


def needs_extra(package: str, extra: str) -> PublishError:
    return PublishError(f"it needs {package}; install Foreshock with its extra `{extra}`")


class Destination(Protocol):
    """Each of our tables there carries a mark: a number that changes with its rows, in the same transaction.

    So after any failure, the table itself says which rows it has. A table without a mark is not ours.
    """

    def mark_of(self, name: str) -> int | None:
        """Return a table's mark, or None if there is no such table. Raise if it is somebody else's."""

    def last_run_id(self) -> str | None:
        """Return that column of CONTENTS, which exists."""

    def declare(self, view: View) -> None:
        """Add the columns that an existing table lacks, and bring its comments up to date."""

    def write(self, view: View, change: Change, mark: int) -> None:
        """Apply the whole change or none of it. Create the table if there is none."""

    def version_of(self, name: str) -> int | None:
        """Return the number by which a reader can ask for the table as it is now, if there is one."""

    def commit(self) -> None:
        """Let readers see what they do not see yet."""

    def close(self) -> None: ...
