"""Writing STORE/report.html. The results are committed by then, and no failure here may cost them."""

from ...config import Config
from ...storage import Store
from .context import RunContext

REPORT = "report.html"

_ALL_RETIRED = "FROM retired_series WHERE NOT EXISTS (FROM latest_analysis_status) LIMIT 1"


def update_report(context: RunContext) -> None:
    if problem := _write_report(context.store):
        context.problems.append(problem)


def refresh_report(config: Config) -> str | None:
    """Write STORE/report.html again if there is one, and return what went wrong."""
    return _write_report(Store.open(config.store)) if (config.store / REPORT).exists() else None


def _write_report(store: Store) -> str | None:
    from ...report import write_report

    if store.rows(_ALL_RETIRED):
        (store.root / REPORT).unlink(missing_ok=True)
        return None
    try:
        write_report(store)
    except Exception as error:  # noqa: BLE001
        return f"the report was not written: {error}"
    return None
