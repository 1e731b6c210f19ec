"""Settings of the whole installation: when it runs, where it computes and what it alerts on."""

from typing import Annotated, Literal, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field

from .base import Settings

AlertRule = Literal["bubble", "crash_probability", "surprise", "verdict", "diagnostics", "source"]


def _check_cron(expression: str) -> str:
    from datetime import datetime

    from cronsim import CronSim, CronSimError

    if len(expression.split()) != 5:
        raise ValueError(f'{expression!r} needs five fields, as in "0 6 * * *"')
    try:
        CronSim(expression, datetime.now())
    except CronSimError as error:
        raise ValueError(f"{expression!r} is not a cron expression: {str(error).lower()}") from None
    return expression


def _check_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        from difflib import get_close_matches

        example = next(iter(get_close_matches(name, available_timezones(), n=1)), "America/New_York")
        raise ValueError(f"{name!r} is not a time zone; write a name such as {example!r}") from None
    return name


class Schedule(Settings):
    """The `schedule` table."""

    cron: Annotated[str, AfterValidator(_check_cron)] = "0 6 * * *"
    timezone: Annotated[str, AfterValidator(_check_timezone)] = "UTC"
    catch_up: Annotated[int, Field(ge=0, strict=True)] = 31


class Compute(Settings):
    """The `compute` table."""

    threads: Annotated[int, Field(ge=1, le=1024, strict=True)] | None = None
    dask: Annotated[str, Field(pattern=r"^(local|(tcp|tls)://\S+)$")] | None = None


class AlertSettings(Settings):
    """The `alerts` table."""

    rules: tuple[AlertRule, ...] = get_args(AlertRule)
    crash_probability: Annotated[float, Field(gt=0, lt=1)] = 0.25
    surprise_tail: Annotated[float, Field(gt=0, lt=0.5)] = 0.005
    diagnostics_level: Annotated[float, Field(gt=0, lt=1)] = 0.01
    webhook_env: Annotated[str, Field(pattern=r"^[A-Za-z_]\w*$")] | None = None
