"""The observations that forecasters learn from: the sample, without the years of a fixed price."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.errors import TooShortError
from ....core.forecasters.fixed_prices import moving
from ...study import Study


@dataclass(frozen=True)
class KeptPart:
    kept: NDArray[np.bool_]
    #: What was left out, if anything.
    notes: tuple[str, ...] = ()

    def of(self, values: "pd.Series[float]") -> "pd.Series[float]":
        return values[self.kept] if self.notes else values

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Let a complaint about too few observations say where the others went."""
        try:
            yield
        except TooShortError as error:
            method = " ".join([*self.notes, error.method[:1].upper() + error.method[1:]])
            raise TooShortError(method if self.notes else error.method, error.needed, error.given) from None


def history(study: Study) -> KeptPart:
    sample = study.sample
    if study.settings.marst.search == "paper":
        return whole_history(study)
    kept = moving(sample.values.to_numpy(), sample.per_year)
    if kept.all():
        return KeptPart(kept)
    until = sample.values.index[np.flatnonzero(~kept)[-1] + 1].date()
    return KeptPart(
        kept, (f"{np.sum(~kept)} observations are left out, as the price was often fixed until {until}.",)
    )


def whole_history(study: Study) -> KeptPart:
    return KeptPart(np.ones(len(study.sample.values), dtype=np.bool_))
