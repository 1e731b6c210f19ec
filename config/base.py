"""What all parts of the configuration share."""

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """A table of foreshock.toml: immutable, and closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
