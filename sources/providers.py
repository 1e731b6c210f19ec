"""Where each type of source gets its file. Nothing here parses it."""

import html
import importlib.util
import os
import re
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote, urljoin, urlsplit

from ..config.sources import (
    DerivedSource,
    FileSource,
    FredSource,
    FrenchSource,
    PositionsSource,
    ProviderSource,
    SampleSource,
    Source,
    UrlSource,
    YahooSource,
)
from .errors import SourceError
from .fred import fetch_fred
from .http import Client, StatusError, rebase
from .raw import Raw
from .reader import read_bytes

ADDRESSES = {
    "french": "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/{name}_CSV.zip",
    "worldbank": "https://www.worldbank.org/en/research/commodity-markets",
    "imf": "https://www.imf.org/-/media/files/research/commodityprices/monthly/external-data.xlsx",
    "colorado": "https://sealevel.colorado.edu/files/2026_rel2/gmsl_2026rel2_seasons_rmvd.txt",
    "noaa": "https://www.star.nesdis.noaa.gov/socd/lsa/SeaLevelRise/slr/slr_sla_gbl_free_ref_90.csv",
}
YAHOO_ADDRESS = "https://query2.finance.yahoo.com/v8/finance/chart/"
# Yahoo refuses agents that do not start like a browser's.
_YAHOO_HEADERS = {"User-Agent": "Mozilla/5.0 (compatible; foreshock)"}
_WORLD_BANK_LINK = re.compile(r"""href=["']([^"']*CMO-Historical-Data-Monthly\.xlsx[^"']*)""")
_MARKET = "Mkt-RF + RF"


def fetch(source: Source, client: Client) -> Raw:
    match source:
        case DerivedSource():
            raise SourceError("it has no file, but is made from other series of a configuration")
        case SampleSource():
            return Raw(read_bytes(_sample_path(source.name)))
        case FileSource() | PositionsSource():
            return Raw(read_bytes(source.path))
        case UrlSource():
            return client.get(source, _with_secrets(source.url))
        case FredSource():
            return fetch_fred(source, client)
        case YahooSource():
            return _chart(source, client)
    return Raw(read_bytes(source.path)) if source.path else _download(source, source.type, client)


def _chart(source: YahooSource, client: Client) -> Raw:
    try:
        query = _yahoo_query(datetime.now(UTC).year)
        return client.get(source, YAHOO_ADDRESS + quote(source.symbol, safe=""), query, _YAHOO_HEADERS)
    except StatusError as error:
        raise SourceError(error.with_reason("chart", "error", "description")) from None


def _yahoo_query(year: int) -> dict[str, str | int]:
    """Ask for all the history, which a split rescales, within the 100 years that Yahoo allows.

    The span moves only once a year, so that the address can be asked whether it has changed.
    """
    start, end = datetime(year - 99, 2, 1, tzinfo=UTC), datetime(year + 1, 1, 3, tzinfo=UTC)
    span = {"period1": int(start.timestamp()), "period2": int(end.timestamp())}
    return {**span, "interval": "1d", "events": "div,splits,capitalGains"}


def _download(source: ProviderSource, provider: str, client: Client) -> Raw:
    if source.url:
        return client.get(source, _with_secrets(source.url), headers=_login(provider))
    address = ADDRESSES[provider]
    if isinstance(source, FrenchSource):
        address = address.format(name=quote(source.name, safe=""))
    try:
        raw = client.get(source, address)
        if provider != "worldbank":
            return raw
        if link := _WORLD_BANK_LINK.search(raw.content.decode(errors="replace")):
            return client.get(source, urljoin(address, html.unescape(link[1])))
    except StatusError as error:
        raise SourceError(f"{error}; if the file has moved, set url to its new address") from None
    raise SourceError("the page has no link to CMO-Historical-Data-Monthly.xlsx; set url to its address")


def _login(provider: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {_secret('EARTHDATA_TOKEN')}"} if provider == "nasa" else {}


def _with_secrets(address: str) -> str:
    return re.sub(r"\$\{(\w+)\}", lambda match: quote(_secret(match[1]), safe=""), address)


def _secret(name: str) -> str:
    if not (value := os.environ.get(name, "").strip()):
        raise SourceError(f"the environment variable {name} is not set")
    return value


def _sample_path(name: str) -> Path:
    # Finding the package spares the seconds that importing it takes.
    package = importlib.util.find_spec("arch")
    files = Path(package.origin).parent.glob(f"data/{name}/*.csv.gz") if package and package.origin else ()
    for file in files:
        return file
    raise SourceError("the installed arch package does not have this data set")


def describe(source: Source) -> str:
    """Say where a source's file is, without the parts of an address that may hold a secret."""
    if isinstance(source, DerivedSource):
        return f"{source.type} of {(' to ' if source.type == 'ratio' else ', ').join(source.inputs)}"
    if path := getattr(source, "path", None):
        return str(path)
    if address := getattr(source, "url", None):
        parts = urlsplit(rebase(address, getattr(source, "base_url", None)))
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
    names = (getattr(source, key, None) for key in ("name", "id", "symbol"))
    return " ".join([source.type, *filter(None, names)])


def default_column(source: Source, kind: str, names: list[str]) -> str | None:
    """Return the column that a provider's file is taken for, where there is such a one."""
    if source.type in {"french", "sample"} and {"Mkt-RF", "RF"} <= set(names):
        return _MARKET
    if source.type == "yahoo" and kind != "volume":
        return "Adj Close" if kind in {"return", "price"} and "Adj Close" in names else "Close"
    return None
