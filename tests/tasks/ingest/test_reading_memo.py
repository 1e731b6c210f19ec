"""The reader's version, against pinned readings. A reworded finding changes neither."""

import hashlib

from foreshock.config.sources import ReaderOptions
from foreshock.sources import SourceError
from foreshock.sources.reader import parse
from foreshock.tasks.ingest.reading_memo import READER_VERSION
from support import provider_files as files

#: A version's line is never edited: raise READER_VERSION, and pin what the failing test shows under it.
PINNED = {1: "8dd095ffb496fb51", 2: "e7d2f18ad6f465c6", 3: "7d4ad3c21a01c9f8"}

PRICES, QUOTES = files.walk(30), files.quotes(30)
AWKWARD = {
    "alphavantage.json": {"column": "close"},
    "binance_us.csv": {"column": 5},
    "cn_gbk.csv": {"column": 2},
    "ecb_portal.csv": {},
    "empty_volume_column.csv": {},
    "epoch_tokyo.csv": {},
    "long_no_overlap.csv": {},
    "long_unique_id.csv": {"where": {"unique_id": "copper"}},
    "marked_first_label.csv": {"where": {"metal": "SN"}},
    "nasa_ssh_indicator.txt": {},
    "newest_first.csv": {},
    "partial_last_day.csv": {"duplicates": "sum"},
    "records.json": {},
    "ticker_named_key.csv": {"column": "AAA"},
    "time_ranges.csv": {"duplicates": "mean"},
    "upper_header_rows.csv": {"column": "Alpha rate"},
    "worldbank_wide.csv": {"where": {"Country Name": "Aland"}},
    "year_by_month.csv": {},
}
FILES = [
    *(((files.AWKWARD / name).read_bytes(), options) for name, options in AWKWARD.items()),
    (QUOTES.assign(**{"Adj Close": QUOTES["Close"] / 2}).to_csv(), {}),
    (files.yahoo_chart(QUOTES["Volume"], finished=False, splits=["2024-12-20"]), {}),
    (files.french(PRICES), {"column": "Mkt-RF + RF"}),
    (files.fred_csv(PRICES), {}),
    (files.colorado(PRICES), {}),
    (files.imf(), {"column": "PTIN"}),
    (files.world_bank(), {"column": "Tin"}),
    (files.NASA, {}),
    (files.NOAA, {}),
    (files.PSMSL, {}),
]


def pinned_part(content, options):
    content = content.encode() if isinstance(content, str) else content
    settings = ReaderOptions(**options)
    try:
        reading = parse(content, settings).select(settings.where).read(settings.column)
    except SourceError:
        return "refused"
    table = reading.values if reading.bars is None else reading.bars.assign(close=reading.values)
    findings = [(finding.rule, finding.severity, finding.date) for finding in reading.findings]
    numbers = table.to_csv(float_format="%.12g", lineterminator="\n")
    return numbers, reading.column, findings, reading.dated, reading.published, reading.splits


def test_readings_change_only_with_the_readers_version():
    digest = hashlib.sha256(repr([pinned_part(*file) for file in FILES]).encode()).hexdigest()[:16]
    assert PINNED.get(READER_VERSION) == digest, "the readings changed: raise READER_VERSION and pin them"
