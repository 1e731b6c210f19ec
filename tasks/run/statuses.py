"""The rows of `analysis_status` that no analysis writes: pointers, the source's, and a failed rerun's."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

Status = dict[str, Any]

SOURCE, RERUN = "source", "rerun"
ON_STORED_DATA = "The source failed, so this rests on the stored observations."


def carried_over(row: Mapping[str, Any], day: date) -> Status:
    """Return the status row by which a later day points to stored results."""
    message = (row["message"] or "").removesuffix(ON_STORED_DATA).rstrip() or None
    status = "unchanged" if row["status"] == "ok" else row["status"]
    return {**row, "as_of": day, "status": status, "message": message}


def source_status(series_id: str, day: date, error: str | None) -> Status:
    status = "failed" if error else "ok"
    return {"series_id": series_id, "as_of": day, "analysis": SOURCE, "status": status, "message": error}


def marking_failed_source(statuses: Sequence[Status]) -> list[Status]:
    """If the source failed, say so in the rows of the analyses that went on without it."""
    if not any(row["analysis"] == SOURCE and row["status"] == "failed" for row in statuses):
        return list(statuses)
    return [
        row | {"message": f"{row['message'] or ''} {ON_STORED_DATA}".lstrip()}
        if row["status"] in {"ok", "unchanged"}
        else row
        for row in statuses
    ]


def with_failed_rerun(stored: Sequence[Status], rerun: Sequence[Status]) -> list[Status]:
    """Add a row to those of the results that stay, so that `status` and the report tell of the failure."""
    setbacks = [row for row in rerun if row["status"] in {"failed", "skipped"}]
    worst = min(setbacks, key=lambda row: row["status"] != "failed")
    kept = {name: worst.get(name) for name in ("series_id", "as_of", "status", "traceback")}
    message = f"{worst['analysis']}: {worst['message'].rstrip('.')}. The earlier results of this date stay."
    return [
        *(row for row in stored if row["analysis"] != RERUN),
        kept | {"analysis": RERUN, "message": message},
    ]
