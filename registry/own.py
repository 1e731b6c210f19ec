"""A user's forecaster. Its code runs in another process, so that whatever it does, it fails alone."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from .errors import LookAheadError, OwnForecasterError
from .hosted import no_exit
from .hosts import current_hosts
from .loading import Recipe, refit_of, version_of
from .protocol import Forecaster

__all__ = ["LookAheadError", "Own", "OwnForecasterError"]


@dataclass(frozen=True)
class Own(Recipe):
    """A recipe, and what the forecaster says of itself."""

    version: str = ""
    refit: str = "always"

    @classmethod
    def named(cls, name: str, path: str | None, options: Mapping[str, Any], time_limit: float) -> "Own":
        own = cls(name, path, json.dumps(options, sort_keys=True), time_limit)
        known = current_hosts().descriptions
        if own.key not in known:
            try:
                described = own.described()
            except Exception:  # noqa: BLE001
                # One that can't be built fails when it is run, where that stops nothing else.
                described = own
            known[own.key] = described.version, described.refit
        version, refit = known[own.key]
        return replace(own, version=version, refit=refit)

    def described(self) -> "Own":
        with self.running() as model:
            return replace(self, version=version_of(model), refit=refit_of(model))

    @contextmanager
    def running(self, series_id: str = "") -> Iterator[Forecaster]:
        """Yield the forecaster, newly built, for work on one series."""
        if self.time_limit is None:
            with no_exit(self.name, but=KeyboardInterrupt):
                yield self.build()
        else:
            with current_hosts().running(self, series_id) as model:
                yield model
