"""All that the workers know of a job."""

from collections.abc import Hashable, Sequence
from datetime import date
from typing import Protocol, TypeVar

Result_co = TypeVar("Result_co", covariant=True)


class Job(Protocol[Result_co]):
    """Work on one series. It can be pickled and carries its data, so it runs on any machine."""

    @property
    def series_id(self) -> str: ...

    @property
    def cost_class(self) -> Hashable:
        """Jobs of one class take about equally long."""

    @property
    def dates(self) -> Sequence[date]:
        """The dates that it makes results for."""

    def run(self) -> Result_co: ...

    def failed(self, error: Exception) -> Result_co:
        """Return what stands for its result if it could not be run at all."""
