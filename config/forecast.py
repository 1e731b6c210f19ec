"""Settings of the forecasts, whichever model makes them."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, JsonValue, ValidationInfo, model_validator

from ..registry.addresses import address_problem
from ..registry.forecasters import BASELINES, DEFAULT_BASELINES, NAMES
from .base import Settings
from .curve import Curve

#: A week, in seconds.
LONGEST_TIME_LIMIT = 604_800

Horizon = Annotated[int, Field(ge=1, le=120, strict=True)]
if TYPE_CHECKING:
    Baseline = str
else:
    Baseline = Literal[BASELINES]


def _ascending(horizons: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(set(horizons)))


def _anchor(path: str, info: ValidationInfo) -> str:
    if problem := address_problem(path):
        raise ValueError(problem)
    module, _, name = path.rpartition(":")
    if not (module and name.isidentifier()):
        raise ValueError('must name a module or a file and a class in it, as in "models.py:Theta"')
    if module.endswith(".py"):
        module = str(Path((info.context or {}).get("folder", ""), Path(module).expanduser()).absolute())
    return f"{module}:{name}"


class _FixedOptions(dict[str, JsonValue]):
    """Keeps the settings that hold it hashable."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(json.dumps(self, sort_keys=True))


class OwnForecaster(Settings):
    """An item of `forecast.forecasters`. Without a path, the name is that of an entry point."""

    name: Annotated[str, Field(pattern=r"^\w[\w.-]*$")]
    path: Annotated[str, AfterValidator(_anchor)] | None = None
    options: Annotated[dict[str, JsonValue], AfterValidator(_FixedOptions)] = _FixedOptions()
    #: The seconds that it may take to load, and for each call. No result depends on it.
    time_limit: Annotated[float, Field(gt=0, le=LONGEST_TIME_LIMIT, strict=True)] = 300.0


class SharedKeys(Settings):
    """The keys that may stand in `forecast` or in `marst`."""

    horizons: Annotated[tuple[Horizon, ...], Field(min_length=1), AfterValidator(_ascending)] = (1, 3, 6)
    baselines: tuple[Baseline, ...] = DEFAULT_BASELINES
    #: The share by which a positive series has to be lower for `p_fall`.
    fall: Annotated[float, Field(gt=0, lt=1)] = 0.2


class ForecastSettings(SharedKeys):
    """The `forecast` table."""

    forecasters: tuple[
        Annotated[OwnForecaster, BeforeValidator(lambda one: {"name": one} if isinstance(one, str) else one)],
        ...,
    ] = ()
    show: str | None = None
    curve: Curve = ()

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        own = [forecaster.name for forecaster in self.forecasters]
        for name in own:
            if name in NAMES or own.count(name) > 1 or (name == "curve" and self.curve):
                raise ValueError(f"has two forecasters named {name!r}; give yours another name")
        if self.show is not None and self.show not in (*own, *NAMES):
            raise ValueError(f"cannot show {self.show!r}; choose from {', '.join([*own, *NAMES])}")
        return self


def agreed(*tables: SharedKeys) -> dict[str, Any]:
    """Return the shared keys that any table sets, or raise ValueError if they set one differently."""
    keys = {}
    for name, field in SharedKeys.model_fields.items():
        given = {getattr(table, name) for table in tables if name in table.model_fields_set}
        if len(given - {field.default}) > 1:
            raise ValueError(f"forecast.{name} and marst.{name} differ; keep only forecast.{name}")
        if given:
            keys[name] = (given - {field.default} or given).pop()
    return keys
