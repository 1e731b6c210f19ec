"""foreshock run"""

from datetime import date
from typing import Annotated

from .common import DEFAULT_CONFIG, ConfigOption, date_option
from .flow_runs import AsKnownOption, NoPrefectOption, OverwriteOption, SeriesOption, execute, finish
from .signals import ending_on_signals


@ending_on_signals()
def run(
    config: ConfigOption = DEFAULT_CONFIG,
    as_of: Annotated[date | None, date_option("--as-of", "Run for this date, not for today.")] = None,
    series: SeriesOption = None,
    as_known: AsKnownOption = False,
    overwrite: OverwriteOption = False,
    no_prefect: NoPrefectOption = False,
) -> None:
    """Fetch every series, analyse what changed, store the results and send alerts."""
    from ..config import ConfigError, load_config
    from ..config.calls import check_monitor_call
    from ..storage.unrecorded import noting_failure

    settings = load_config(config)
    check_monitor_call(settings, series or (), as_of)
    # On a full disk Prefect's server may fail first, and `status` has to know.
    with noting_failure(settings.store, "monitor", but=ConfigError):
        summary = execute(
            "monitor",
            settings,
            no_prefect,
            config=str(config.absolute()),
            as_of=as_of,
            series=series,
            as_known=as_known,
            overwrite=overwrite,
        )
    from .findings import show_findings

    show_findings(summary.findings)
    finish(summary, settings)
