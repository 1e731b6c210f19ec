"""What a risk model is asked."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..compiling.jit import Indices, Vector
from .history import History
from .tails import ReturnForecasts


@dataclass(frozen=True, eq=False)
class Request:
    history: History
    #: For each origin, how many of the history's returns are known.
    known: Indices
    horizons: Indices
    #: Of each tail: one less the confidence.
    probabilities: Vector
    _answers: dict["Model", ReturnForecasts] = field(default_factory=dict, init=False)

    def blank(self) -> ReturnForecasts:
        return ReturnForecasts.blank(len(self.known), len(self.horizons), len(self.probabilities))

    def answer(self, model: "Model") -> ReturnForecasts:
        """Run a model once, though it is both a rival and a member of the ensemble."""
        if model not in self._answers:
            self._answers[model] = model(self)
        return self._answers[model]


Model = Callable[[Request], ReturnForecasts]
