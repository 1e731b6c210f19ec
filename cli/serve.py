"""foreshock serve"""

from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, stderr


def serve(
    config: ConfigOption = DEFAULT_CONFIG,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Of the server that is started; 0 takes a free one.")
    ] = 4200,
) -> None:
    """Run the configuration's schedule until stopped, on PREFECT_API_URL or on a server of its own."""
    from datetime import UTC, datetime

    from ..config import ConfigError, load_config
    from ..flows.server import host_of, prefect_server

    settings = load_config(config)
    if settings.schedule is None:
        raise ConfigError(f'{config} has no schedule; add the lines [schedule] and cron = "0 6 * * *"')
    stderr.print("Starting Prefect")
    with prefect_server(port=port, prune_for=settings) as url:
        from ..flows import naming, schedule

        first = settings.schedule.slot_after(datetime.now(UTC))
        stderr.print(
            f"Serving {naming.deployment_name(settings)} on the Prefect server at {host_of(url)}. "
            f"The next run is at {first:%Y-%m-%d %H:%M %Z}. Stop with Ctrl-C.",
            soft_wrap=True,
        )
        schedule.serve(settings, config)
