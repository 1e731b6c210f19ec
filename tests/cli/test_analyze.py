import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from support import data
from support.cli import foreshock


@pytest.fixture
def prices(tmp_path):
    values = 50 * np.exp(np.cumsum(0.01 * np.random.default_rng(0).standard_t(4, 120)))
    pd.Series(values, pd.date_range("2010-01-01", periods=120, freq="MS"), name="price").to_csv(
        tmp_path / "p.csv"
    )
    return tmp_path / "p.csv"


def test_the_market_file_gives_the_reference_figures(tmp_path):
    data.monthly_market().rename("return").to_csv(tmp_path / "market.csv")
    done = foreshock(
        "analyze",
        "market.csv",
        "--kind",
        "return",
        "--start",
        "1947-01-01",
        "--end",
        "2007-12-31",
        "--details",
        cwd=tmp_path,
    )
    assert done.status == 0
    assert all(figure in done.stdout for figure in ("-837.977", "-838.541", "nonlinear"))


def test_a_month_dated_by_its_first_day_is_analysed_and_nothing_is_stored_or_started(prices):
    code = """
import atexit, sys
from foreshock.cli.main import main
atexit.register(lambda: print("prefect" in sys.modules))
main()
"""
    command = [
        sys.executable,
        "-c",
        code,
        "analyze",
        "p.csv",
        "--kind",
        "commodity",
        "--order",
        "1,1",
        "--horizon",
        "2",
    ]
    done = subprocess.run(command, cwd=prices.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "2020-02-29" in done.stdout
    assert done.stdout.split()[-1] == "False"
    assert list(prices.parent.iterdir()) == [prices]


def test_any_file_name_will_do_and_the_window_may_be_all(prices):
    file = str(prices.rename(prices.with_name("my prices .csv")))
    done = foreshock(
        "analyze", file, "--kind", "volume", "--analysis", "mar", "--order", "1,0", "--window", "all"
    )
    assert (done.status, " 119 " in done.stdout) == (0, True)


def test_a_file_without_dates_can_be_given_a_mar_model():
    file = str(data.data_file("simulated/mar11.csv"))
    done = foreshock("analyze", file, "--kind", "sea_level", "--analysis", "mar", "--order", "1,1")
    assert (done.status, "-740.201" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--kind", "comodity"], 2, "commodity"),
        (["--kind", "commodity", "--order", "one"], 2, "such as 1,1"),
        (["--kind", "commodity", "--window", "most"], 2, "or `all`"),
        (["--kind", "commodity", "--verdicts", "mine"], 2, "'robust' or 'paper'"),
        (["--kind", "commodity", "--column", "cost"], 1, "cost"),
        (["--kind", "commodity", "--end", "2011-01-31"], 1, "needs at least"),
    ],
)
def test_mistakes_are_named(prices, options, status, message):
    done = foreshock("analyze", str(prices), *options)
    assert done.status == status
    assert message in " ".join((done.stdout + done.stderr).split())
