"""A book's totals, summed line by line so that a line which is bought later changes no earlier digit."""

import numpy as np

from ..vintages import Values
from .position import Position, Standing

#: With a net value under this share of its gross exposure, a book's percentages are of that exposure.
LEAST_NET = 0.1


class Totals:
    """For each day from the first list on, given each list's cash."""

    def __init__(self, standing: Standing, cash: Values) -> None:
        self._standing = standing
        self.cash = cash[standing.closing]
        self._lines, self._gross, self._profit = np.zeros((3, len(standing.days)))
        self._listed_net, self._listed_gross = cash.copy(), np.zeros(len(cash))

    def add(self, position: Position) -> None:
        values, listed = np.nan_to_num(position.values), np.nan_to_num(position.listed_values)
        self.cash += position.paid
        self._lines += values
        self._gross += np.maximum(np.abs(position.exposures), np.abs(values))
        self._profit += position.profits
        self._listed_net += listed
        self._listed_gross += np.maximum(np.abs(position.listed_exposures), np.abs(listed))

    @property
    def value(self) -> Values:
        return self.cash + self._lines

    def base_and_returns(self) -> tuple[Values, Values]:
        """Return each day's base, and for each day but the first its profit over the base that it began with.

        A list without a net value gains none by drifting, or its percentages would leap from day to day.
        """
        closing, opening = self._standing.closing, self._standing.opening
        has_net = self._listed_net > LEAST_NET * self._listed_gross
        base = np.where(has_net[closing] & (self.value > LEAST_NET * self._gross), self.value, self._gross)
        listed_base = np.where(has_net, self._listed_net, self._listed_gross)
        began_with = np.where(opening == closing[:-1], base[:-1], listed_base[opening])
        return base, self._profit[1:] / np.where(began_with > 0, began_with, 1)
