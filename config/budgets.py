"""The budgets of a series."""

from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from .base import Day, Settings


class Budget(Settings):
    """An item of `budgets`: a span of dates, both of which count, and the average price that was planned."""

    model_config = ConfigDict(validate_by_name=True)

    name: Annotated[str, Field(min_length=1)]
    from_: Day = Field(alias="from")
    to: Day
    price: Annotated[float, Field(strict=True)] | None = None

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        if self.from_ > self.to:
            raise ValueError(f"has {self.name!r}, whose from ({self.from_}) is after its to ({self.to})")
        return self


def _check_names(budgets: tuple[Budget, ...]) -> tuple[Budget, ...]:
    names = [budget.name for budget in budgets]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"has two named {repeated[0]!r}; give each its own name")
    return budgets


Budgets = Annotated[tuple[Budget, ...], AfterValidator(_check_names)]
