"""A copy as Delta Lake tables, in a folder or an S3 bucket. Each table changes in one Delta commit."""

import itertools
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa
from pyarrow.fs import FileSelector

from ...storage.arrow import ARROW_TYPES
from ...storage.changes import Change
from ...storage.schema import View
from .destination import CONTENTS, PublishError, needs_extra, not_ours

if TYPE_CHECKING:
    from deltalake import CommitProperties, DeltaTable, WriterProperties
    from deltalake.fs import DeltaStorageHandler

#: A mark is this application's transaction version, which Delta keeps beyond the log's retention.
APPLICATION = "foreshock"
#: Put in a table's folder before its first rows. Without it, files that have no log are somebody else's.
CLAIM = "_foreshock"
#: Replacing a row rewrites its file, and merging small files rewrites the last one.
FILE_SIZE = 16 * 2**20
#: After so many versions, a table's small files are merged and its expired ones deleted.
VERSIONS_PER_UPKEEP = 10
#: A new table's properties. Its owner may change them.
RETENTION = {
    "delta.deletedFileRetentionDuration": "interval 2 days",
    "delta.logRetentionDuration": "interval 2 days",
}

_UNREADABLE = re.compile(r"[\[\]]|%[0-9a-fA-F]{2}")
_STALE = "_is_stale"
_KEYS = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")
_OTHER_LOGINS = (
    "AWS_PROFILE",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
)


def s3_options(environment: Mapping[str, str]) -> dict[str, str]:
    """Return what the library needs beside the AWS_ variables, which it reads itself."""
    # Without credentials it would ask the cloud's metadata service, and elsewhere wait long for no answer.
    uses_machine_role = environment.get("AWS_EC2_METADATA_DISABLED", "").lower() == "false"
    if not (
        uses_machine_role or all(map(environment.get, _KEYS)) or any(map(environment.get, _OTHER_LOGINS))
    ):
        raise PublishError("it has no credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
    options = {"max_retries": "3", "retry_timeout": "60s", "connect_timeout": "10s"}
    if not (environment.get("AWS_REGION") or environment.get("AWS_PROFILE")):
        options["AWS_REGION"] = environment.get("AWS_DEFAULT_REGION") or "us-east-1"
    if endpoint := environment.get("AWS_ENDPOINT_URL_S3") or environment.get("AWS_ENDPOINT_URL"):
        options |= {"AWS_ENDPOINT_URL": endpoint, "AWS_ALLOW_HTTP": str(endpoint.startswith("http:")).lower()}
    return options


class DeltaLake:
    def __init__(self, address: str, is_s3: bool) -> None:
        try:
            import deltalake  # noqa: F401
        except ImportError:
            raise needs_extra("deltalake", "delta") from None
        if _UNREADABLE.search(address):
            raise PublishError("deltalake can't use a path with square brackets, or with a code such as %20")
        self._address = address.rstrip("/")
        self._options = s3_options(os.environ) if is_s3 else None
        self._tables: dict[str, DeltaTable] = {}

    def mark_of(self, name: str) -> int | None:
        from deltalake import DeltaTable
        from deltalake.exceptions import TableNotFoundError

        if self._options is None and not Path(self._place(name)).exists():
            return None
        try:
            table = DeltaTable(self._place(name), storage_options=self._options)
        except TableNotFoundError:
            everything = FileSelector("", allow_not_found=True, recursive=True)
            found = [one.base_name for one in self._files(name).get_file_info_selector(everything)]
            if found and CLAIM not in found:
                raise not_ours(name) from None
            return None
        mark: int | None = table.transaction_version(APPLICATION)
        if mark is None:
            raise not_ours(name)
        self._tables[name] = table
        return mark

    def last_run_id(self) -> str | None:
        runs = pa.table(self._tables[CONTENTS.name].scan())["last_run_id"].to_pylist()
        return next(iter(runs), None)

    def declare(self, view: View) -> None:
        from deltalake import Schema

        table = self._tables[view.name]
        stored = {field.name: field for field in table.schema().fields}
        if new := [field for field in Schema.from_arrow(_schema(view)).fields if field.name not in stored]:
            table.alter.add_columns(new)
        for column in view.columns:
            if column.name in stored and stored[column.name].metadata.get("comment") != column.comment:
                table.alter.set_column_metadata(column.name, {"comment": column.comment})
        if table.metadata().description != view.comment:
            table.alter.set_table_description(view.comment)

    def write(self, view: View, change: Change, mark: int) -> None:
        if (table := self._tables.get(view.name)) is None:
            self._create(view, change.rows, mark)
            return
        # Whoever added a column to the copy keeps it.
        schema = pa.schema(table.schema().to_arrow())
        upkeeps = table.version() // VERSIONS_PER_UPKEEP
        if change.stale is not None and len(change.stale):
            _merge(table, schema, change.rows, change.stale, mark)
        else:
            _write(table, _shaped(change.rows, schema), change.stale is None, mark)
        if table.version() // VERSIONS_PER_UPKEEP > upkeeps:
            _keep_up(table)

    def version_of(self, name: str) -> int | None:
        return int(self._tables[name].version())

    def commit(self) -> None:
        """Each table has been committed by itself."""

    def close(self) -> None:
        """No connection stays open."""

    def _create(self, view: View, rows: pa.RecordBatchReader, mark: int) -> None:
        from deltalake import DeltaTable, write_deltalake

        if self._options is None:
            Path(self._place(view.name)).mkdir(parents=True, exist_ok=True)
        self._files(view.name).open_output_stream(CLAIM).close()
        write_deltalake(
            self._place(view.name),
            _shaped(rows, _schema(view)),
            name=view.name,
            description=view.comment,
            configuration=RETENTION,
            storage_options=self._options,
            target_file_size=FILE_SIZE,
            writer_properties=_compression(),
            commit_properties=_marked(mark),
        )
        self._tables[view.name] = DeltaTable(self._place(view.name), storage_options=self._options)

    def _place(self, name: str) -> str:
        return f"{self._address}/{name}"

    def _files(self, name: str) -> "DeltaStorageHandler":
        from deltalake.fs import DeltaStorageHandler

        return DeltaStorageHandler(self._place(name), self._options)


def _write(table: "DeltaTable", rows: pa.RecordBatchReader, replaces_all: bool, mark: int) -> None:
    from deltalake import write_deltalake

    write_deltalake(
        table,
        rows,
        mode="overwrite" if replaces_all else "append",
        target_file_size=FILE_SIZE,
        writer_properties=_compression(),
        commit_properties=_marked(mark),
    )


def _merge(
    table: "DeltaTable", schema: pa.Schema, rows: pa.RecordBatchReader, stale: pa.Table, mark: int
) -> None:
    """Delete and insert in one commit. Only the stale slices can match, so every new row is inserted."""
    flagged = itertools.chain(
        (batch.append_column(_STALE, pa.repeat(True, len(batch))) for batch in stale.to_batches(50_000)),
        (batch.append_column(_STALE, pa.repeat(False, len(batch))) for batch in rows),
    )
    same_slice = " AND ".join(f"old.`{name}` = new.`{name}`" for name in stale.column_names)
    merger = table.merge(
        _shaped(flagged, schema.append(pa.field(_STALE, pa.bool_()))),
        f"{same_slice} AND new.{_STALE}",
        source_alias="new",
        target_alias="old",
        writer_properties=_compression(),
        commit_properties=_marked(mark),
    )
    inserted = {f"`{name}`": f"new.`{name}`" for name in schema.names}
    merger.when_matched_delete().when_not_matched_insert(inserted, f"NOT new.{_STALE}").execute()


def _keep_up(table: "DeltaTable") -> None:
    table.optimize.compact(target_size=FILE_SIZE, writer_properties=_compression())
    # A full vacuum also finds the files of a write that was killed.
    table.vacuum(dry_run=False, full=True)
    table.create_checkpoint()
    table.cleanup_metadata()


def _schema(view: View) -> pa.Schema:
    return pa.schema(
        pa.field(one.name, ARROW_TYPES[one.type], metadata={"comment": one.comment}) for one in view.columns
    )


def _shaped(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> pa.RecordBatchReader:
    """Give the rows the schema's types and comments, and NULL in the columns that they lack."""

    def shaped(batch: pa.RecordBatch) -> pa.RecordBatch:
        columns = [
            batch[one.name].cast(one.type)
            if one.name in batch.schema.names
            else pa.nulls(len(batch), one.type)
            for one in schema
        ]
        return pa.RecordBatch.from_arrays(columns, schema=schema)

    return pa.RecordBatchReader.from_batches(schema, map(shaped, batches))


def _marked(mark: int) -> "CommitProperties":
    from deltalake import CommitProperties, Transaction

    return CommitProperties(app_transactions=[Transaction(APPLICATION, mark)])


def _compression() -> "WriterProperties":
    from deltalake import WriterProperties

    return WriterProperties(compression="ZSTD", compression_level=1)
