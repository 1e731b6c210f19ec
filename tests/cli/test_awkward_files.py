"""The files in tests/data/awkward, through the commands that a person would type."""

import io
import shlex

import pandas as pd
import pytest

from support.cli import foreshock
from support.provider_files import AWKWARD


def run(command):
    return foreshock(*shlex.split(command), cwd=AWKWARD)


def printed(result):
    assert result.status == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), index_col=0, parse_dates=True)["value"]


@pytest.mark.parametrize(
    "call",
    [
        "long_unique_id.csv --where unique_id=copper",
        "long_no_overlap.csv --where unique_id=copper",
        "worldbank_wide.csv --where 'Country Name=Aland'",
        "year_by_month.csv",
        "binance_us.csv --column 5",
        "epoch_tokyo.csv --timezone Asia/Tokyo",
        "cn_gbk.csv --column 2",
        "cn_gbk.csv --column 收盘",
        "ecb_portal.csv",
        "alphavantage.json --column close",
        "records.json",
    ],
)
def test_the_expected_series_is_printed(call):
    result = run(f"read {call}")
    assert result.stdout == (AWKWARD / f"{call.split('.')[0]}.expected.csv").read_text(), result.stderr


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("long_unique_id.csv", "'unique_id' ('copper', 'gas')"),
        ("long_no_overlap.csv", "'unique_id' ('copper', 'gas')"),
        ("worldbank_wide.csv", "'Country Name' ('Aland', 'Borland'"),
    ],
)
def test_several_series_are_refused_with_a_flag_that_can_be_pasted(name, told):
    result = run(f"read {name}")
    assert (result.status, result.stdout) == (1, "")
    assert told in result.stderr
    assert "duplicates" not in result.stderr
    flag = result.stderr.split("} (")[1].split(")")[0]
    assert printed(run(f"read {name} {flag}")).iloc[0] == 100


def test_midnight_in_tokyo_gets_a_warning_that_names_the_setting():
    assert "every date is a day early; set timezone" in run("read epoch_tokyo.csv").stderr
    assert run("read epoch_tokyo.csv --timezone Asia/Tokyo").stderr == ""


def test_nasas_indicator_is_weekly_and_its_smoothed_column_is_refused():
    levels = printed(run("read nasa_ssh_indicator.txt"))
    assert list(levels.index) == list(pd.date_range("1993-01-05", periods=36, freq="7D"))
    assert (levels.iloc[0], levels.iloc[-1]) == (-0.35117, 0.564985)
    refused = run("read nasa_ssh_indicator.txt --column 3")
    assert (refused.status, "contains the future" in refused.stderr) == (1, True)


def test_a_sample_cut_short_by_a_gap_says_so_and_names_the_flag():
    short = run("analyze late_gap.csv --kind sea_level --analysis mar --order 1,1")
    assert short.status == 1
    assert "starts on 2022-10-31, after a gap of 8 observations" in short.stdout
    assert "--max-gap 8" in short.stdout
    assert run("analyze late_gap.csv --kind sea_level --analysis mar --order 1,1 --max-gap 8").status == 0


def test_a_level_near_zero_is_no_unit_slip():
    result = run("analyze near_zero_level.csv --kind sea_level --analysis mar --order 1,0")
    assert (result.status, "slip" in result.stdout) == (0, False)


def test_a_day_of_zero_volume_is_left_out_and_named():
    result = run("analyze zero_volume.csv --kind volume --analysis mar --order 1,0")
    assert result.status == 0
    assert "Left out 1 day of zero volume, on 2024-01-30." in result.stdout
