"""The limits that a series should stay within."""

from collections import Counter
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from .base import Settings
from .risk import Confidence, RiskSettings, TradingDays

Measure = Literal["value_at_risk", "value_at_risk_amount", "value_at_risk_multiple", "above", "below"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
#: Those that limit the series' own value, and not its risk.
LEVELS = ("above", "below")

_Number = Annotated[float, Field(strict=True)]
_Positive = Annotated[float, Field(gt=0, strict=True)]
_Text = Annotated[str, Field(min_length=1)]


class Limit(Settings):
    """One item of `limits`. It sets exactly one of MEASURES."""

    name: _Text | None = None
    value_at_risk: _Positive | None = None
    value_at_risk_amount: _Positive | None = None
    value_at_risk_multiple: _Positive | None = None
    of: _Text | None = None
    horizon: TradingDays | None = None
    confidence: Confidence | None = None
    above: _Number | None = None
    below: _Number | None = None

    @property
    def measure(self) -> Measure:
        return next(measure for measure in MEASURES if getattr(self, measure) is not None)

    @property
    def level(self) -> float:
        return float(getattr(self, self.measure))

    @property
    def is_of_risk(self) -> bool:
        return self.measure not in LEVELS

    @property
    def title(self) -> str:
        """Its name, or else what it says."""
        if self.name:
            return self.name
        level = f"{self.level:,.10g}"
        says = {
            "value_at_risk": f"value at risk {level} %",
            "value_at_risk_amount": f"value at risk {level}",
            "value_at_risk_multiple": f"value at risk {level} times {self.of}",
            "above": f"above {level}",
            "below": f"below {level}",
        }
        days = f", {self.horizon}-day" if self.horizon else ""
        confidence = f", at {100 * self.confidence:.10g} %" if self.confidence else ""
        return says[self.measure] + days + confidence

    def span(self, risk: RiskSettings) -> tuple[int, float]:
        """Return its horizon and confidence, which by default are those of the headline figure."""
        return self.horizon or risk.horizons[0], self.confidence or risk.confidences[-1]

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        given = [measure for measure in MEASURES if getattr(self, measure) is not None]
        if not given:
            raise ValueError(f"has an item that limits nothing; set one of {', '.join(MEASURES)}")
        if len(given) > 1:
            raise ValueError(f"has an item with both {given[0]} and {given[1]}; give each its own")
        if (self.value_at_risk_multiple is None) != (self.of is None):
            raise ValueError('needs value_at_risk_multiple and of together, such as 2 and "benchmark"')
        if not self.is_of_risk and (self.horizon or self.confidence):
            raise ValueError(f"has an item with {self.measure}, which takes no horizon or confidence")
        return self


def _check_titles_differ(limits: tuple[Limit, ...]) -> tuple[Limit, ...]:
    for title, count in Counter(limit.title for limit in limits).items():
        if count > 1:
            raise ValueError(f"has {count} items called {title!r}; give each its own name")
    return limits


Limits = Annotated[tuple[Limit, ...], AfterValidator(_check_titles_differ)]
