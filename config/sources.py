"""Where a series comes from: the `source` table."""

from abc import abstractmethod
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .base import Day, LocalPath, Settings
from .books import Fixed, Names, Rates, Splits


def _check_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in {"http", "https"} or not parts.hostname:
        raise ValueError("must be an address that starts with http:// or https://")
    return address


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(f"{name!r} is not a known encoding; try cp1252 or utf-16") from None
    return name


def _check_user_agent(text: str) -> str:
    if not (text and text == text.strip() and text.isascii() and text.isprintable()):
        raise ValueError("must be one line of ASCII text without spaces at its ends")
    return text


def _check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValueError(f'{name!r} is not a known time zone; write one such as "Asia/Tokyo"') from None
    return name


Where = dict[str, str | tuple[str, ...]]


def _as_labels(where: object) -> object:
    """Take whole numbers, such as a PERMNO, for the text that they are in a file."""

    def label(value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise ValueError(f"takes text, a whole number or a list of them for each column, not {value!r}")
        return str(value)

    if not isinstance(where, dict) or not where or any(value in ([], ()) for value in where.values()):
        raise ValueError('must be a table of columns and their values, such as { unique_id = "copper" }')
    return {n: tuple(map(label, v)) if isinstance(v, list | tuple) else label(v) for n, v in where.items()}


Address = Annotated[str, AfterValidator(_check_address)]
Name = Annotated[str, Field(min_length=1)]
#: A name, or a position counted from 1.
Choice = Name | Annotated[int, Field(ge=1, strict=True)]
DateOrder = Literal["dmy", "mdy", "ymd"]
Duplicates = Literal["first", "last", "mean", "sum"]
SampleName = Literal["core_cpi", "crude", "default", "frenchdata", "nasdaq", "sp500", "vix", "wti"]


class ReaderOptions(Settings):
    """What settles a file that could be read in more than one way."""

    column: Choice | None = None
    date_column: Choice | None = None
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    duplicates: Duplicates | None = None
    missing: tuple[str | float, ...] = ()
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = None
    member: Name | None = None
    sheet: Choice | None = None
    table: Choice | None = None
    where: Annotated[Where, BeforeValidator(_as_labels), AfterValidator(Fixed)] | None = None
    timezone: Annotated[str, AfterValidator(_check_zone)] | None = None


class AnySource(ReaderOptions):
    """The keys that every type of source takes."""

    columns: Literal["all"] | Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    split_by: (
        Annotated[
            tuple[Name, ...],
            BeforeValidator(lambda names: [names] if isinstance(names, str) else names),
            Field(min_length=1),
        ]
        | None
    ) = None
    keep_history: bool = True
    known_from: Day | None = None
    stale_after_days: Annotated[int, Field(ge=1, strict=True)] | None = None

    @model_validator(mode="after")
    def _check_one_choice_of_columns(self) -> Self:
        if self.column is not None and self.columns is not None:
            raise ValueError("takes column or columns, not both")
        if self.split_by and self.columns:
            raise ValueError("takes split_by or columns, not both; write an entry for each column")
        return self

    @property
    def expands(self) -> bool:
        """Whether the entry stands for several series, each with the id ENTRY.NAME."""
        return self.columns is not None or self.split_by is not None


class HttpSource(AnySource):
    """A source that is downloaded. `base_url` replaces the scheme and host of its address."""

    base_url: Address | None = None
    timeout: Annotated[float, Field(gt=0, le=3600)] = 30.0
    retries: Annotated[int, Field(ge=0, le=10, strict=True)] = 3
    user_agent: Annotated[str, AfterValidator(_check_user_agent)] | None = None


class ProviderSource(HttpSource):
    """A provider's file: at its usual address, at `url`, or saved at `path`."""

    url: Address | None = None
    path: LocalPath | None = None

    @model_validator(mode="after")
    def _check_one_place(self) -> Self:
        if self.path and (self.url or self.base_url):
            raise ValueError("takes a path or an address, not both")
        return self


class FileSource(AnySource):
    type: Literal["file"]
    path: LocalPath


class SampleSource(AnySource):
    type: Literal["sample"]
    name: SampleName


class UrlSource(HttpSource):
    type: Literal["url"]
    url: Address


class FrenchSource(ProviderSource):
    type: Literal["french"]
    name: Name = "F-F_Research_Data_Factors"


class FredSource(HttpSource):
    type: Literal["fred"]
    id: Name


class YahooSource(HttpSource):
    type: Literal["yahoo"]
    symbol: Name


class PublishedSource(ProviderSource):
    type: Literal["worldbank", "imf", "colorado", "noaa"]


class NasaSource(ProviderSource):
    type: Literal["nasa"]

    @model_validator(mode="after")
    def _check_place_and_column(self) -> Self:
        if not (self.path or self.url):
            raise ValueError("needs the path of a saved file, or its url with EARTHDATA_TOKEN set")
        if {str(column) for column in self.columns or [self.column or 6]} - {"2", "6", "9"}:
            raise ValueError(
                "takes column 6 or 9, or 2 of the weekly indicator; the smoothed columns contain the future"
            )
        return self


class PsmslSource(ProviderSource):
    type: Literal["psmsl"]

    @model_validator(mode="after")
    def _check_place_is_given(self) -> Self:
        if not (self.path or self.url):
            raise ValueError("needs the path or the url of a station's file")
        return self


def _as_weights(weights: object) -> dict[str, float]:
    """Join the keys that TOML splits at a dot, as in { metals.PCOPP = 1 }."""
    if not isinstance(weights, dict) or not weights:
        raise ValueError("must be a table of series and numbers, such as { brent = 1, wti = -1 }")
    flat: dict[str, float] = {}
    for name, weight in weights.items():
        if isinstance(weight, dict):
            flat |= _as_weights({f"{name}.{inner}": one for inner, one in weight.items()})
        elif isinstance(weight, bool) or not isinstance(weight, int | float) or not weight:
            raise ValueError(f"takes a number other than 0 for each series, not {weight!r} for {name!r}")
        else:
            flat[name] = weight
    return flat


class DerivedSource(AnySource):
    """A series that is made from others. It has no file, so it takes none of the reader's keys."""

    type: Literal["sum", "portfolio", "ratio"]

    @property
    @abstractmethod
    def inputs(self) -> tuple[str, ...]:
        """The ids of the series that it is made from."""

    @model_validator(mode="after")
    def _check_no_file_is_meant(self) -> Self:
        for key, field in AnySource.model_fields.items():
            if key not in {"keep_history", "stale_after_days"} and getattr(self, key) != field.default:
                raise ValueError(f"is made from other series, so {key} belongs in their sources")
        return self


class WeightedSource(DerivedSource):
    weights: Annotated[dict[Name, float], BeforeValidator(_as_weights), AfterValidator(Fixed)]

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.weights)


class SumSource(WeightedSource):
    type: Literal["sum"]


class PortfolioSource(WeightedSource):
    type: Literal["portfolio"]
    proxies: Names = Fixed()


class RatioSource(DerivedSource):
    type: Literal["ratio"]
    of: Name
    to: Name

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.of, self.to


class PositionsSource(AnySource):
    """A file that lists what a book holds, and the series that value it."""

    type: Literal["positions"]
    path: LocalPath
    prices: Annotated[
        tuple[Name, ...],
        BeforeValidator(lambda names: [names] if isinstance(names, str) else names),
        Field(min_length=1),
    ]
    rates: Rates = Fixed()
    symbols: Names = Fixed()
    proxies: Names = Fixed()
    splits: Splits = Fixed()
    #: For a file without dates. With "latest", a file that has changed is dated at the newest close.
    date: Literal["latest"] | Day | None = None
    symbol_column: Choice | None = None
    quantity_column: Choice | None = None
    value_column: Choice | None = None
    currency_column: Choice | None = None
    #: The further columns to keep. By default, those that hold text.
    labels: tuple[Choice, ...] | None = None

    @model_validator(mode="after")
    def _check_keys_apply(self) -> Self:
        for key in ("column", "columns", "split_by"):
            if getattr(self, key) is not None:
                raise ValueError(
                    f"takes no {key}; see symbol_column, quantity_column, value_column and where"
                )
        if self.duplicates == "mean":
            raise ValueError('takes duplicates = "sum", "first" or "last"')
        if self.date and self.date_column:
            raise ValueError("takes date or date_column, not both")
        return self


Source = Annotated[
    FileSource
    | SampleSource
    | UrlSource
    | FrenchSource
    | FredSource
    | YahooSource
    | PublishedSource
    | NasaSource
    | PsmslSource
    | SumSource
    | RatioSource
    | PortfolioSource
    | PositionsSource,
    Field(discriminator="type"),
]
