from datetime import date
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.config import ConfigError, SeriesConfig, load_config, series_config
from foreshock.config.model import AnalysisName
from foreshock.config.operations import Schedule
from foreshock.registry.analyses import methods

NICKEL = '[[series]]\nid = "nickel"\nkind = "commodity"\nsource = { type = "file", path = "nickel.csv" }\n'


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "foreshock.toml").write_text(text, encoding=encoding)
    return load_config(tmp_path / "foreshock.toml")


def test_paths_are_relative_to_the_file(tmp_path):
    config = load(tmp_path, NICKEL, "utf-8-sig")
    assert (config.store, config.series[0].source.path) == (tmp_path / "store", tmp_path / "nickel.csv")


@pytest.mark.parametrize(
    ("kind", "extra", "expected"),
    [
        ("return", "", ("none", "percent", None, "quarterly")),
        ("volume", "", ("log", None, 750, "native")),
        ("volume", 'window = "all"', ("log", None, None, "native")),
        ("commodity", "", ("log", None, None, "native")),
        ("commodity", 'transform = "none"', ("none", None, None, "native")),
        ("sea_level", "", ("none", None, None, "native")),
    ],
)
def test_each_kind_has_defaults_that_keys_override(tmp_path, kind, extra, expected):
    [series] = load(tmp_path, NICKEL.replace("commodity", kind) + extra).series
    assert (series.transform, series.input, series.window, series.frequency) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            NICKEL + "transfrom = 1",
            "series 'nickel': unknown key 'transfrom'; the nearest valid key is 'transform'",
        ),
        (NICKEL + "marst = { horizon = 1 }", "key 'marst.horizon'; the nearest valid key is 'horizons'"),
        (NICKEL.replace(" }", ', colum = "x" }'), "key 'source.colum'; the nearest valid key is 'column'"),
        ("[schedule]\nchron = 1\n" + NICKEL, "key 'schedule.chron'; the nearest valid key is 'cron'"),
        (NICKEL.replace('"file"', '"fiel"'), "source has the unknown type 'fiel'"),
        (
            NICKEL.replace("commodity", "metal"),
            "kind must be 'return', 'volume', 'commodity', 'price', 'level', 'sea_level' or 'book'",
        ),
        (NICKEL.replace('id = "nickel"', ""), "series number 1: id is required"),
        (NICKEL + NICKEL, "2 series have the id 'nickel'"),
        (NICKEL + "start = 1990", "start 1990 is not a date"),
        (NICKEL.replace(" }", ", known_from = 20240131 }"), "source.known_from 20240131 is not a date"),
        (NICKEL + "start = 2001-01-01\nend = 2000-01-01", "start (2001-01-01) is after end (2000-01-01)"),
        (NICKEL + 'input = "price"', 'input applies only to kind = "return"'),
        (NICKEL + "marst = { horizons = [0] }", "marst.horizons must be greater than or equal to 1, not 0"),
        (NICKEL + 'analyses = "marst"', "analyses must be a list"),
        ('[schedule]\ncron = "0 25 * * *"\n' + NICKEL, "is not a cron expression: bad hour"),
        ('[schedule]\ntimezone = "Europe/Amsterdm"\n' + NICKEL, "such as 'Europe/Amsterdam'"),
        ("", "there are no series"),
        (NICKEL.replace("[[series]]", "[series]"), "start each one with the line [[series]]"),
        ("store = ", "is not valid TOML"),
    ],
)
def test_a_mistake_gets_one_line_that_names_it(tmp_path, text, message):
    with pytest.raises(ConfigError) as caught:
        load(tmp_path, text)
    assert message in str(caught.value)
    assert len(str(caught.value).splitlines()) == 1


def test_a_webhook_address_in_the_file_is_refused_without_being_repeated(tmp_path):
    with pytest.raises(ConfigError, match="environment variable") as caught:
        load(tmp_path, '[alerts]\nwebhook_env = "https://hooks.example/secret"\n' + NICKEL)
    assert "hooks.example" not in str(caught.value)


def test_the_configuration_offers_exactly_the_registered_analyses():
    assert set(get_args(AnalysisName)) == {method.name for method in methods()}


@pytest.mark.parametrize(
    ("cron", "days"),
    [
        ("*/5 * * * *", [29, 30, 31, 1]),
        ("30 2 * * *", [29, 30, 31, 1]),
        ("0 0 * * 1-5", [29, 1]),
        ("0 6 15 * *", []),
    ],
)
def test_each_day_with_a_slot_counts_once_also_when_the_clocks_change(cron, days):
    schedule = Schedule(cron=cron, timezone="Europe/Amsterdam")
    assert [day.day for day in schedule.days_between(date(2024, 3, 28), date(2024, 4, 2))] == days


KEYS = st.sampled_from([*SeriesConfig.model_fields, "type", "path", "order", "horizons", "junk"])
VALUES = st.recursive(
    st.integers()
    | st.floats()
    | st.booleans()
    | st.text(max_size=3)
    | st.dates()
    | st.sampled_from(["file", "all"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=5,
)


@settings(max_examples=300)
@given(st.dictionaries(KEYS, VALUES, max_size=2))
def test_any_entry_is_a_series_or_a_configuration_error(keys):
    entry = {"id": "oil", "kind": "commodity", "source": {"type": "file", "path": "a"}} | keys
    try:
        outcome = series_config(**entry).id
    except ConfigError as error:
        outcome = str(error)
    assert outcome


@pytest.mark.parametrize("table", ["forecast", "marst"])
def test_the_keys_of_forecasts_mean_the_same_in_either_table(tmp_path, table):
    [series] = load(tmp_path, NICKEL + f"{table} = {{ horizons = [2], fall = 0.3 }}").series
    assert [(one.horizons, one.fall) for one in (series.forecast, series.marst)] == [((2,), 0.3)] * 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("forecast = { fall = 0.3 }\nmarst = { fall = 0.4 }", "forecast.fall and marst.fall differ"),
        ('forecast = { show = "mine" }', "forecast cannot show 'mine'"),
        ('forecast = { forecasters = ["pool"] }', "two forecasters named 'pool'"),
        ('forecast = { forecasters = ["bubble"] }', "'bubble' is the name of an analysis"),
        ('forecast = { forecasters = [{ name = "a", path = "a.py" }] }', 'as in "models.py:Theta"'),
    ],
)
def test_a_mistake_about_forecasts_is_named(tmp_path, keys, message):
    with pytest.raises(ConfigError, match=message):
        load(tmp_path, NICKEL + keys)
