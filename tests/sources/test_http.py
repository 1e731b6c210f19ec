"""Every HTTP source against a server on 127.0.0.1, on good days and bad."""

import json
import time
from datetime import date
from types import SimpleNamespace

import pandas as pd
import pytest
import requests

from foreshock.config import series_config
from foreshock.sources import fred, http
from foreshock.storage import Store
from foreshock.tasks.ingest.fetch import ingest
from support import provider_files as files
from support.provider_server import Reply, provider

TODAY = date(2025, 1, 15)
PRICES = files.walk(30)
FRED, API = "/graph/fredgraph.csv", "/fred/series/observations"
WORLD_BANK_FILE = "/en/doc/a1b2/CMO-Historical-Data-Monthly.xlsx"

#: Each type's own keys, the path that it must ask for, the file there and its number of values.
SOURCES = {
    "french": (
        {"name": "F-F_Research_Data_Factors"},
        "/pages/faculty/ken.french/ftp/F-F_Research_Data_Factors_CSV.zip",
        files.zipped({"factors.csv": files.french(PRICES)}),
        30,
    ),
    "fred": ({"id": "MADEUP"}, FRED, files.fred_csv(PRICES), 30),
    "worldbank": ({"column": "Crude oil, average"}, WORLD_BANK_FILE, files.world_bank(), 3),
    "imf": (
        {"column": "PTIN"},
        "/-/media/files/research/commodityprices/monthly/external-data.xlsx",
        files.imf(),
        3,
    ),
    "yahoo": ({"symbol": "^ABC"}, "/v8/finance/chart/%5EABC", files.yahoo_chart(files.walk(9, freq="B")), 9),
    "colorado": ({}, "/files/2026_rel2/gmsl_2026rel2_seasons_rmvd.txt", files.colorado(PRICES), 30),
    "noaa": ({}, "/socd/lsa/SeaLevelRise/slr/slr_sla_gbl_free_ref_90.csv", files.NOAA, 5),
    "nasa": ({"url": "http://127.0.0.1/gmsl.txt"}, "/gmsl.txt", files.NASA, 2),
    "psmsl": ({"url": "http://127.0.0.1/12.rlrdata"}, "/12.rlrdata", files.PSMSL, 3),
    "url": ({"url": "http://127.0.0.1/tin.csv"}, "/tin.csv", files.plain_csv(PRICES), 30),
}


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("EARTHDATA_TOKEN", "made-up-token")
    with provider() as running:
        link = f'<html><a href="http://127.0.0.1{WORLD_BANK_FILE}">Monthly prices</a></html>'
        running.answer("/en/research/commodity-markets", link)
        yield running


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(http, "time", SimpleNamespace(sleep=taken.append, monotonic=lambda: sum(taken)))
    return taken


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """One empty store serves all, since nothing is committed to it."""
    return Store.create(tmp_path_factory.mktemp("store"))


@pytest.fixture
def fetch(server, store, pauses):
    def entry(name, provider_type, keys):
        source = {"type": provider_type, "base_url": server.url} | SOURCES[provider_type][0] | keys
        return series_config(id=name, kind="commodity", source=source)

    def fetch_series(provider_type, *variants, **keys):
        entries = [entry(f"s{n}", provider_type, keys | own) for n, own in enumerate(variants or [{}])]
        ingested = ingest(entries, store, TODAY)
        return ingested if len(ingested) > 1 else ingested[0]

    return fetch_series


@pytest.mark.parametrize("provider_type", SOURCES)
def test_passing_faults_are_retried_with_growing_pauses(server, fetch, pauses, provider_type):
    _, path, body, count = SOURCES[provider_type]
    busy = Reply(status=429, headers={"Retry-After": 7})
    server.answer(path, busy, Reply(status=504), Reply(hang=True), Reply(body, cut=True), body)
    series = fetch(provider_type, timeout=0.5, retries=5)
    assert (series.error, len(series.observations)) == (None, count)
    assert pauses[:4] == [7, 2, 4, 8]


@pytest.mark.parametrize("provider_type", SOURCES)
def test_a_page_in_place_of_data_fails_by_name(server, fetch, provider_type):
    server.answer(SOURCES[provider_type][1], "<html><body>Please enable JavaScript</body></html>")
    series = fetch(provider_type)
    assert series.observations is None
    assert series.error.startswith((provider_type, server.url))
    assert "HTML page" in series.error


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(status=429), "answered 429 Too Many Requests; gave up after 2 attempts"),
        (Reply(status=504), "answered 504 Gateway Timeout; gave up after 2 attempts"),
        (Reply(status=429, headers={"Retry-After": 3600}), "a pause of 3600 s; gave up after 1 attempt"),
        (Reply(status=503, headers={"Retry-After": "Fri, 01 Jan 2999 00:00:00 GMT"}), "after 1 attempt"),
        (Reply(status=404), "answered 404 Not Found"),
        (Reply(hang=True), "silent for 0.5 s; gave up after 2 attempts"),
        (Reply(SOURCES["fred"][2], cut=True), "cut off; gave up after 2 attempts"),
        (Reply(SOURCES["fred"][2][:-4]), "ends in the middle of a line"),
        (Reply(""), "the answer is empty"),
        (Reply("x", headers={"Content-Length": 10**10}), "the download is beyond the limit of 256 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_lasting_faults_name_the_source_and_the_cause(server, fetch, reply, cause):
    server.answer(FRED, reply)
    error = fetch("fred", timeout=0.5, retries=1).error
    assert error.startswith("fred MADEUP: ")
    assert cause in error
    assert len(server.requests) <= 2


def test_a_host_that_is_down_is_not_asked_for_every_series(server, fetch):
    server.answer(FRED, Reply(status=503))
    ingested = fetch("fred", *({"id": f"S{n}"} for n in range(30)), retries=0)
    assert all(series.error for series in ingested)
    assert len(server.requests) < 10


def test_series_that_share_a_file_share_its_download(server, fetch):
    server.answer(*SOURCES["imf"][1:3])
    ingested = fetch("imf", {"column": "PTIN"}, {"column": "POIL USD"}, {"column": "absent"})
    assert [series.error is None for series in ingested] == [True, True, False]
    assert len(server.requests) == 1


def test_an_unchanged_file_is_taken_from_the_store(server, fetch, store):
    body = SOURCES["fred"][2]
    server.answer(FRED, Reply(body, headers={"ETag": '"v1"', "Last-Modified": "then"}), Reply(status=304))
    first, second = fetch("fred"), fetch("fred")
    sent = server.requests[1].headers
    assert (sent["If-None-Match"], sent["If-Modified-Since"]) == ('"v1"', "then")
    assert list(second.observations) == list(PRICES)
    assert store.load_raw(first.checksum) == body.encode()


def test_a_refused_file_is_asked_for_again_in_full(server, fetch):
    server.answer(FRED, Reply("<html></html>", headers={"ETag": '"v2"'}), SOURCES["fred"][2])
    assert fetch("fred", id="AGAIN").error
    assert fetch("fred", id="AGAIN").error is None
    assert "If-None-Match" not in server.requests[1].headers


def test_secrets_reach_the_server_and_no_message(server, fetch, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", "hush1")
    monkeypatch.setenv("TIN_KEY", "hush2")
    server.answer(API, Reply(json.dumps({"error_message": "The key hush1 is not registered."}), 400))
    errors = [fetch("fred").error, fetch("url", url="http://127.0.0.1/tin.csv?key=${TIN_KEY}").error]
    fetch("nasa")
    assert "is not registered" in errors[0]
    assert "hush" not in "".join(errors)
    fred_request, url_request, nasa_request = server.requests
    assert (fred_request.query["api_key"], url_request.query["key"]) == ("hush1", "hush2")
    assert nasa_request.headers["Authorization"] == "Bearer made-up-token"


@pytest.mark.parametrize(
    ("provider_type", "agent", "refusal"),
    [
        ("fred", requests.utils.default_user_agent(), Reply(hang=True)),
        ("imf", "python-requests/", Reply(status=403)),
        ("yahoo", "Mozilla/", Reply(status=429)),
    ],
)
def test_each_provider_gets_the_agent_that_it_serves(server, fetch, provider_type, agent, refusal):
    _, path, body, _ = SOURCES[provider_type]
    server.answer(path, lambda request: body if request.headers["User-Agent"].startswith(agent) else refusal)
    assert fetch(provider_type, retries=0).error is None
    assert fetch(provider_type, retries=0, timeout=0.2, user_agent="desk/1.0").error
    assert server.requests[-1].headers["User-Agent"] == "desk/1.0"


def test_yahoo_is_asked_for_under_100_years_that_reach_past_today(server, fetch):
    _, path, body, _ = SOURCES["yahoo"]
    server.answer(path, body)
    assert fetch("yahoo").error is None
    start, end = (int(server.requests[-1].query[name]) for name in ("period1", "period2"))
    assert 99 * 365 * 86_400 < end - start < 100 * 365 * 86_400
    assert end > time.time() + 86_400


def test_yahoos_reason_for_an_unknown_symbol_is_shown(server, fetch):
    error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
    server.answer(SOURCES["yahoo"][1], Reply(json.dumps({"chart": {"result": None, "error": error}}), 404))
    assert fetch("yahoo").error.endswith("404 Not Found: No data found, symbol may be delisted")


@pytest.mark.parametrize("page", [2, 100])
def test_a_series_without_vintages_is_asked_for_again_without_them(server, fetch, monkeypatch, page):
    def observations(request):
        if "realtime_start" in request.query:
            reason = "Bad Request.  The series does not exist in ALFRED but may exist in FRED."
            return Reply(json.dumps({"error_message": reason}), 400)
        today = {"realtime_start": "2025-01-14", "realtime_end": "2025-01-14"}
        rows = [today | {"date": f"2024-0{month}-01", "value": str(month)} for month in (1, 2, 3)]
        return json.dumps(today | {"count": 3, "observations": rows[int(request.query["offset"]) :][:page]})

    monkeypatch.setenv("FRED_API_KEY", "made-up")
    server.answer(API, observations)
    series = fetch("fred")
    assert list(series.observations) == [1, 2, 3]
    assert set(series.added.known_from.astype("datetime64[D]").tolist()) == {TODAY}


VINTAGE_DATES = ["2024-02-10", "2024-03-10", "2024-04-10", "2024-05-10"]
PERIODS = [
    ("2024-01-01", "2024-02-10", "2024-03-09", "1.0"),
    ("2024-01-01", "2024-03-10", "9999-12-31", "1.5"),
    ("2024-02-01", "2024-03-10", "2024-05-09", "2.0"),
    ("2024-02-01", "2024-05-10", "9999-12-31", "."),
    ("2024-03-01", "2024-04-10", "9999-12-31", "3.0"),
]


@pytest.mark.parametrize("most_vintages", [2000, 2])
def test_freds_api_by_pages_and_spans_of_vintages(server, fetch, monkeypatch, most_vintages):
    def observations(request):
        start, end, offset = (request.query[key] for key in ("realtime_start", "realtime_end", "offset"))
        if sum(start <= day <= end for day in VINTAGE_DATES) > most_vintages:
            return Reply(json.dumps({"error_message": "There are too many vintage dates."}), 400)
        rows = [
            (d, max(a, start), min(b, end), value) for d, a, b, value in PERIODS if a <= end and b >= start
        ]
        return files.fred_answer(rows[int(offset) :][:2], count=len(rows))

    monkeypatch.setenv("FRED_API_KEY", "made-up")
    monkeypatch.setattr(fred, "VINTAGES_PER_REQUEST", most_vintages)
    server.answer(API, observations)
    server.answer("/fred/series/vintagedates", json.dumps({"count": 4, "vintage_dates": VINTAGE_DATES}))
    series = fetch("fred")
    assert len(series.added) == len(PERIODS)
    assert series.observations.to_dict() == {pd.Timestamp("2024-01-31"): 1.5, pd.Timestamp("2024-03-31"): 3}
    assert list(series.vintages.known_at(date(2024, 3, 9))) == [1]
    assert list(series.vintages.known_at(date(2024, 5, 9))) == [1.5, 2, 3]


def test_the_rate_limit_holds_back_the_call_that_would_exceed_it(pauses):
    limit = http.RateLimit(calls=3, seconds=60)
    for _ in range(7):
        limit.wait()
    assert pauses == [60, 0, 0, 60]
