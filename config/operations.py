"""Settings of the whole installation: when it runs, where it computes, what it keeps and alerts on."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Literal, get_args
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, BeforeValidator, Field

from ..registry.analyses import alert_rules
from .base import Settings

if TYPE_CHECKING:
    AlertRule = str
else:
    AlertRule = Literal[tuple(alert_rules())]
#: Volatility is often this far above its month's mean.
LEAST_RISK_JUMP = 1.5


def _check_cron(expression: str) -> str:
    if len(expression.split()) != 5:
        raise ValueError(f'{expression!r} needs five fields, as in "0 6 * * *"')
    try:
        next(CronSim(expression, datetime.now()))
    except (CronSimError, StopIteration) as error:
        reason = str(error).lower() or "it never comes round"
        raise ValueError(f"{expression!r} is not a cron expression: {reason}") from None
    return expression


def _check_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        example = next(iter(get_close_matches(name, available_timezones(), n=1)), "America/New_York")
        raise ValueError(f"{name!r} is not a time zone; write a name such as {example!r}") from None
    return name


def _check_dask(address: str) -> str:
    if address != "local" and not address.startswith(("tcp://", "tls://")):
        raise ValueError('must be "local" or the address of a scheduler, such as "tcp://scheduler:8786"')
    return address


def _check_variable(name: str) -> str:
    # The value stays out of the message: it may be the secret address itself.
    if not name.isidentifier():
        raise ValueError('must name the environment variable that holds the address, such as "SLACK_URL"')
    return name


class Schedule(Settings):
    """The `schedule` table."""

    cron: Annotated[str, AfterValidator(_check_cron)] = "0 6 * * *"
    timezone: Annotated[str, AfterValidator(_check_timezone)] = "UTC"
    catch_up: Annotated[int, Field(ge=0, strict=True)] = 31

    def slot_after(self, moment: datetime) -> datetime:
        return next(CronSim(self.cron, moment.astimezone(ZoneInfo(self.timezone))))

    def days_between(self, after: date, before: date) -> Iterator[date]:
        """Yield the days strictly between two others on which the schedule fires."""
        day = after
        while (day := self.slot_after(self._last_second(day)).date()) < before:
            yield day

    def _last_second(self, day: date) -> datetime:
        midnight = datetime.combine(day + timedelta(days=1), time(), ZoneInfo(self.timezone))
        return midnight - timedelta(seconds=1)


class Compute(Settings):
    """The `compute` table."""

    threads: Annotated[int, Field(ge=1, le=1024, strict=True)] | None = None
    dask: Annotated[str, AfterValidator(_check_dask)] | None = None


#: A positive number, or "all" for no limit.
Limit = Annotated[
    Annotated[int, Field(ge=1, le=100_000, strict=True)] | None,
    BeforeValidator(lambda value: None if value == "all" else value),
]


class Retention(Settings):
    """The `retention` table."""

    raw_files: Limit = 10
    prefect_days: Limit = 30


class AlertSettings(Settings):
    """The `alerts` table."""

    rules: tuple[AlertRule, ...] = get_args(AlertRule)
    crash_probability: Annotated[float, Field(gt=0, lt=1)] = 0.25
    surprise: Annotated[float, Field(ge=0)] = 0.5
    diagnostics_level: Annotated[float, Field(gt=0, lt=1)] = 0.01
    risk_loss: Annotated[float, Field(gt=0)] = 4.5
    risk_jump: Annotated[float, Field(ge=LEAST_RISK_JUMP)] = 2.0
    webhook_env: Annotated[str, AfterValidator(_check_variable)] | None = None
