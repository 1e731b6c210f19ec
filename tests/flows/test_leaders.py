import numpy as np
import pandas as pd
import pytest

from support.flows import PlainProject, assert_same_rows
from support.runs import backfill

MONTHS = pd.date_range(end="2010-12-31", periods=200, freq="ME")
FOLLOWING = 'analyses = ["ensemble"]\nmarst = { order = [0, 0], horizons = [1] }\nleaders = ["dollar"]\n'
SHOCKS = np.random.default_rng(0).normal(size=(2, 200))
DOLLAR = pd.Series(np.exp(0.03 * SHOCKS[0].cumsum()), MONTHS)
OIL = pd.Series(np.exp(0.03 * (SHOCKS[1] - np.roll(SHOCKS[0], 1)).cumsum()), MONTHS)
AUTUMN = ("--from", "2010-09-01", "--to", "2010-11-30")


def project(folder, dollar=DOLLAR, head=""):
    return PlainProject(folder, head).add("oil", OIL, FOLLOWING).add("dollar", dollar, "analyses = []\n")


def test_a_backfill_equals_a_run_of_the_follower_alone_whatever_the_leader_did_later(tmp_path):
    replayed = project(tmp_path / "backfill")
    assert replayed("backfill", *AUTUMN).status == 0
    effects = replayed.rows("SELECT estimate FROM parameters WHERE name = 'leader[dollar]'")
    assert len(effects) == 3
    assert all(effect < -0.15 for (effect,) in effects)

    fresh = project(tmp_path / "run", DOLLAR.where(MONTHS <= "2010-10-31", -5.0))
    assert fresh("run", "--as-of", "2010-10-31", "--series", "oil").status == 0
    assert_same_rows(fresh.results(), replayed.results("as_of = '2010-10-31' AND series_id = 'oil'"))


def test_a_revised_leader_redoes_its_follower_from_that_date_on(tmp_path):
    led = project(tmp_path)
    assert led("backfill", *AUTUMN).status == 0
    before = led.rows("SELECT q50 FROM forecasts ORDER BY as_of")
    led.write("dollar", DOLLAR.where(MONTHS != "2010-10-31", DOLLAR * 1.05))
    assert led("backfill", *AUTUMN, "--series", "oil").status == 0
    after = led.rows("SELECT q50 FROM forecasts ORDER BY as_of")
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False, False]
    assert after[1] < before[1]


def test_a_failed_leader_is_left_out_and_the_forecast_says_so(tmp_path):
    led = project(tmp_path, dollar=None)
    done = led("run", "--as-of", "2010-12-31")
    assert done.status == 1
    [(median, note)] = led.rows("SELECT q50, note FROM forecasts")
    assert median == pytest.approx(OIL.iloc[-1], rel=0.05)
    assert note == "The leader dollar is left out: it has no observations by the origin."
    assert "The leader dollar is left out" in " ".join(done.stdout.split())


def test_one_line_serves_all_columns_and_a_column_that_is_not_there_is_a_wrong_call(tmp_path):
    led = PlainProject(tmp_path)
    pd.DataFrame({"oil": OIL, "dollar": DOLLAR}).to_csv(tmp_path / "all.csv", index_label="date")
    led.add("all", None, FOLLOWING.replace("dollar", "all.*")).change(
        '"all.csv"', '"all.csv", columns = "all"'
    )
    assert led("run", "--as-of", "2010-12-31", "--series", "all.oil").status == 0
    [(series, effect)] = led.rows("SELECT series_id, estimate FROM parameters WHERE name = 'leader[all.*]'")
    assert (series, effect < -0.15) == ("all.oil", True)

    led.change("all.*", "all.dolar")
    done = led("run", "--as-of", "2010-12-31")
    assert done.status == 2
    assert "the leader 'all.dolar' matches no series; the nearest is 'all.dollar'" in done.stderr


def test_a_retired_leaders_stored_history_still_counts(tmp_path):
    led = project(tmp_path)
    backfill(led, "2010-11-01", "2010-11-30")
    assert led("retire", "dollar").status == 0
    assert backfill(led, "2010-10-01", "2010-11-30").dates == {"oil": {"ok": 1, "unchanged": 1}}
    assert led.rows("SELECT count(*) FROM parameters WHERE name = 'leader[dollar]'") == [(2,)]


def test_a_run_of_the_follower_alone_tells_of_a_failed_leader(tmp_path):
    done = project(tmp_path, dollar=None)("run", "--as-of", "2010-12-31", "--series", "oil")
    assert done.status == 1
    assert "the leader dollar failed" in done.stderr
