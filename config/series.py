"""A series' entry in the configuration."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, ModelWrapValidatorHandler, model_validator

from ..registry.analyses import methods
from .base import Day, Settings
from .books import Currency, main_unit
from .budgets import Budgets
from .forecast import ForecastSettings, agreed
from .limits import Limits
from .marst import MarstSettings
from .predictability import PredictabilitySettings
from .risk import RiskSettings
from .sources import Source
from .verdicts import Verdicts
from .volume import VolumeSettings

Kind = Literal["return", "volume", "commodity", "price", "level", "sea_level", "book"]
Transform = Literal["none", "log"]
ReturnInput = Literal["percent", "decimal", "price", "cumulative_percent", "cumulative_decimal"]
Frequency = Literal["native", "daily", "weekly", "monthly", "quarterly", "annual"]
if TYPE_CHECKING:
    AnalysisName = str
else:
    AnalysisName = Literal[tuple(method.name for method in methods())]

#: What stands for a return of 100 %.
RETURN_UNITS = {"percent": 100.0, "decimal": 1.0, "cumulative_percent": 100.0, "cumulative_decimal": 1.0}

KIND_DEFAULTS: dict[str, dict[str, Any]] = {
    "return": {"input": "percent", "frequency": "quarterly", "analyses": ("predictability", "risk")},
    "volume": {
        "transform": "log",
        "window": 750,
        "analyses": ("ensemble", "baselines", "noncausality", "stable_arma", "lad"),
    },
    "commodity": {
        "transform": "log",
        "analyses": ("marst", "ensemble", "baselines", "bubble", "crash_watch", "risk"),
    },
    "price": {
        "transform": "log",
        "frequency": "monthly",
        "analyses": ("marst", "ensemble", "baselines", "bubble", "risk"),
    },
    "level": {"analyses": ("marst", "ensemble", "baselines", "bubble")},
    "sea_level": {"analyses": ("marst", "ensemble", "baselines", "trend")},
    "book": {"transform": "log", "analyses": ("risk",)},
}


def _check_id(text: str) -> str:
    if not text or text != text.strip() or not text.isprintable():
        raise ValueError("must be printable text without spaces at its ends")
    return text


Window = Annotated[
    Annotated[int, Field(ge=2, strict=True)] | None,
    BeforeValidator(lambda value: None if value == "all" else value),
]


class SeriesConfig(Settings):
    """One `[[series]]` entry, with the defaults of its kind filled in.

    The fields are the entry's keys, which docs/configuration.md describes. `series_config` builds one with
    plainer error messages.

    Args:
        id: The series' name in every table.
        kind: "return", "volume", "commodity", "price", "level", "sea_level" or "book". It sets the
            defaults of the other keys.
        source: Where the observations come from, as a table with a `type`.
        unit: What the values are measured in, such as "USD a barrel". By default it is the currency.
        currency: What a price is quoted in, where "GBp" is pence; or what a book is valued in.
        multiplier: How many times its price one unit of a position is worth.
        future: Whether a position has no market value, and only gains and loses.
        start: The first date that the models see.
        end: The last date that the models see.
        transform: "none" or "log". A return takes none.
        input: What a return's values are: "percent", "decimal", "price", "cumulative_percent" or
            "cumulative_decimal".
        window: How many of the newest observations to use; None or "all" for no limit.
        frequency: "native", or the period to resample to, from "daily" to "annual".
        lag_days: The days from an observation's date to its publication.
        max_gap: The most missing observations to bridge. By default, more in a long history than in a
            short one.
        analyses: The names of the analyses to run.
        leaders: The ids, or patterns of ids, of series whose moves may help to forecast this one.
        side: "long", or "short" for whom rising prices hurt, such as a buyer.
        budgets: Spans of dates whose average is forecast, each with a `name`, `from`, `to` and `price`.
        verdicts: "robust", or "paper" for each paper's own rule.
        seasons: Whether to take an annual cycle out. By default, wherever the past shows one.
        forecast: The horizons, the rivals and your own forecasters.
        marst: The settings of MARST and MAR.
        predictability: The settings of the predictability analysis.
        volume: The settings of the forecast of daily volume, and of the analyses for infinite variance.
        backfill_verdicts: "monthly" to backfill the slow verdicts on one date a month, or "all".
        risk: The horizons and confidences of the daily risk forecasts.
        limits: The limits on its value at risk or its level, each a table.

    Example:
        >>> from foreshock.config import SeriesConfig
        >>> SeriesConfig(id="spx", kind="volume", source={"type": "sample", "name": "sp500"}).window
        750
    """

    id: Annotated[str, AfterValidator(_check_id)]
    kind: Kind
    source: Source
    unit: Annotated[str, AfterValidator(_check_id)] | None = None
    currency: Currency | None = None
    multiplier: Annotated[float, Field(gt=0)] = 1.0
    future: Annotated[bool, Field(strict=True)] = False
    start: Day | None = None
    end: Day | None = None
    transform: Transform = "none"
    input: ReturnInput | None = None
    window: Window = None
    frequency: Frequency = "native"
    lag_days: Annotated[int, Field(ge=0, le=3660, strict=True)] = 0
    max_gap: Annotated[int, Field(ge=0, strict=True)] | None = None
    analyses: Annotated[
        tuple[AnalysisName, ...], AfterValidator(lambda names: tuple(dict.fromkeys(names)))
    ] = ()
    leaders: tuple[Annotated[str, Field(min_length=1)], ...] = ()
    side: Literal["long", "short"] = "long"
    budgets: Budgets = ()
    verdicts: Verdicts = "robust"
    seasons: Annotated[bool, Field(strict=True)] | None = None
    forecast: ForecastSettings = ForecastSettings()
    marst: MarstSettings = MarstSettings()
    predictability: PredictabilitySettings = PredictabilitySettings()
    volume: VolumeSettings = VolumeSettings()
    risk: RiskSettings = RiskSettings()
    limits: Limits = ()
    backfill_verdicts: Literal["monthly", "all"] = "monthly"

    @model_validator(mode="wrap")
    @classmethod
    def _fill_kind_defaults(cls, entry: object, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(entry, dict):
            return validate(entry)
        settings = validate(KIND_DEFAULTS.get(str(entry.get("kind")), {}) | entry)
        if "input" not in entry:
            # A unit that nobody stated may be doubted.
            settings.model_fields_set.discard("input")
        return settings

    @property
    def all_analyses(self) -> tuple[str, ...]:
        """The names in `analyses`, and those of the analyses that other keys ask for."""
        asked = (method.name for method in methods() if method.asked_by and getattr(self, method.asked_by))
        return tuple(dict.fromkeys((*self.analyses, *asked)))

    @property
    def holds_returns(self) -> bool:
        """Whether each observation is the return of its period."""
        return self.input in {"percent", "decimal"}

    @property
    def holds_index(self) -> bool:
        """Whether the observations are prices or cumulative returns, from which returns are computed."""
        return self.input is not None and not self.holds_returns

    @property
    def is_price(self) -> bool:
        """Whether the series is a price or a book's index, so that a change in percent has a meaning."""
        return self.kind in {"commodity", "price", "book"}

    @model_validator(mode="after")
    def _share_forecast_keys(self) -> Self:
        if keys := agreed(self.forecast, self.marst):
            for table in ("forecast", "marst"):
                self.__dict__[table] = getattr(self, table).model_copy(update=keys)
        return self

    @model_validator(mode="after")
    def _check_book(self) -> Self:
        if (self.kind == "book") != (self.source.type == "positions"):
            raise ValueError('kind = "book" and a source of type "positions" go together')
        if self.kind == "book" and (not self.currency or main_unit(self.currency)[0] != self.currency):
            raise ValueError('a book needs the whole currency that it is valued in, such as currency = "USD"')
        if self.kind == "book" and (self.multiplier != 1 or self.future):
            raise ValueError("multiplier and future belong to the entry of a price, not to the book")
        return self

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) is after end ({self.end})")
        for own in self.forecast.forecasters:
            if own.name in (*get_args(AnalysisName), "source", "rerun"):
                raise ValueError(f"{own.name!r} is the name of an analysis; give your forecaster another")
        if self.kind != "return" and self.input is not None:
            raise ValueError('input applies only to kind = "return"')
        if self.side == "short" and self.kind == "book":
            raise ValueError("a book has no side; give its short positions negative quantities")
        if self.side == "short" and self.kind in {"volume", "sea_level"}:
            raise ValueError(f'side is that of a position, which kind = "{self.kind}" cannot have')
        for key, given in (("budgets", self.budgets), ("forecast.curve", self.forecast.curve)):
            if given and self.kind in {"return", "volume"}:
                raise ValueError(f'{key} needs a price or a level, not kind = "{self.kind}"')
        if self.kind == "return" and self.transform == "log":
            raise ValueError('a return takes no transform; if the values are prices, set input = "price"')
        return self
