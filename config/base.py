"""What all parts of the configuration share."""

from datetime import date
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo

from ..registry.addresses import address_problem


class Settings(BaseModel):
    """A table of foreshock.toml: immutable, and closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _anchor(path: Path, info: ValidationInfo) -> Path:
    if problem := address_problem(path):
        raise ValueError(problem)
    folder = (info.context or {}).get("folder", Path())
    return Path(folder, path.expanduser()).absolute()


def _refuse_number(value: object) -> object:
    # pydantic would read `start = 1990` as seconds since 1970.
    if isinstance(value, int | float):
        raise ValueError(f"{value} is not a date; write one such as 1990-01-01")
    return value


Day = Annotated[date, BeforeValidator(_refuse_number)]
#: A path made absolute: relative to the configuration's folder, or without one to the current folder.
LocalPath = Annotated[Path, AfterValidator(_anchor)]
