from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from foreshock.analyses.risk.books.rows import book_rows
from foreshock.config.risk import RiskSettings
from support.books import DAYS, PRICES, as_csv, holdings, in_dollars

FIRST = {"AAA": 1000, "BBB": -200, "LON": 3000, "CASH": 20_000}
SECOND = {"AAA": 1000, "CCC": 2000, "LON": 3000, "CASH": 5000}
DOLLARS = in_dollars()


def answers(lists, days, prices=PRICES, **settings):
    """Each table of a book at the origins DAYS[days], for one day at 99 %."""
    book = holdings(lists if isinstance(lists, str) else as_csv(lists), prices).book
    risk, tables = RiskSettings(horizons=[1], confidences=[0.99], **settings), {}
    for name, columns in book_rows(book, np.array(days), risk):
        plain = {key: one.to_pandas() if hasattr(one, "to_pandas") else one for key, one in columns.items()}
        tables[name] = pd.concat([tables.get(name), pd.DataFrame(plain)])
    return tables | {"risk": tables["risk"].query("model == 'ensemble'").set_index("at")}


@pytest.fixture(scope="module")
def traded():
    return answers({150: FIRST, 180: SECOND}, [179, 180, 181])


def exposures(lines, day):
    return pd.Series(lines).drop("CASH", errors="ignore").mul(DOLLARS.iloc[day]).dropna()


def test_the_money_is_that_percentage_of_the_net_value(traded):
    today = traded["risk"].loc[1]
    assert today["value"] == pytest.approx(exposures(SECOND, 180).sum() + 5000)
    assert today["value_at_risk_amount"] == pytest.approx(today["value_at_risk"] / 100 * today["value"])


def test_cash_changes_the_percentage_and_not_the_money(traded):
    rich = answers({180: SECOND | {"CASH": 1e6}}, [180])["risk"].loc[0]
    assert rich["value_at_risk_amount"] == pytest.approx(traded["risk"].loc[1, "value_at_risk_amount"])
    assert rich["value_at_risk"] < traded["risk"].loc[1, "value_at_risk"] / 5


def test_positions_add_up_to_the_book(traded):
    sums = traded["positions"].groupby("at")[["value", "contribution"]].sum()
    np.testing.assert_allclose(sums, traded["risk"][["value", "expected_shortfall_amount"]], rtol=1e-12)


def test_a_line_that_was_sold_keeps_its_last_days_profit(traded):
    sold = traded["positions"].query("symbol == 'BBB'").set_index("at")
    assert list(sold.index) == [0, 1]
    assert sold.loc[1, ["quantity", "contribution"]].tolist() == [0, 0]
    assert sold.loc[1, "profit"] == pytest.approx(-200 * DOLLARS["BBB"].diff().iloc[180])


def test_the_market_made_the_change_that_would_have_come_without_trades(traded):
    change, amounts = traded["risk_changes"].set_index("at"), traded["risk"]["value_at_risk_amount"]
    untraded = answers({150: FIRST}, [180])["risk"].loc[0, "value_at_risk_amount"]
    assert change.loc[1, "by_market"] == pytest.approx(untraded - amounts[0], abs=0.01)
    assert change.loc[1, "by_trades"] == pytest.approx(amounts[1] - untraded, abs=0.01)
    assert change["by_trades"][[0, 2]].tolist() == [0, 0]


def test_an_origin_alone_has_the_rows_that_it_has_among_others(traded):
    alone = answers({150: FIRST, 180: SECOND}, [180], PRICES[: DAYS[180]])
    for name in ("positions", "risk_changes", "stress_tests"):
        among = traded[name].query("at == 1").assign(at=0).reset_index(drop=True)
        pd.testing.assert_frame_equal(alone[name], among, check_exact=True, check_dtype=False)


def test_contributions_add_up_by_a_further_column():
    lines = ["AAA,1000,tech", "BBB,-200,tech", "CCC,2000,oil", "LON,3000,", "CASH,500,"]
    found = answers(
        "date,symbol,quantity,sector\n" + "".join(f"{DAYS[180].date()},{x}\n" for x in lines), [181]
    )
    each = found["positions"].set_index("symbol")["contribution"]
    groups = found["position_groups"].fillna({"label": "none"}).set_index("label")["contribution"]
    expected = {"tech": each["AAA"] + each["BBB"], "oil": each["CCC"], "none": each["LON"], "CASH": 0}
    assert groups.to_dict() == pytest.approx(expected)


def test_long_against_short_gets_the_money_and_says_what_its_percentages_are_of():
    today = answers(as_csv({180: {"AAA": 1e6, "BBB": -1e6}}, "market_value"), [180])["risk"].loc[0]
    assert (today["value"], today["base"]) == pytest.approx((0, 2e6), abs=1e-6)
    assert today["value_at_risk_amount"] == pytest.approx(2.33 * 1e6 * np.hypot(0.01, 0.02), rel=0.3)
    assert "gross exposure" in today["note"]


def test_a_book_whose_lines_have_no_prices_has_no_figure_and_one_of_cash_has_no_risk():
    lists = {178: {"AAA": 100}, 179: {"ZZZ": 100}, 180: {"CASH": 100}}
    unknown, cash = answers(as_csv(lists, "market_value"), [179, 180])["risk"].to_dict("records")
    assert np.isnan(unknown["value_at_risk_amount"])
    assert "no line of the book has a price" in unknown["note"]
    assert cash["value_at_risk_amount"] == 0


SPRING = {"name": "spring", "start": DAYS[40].date(), "end": DAYS[60].date()}


def stress(prices=PRICES, **settings):
    return answers({180: SECOND}, [180], prices, **settings)["stress_tests"].set_index("name")


def test_an_episode_is_todays_positions_through_its_returns():
    moves = DOLLARS.iloc[60] / DOLLARS.iloc[40] - 1
    found = stress(episodes=[SPRING]).loc["spring"]
    assert found["loss_amount"] == pytest.approx(-(exposures(SECOND, 180) * moves).sum())
    assert found["proxied_share"] == 0


def test_an_episode_counts_only_once_it_is_over_and_the_prices_reach_back_to_it():
    found = stress(episodes=[SPRING | {"end": DAYS[181].date()}])
    assert found["end_date"].max() <= DAYS[180].date()
    assert "go back" in found.loc["Lehman 2008", "note"]


def test_a_holding_that_was_listed_after_an_episode_is_named_as_proxied():
    found = stress(PRICES.assign(CCC=PRICES["CCC"][DAYS[100] :]), episodes=[SPRING]).loc["spring"]
    held = exposures(SECOND, 180)
    assert (found["proxied"], found["proxied_share"]) == ("CCC", pytest.approx(held["CCC"] / held.sum()))


def test_the_past_of_a_small_holding_is_no_test_of_the_book():
    prices = PRICES.assign(AAA=PRICES["AAA"][DAYS[70] :], CCC=PRICES["CCC"][DAYS[70] :])
    prices.loc[DAYS[50] :, "LON"] *= 0.85
    found = answers({180: SECOND | {"LON": 500}}, [180], prices, episodes=[SPRING])["stress_tests"]
    assert "too few of the holdings" in found.set_index("name").loc["spring", "note"]
    assert found.query("kind == 'worst day'")["end_date"].min() > DAYS[70].date()


def test_the_worst_days_are_those_of_todays_positions():
    gains = (DOLLARS.pct_change()[: DAYS[180]] * exposures(SECOND, 180)).sum(axis=1).nsmallest(3)
    found = stress().query("kind == 'worst day'")
    assert list(found["end_date"]) == list(gains.index.date)
    assert list(found["loss_amount"]) == pytest.approx(list(-gains))


@pytest.mark.parametrize(("follow", "of_twin"), [(True, 0.2), (False, 0)])
def test_other_holdings_follow_a_shock_unless_told_not_to(follow, of_twin):
    prices = PRICES.assign(CCC=PRICES["AAA"] ** 2, LON=900.0, GBPUSD=1.3)
    found = stress(prices, shocks=[{"name": "fall", "moves": {"AAA": -10}, "follow": follow}])
    held = pd.Series(SECOND) * prices.iloc[180]
    assert found.loc["fall", "loss_amount"] == pytest.approx(0.1 * held["AAA"] + of_twin * held["CCC"])


def test_a_shock_to_an_unknown_name_has_a_reason_and_no_figure():
    found = stress(shocks=[{"name": "typo", "moves": {"AAB": -10}}]).loc["typo"]
    assert np.isnan(found["loss"])
    assert "AAB is not held" in found["note"]


@pytest.mark.parametrize(
    "wrong",
    [
        {"episodes": [SPRING | {"end": date(2001, 1, 1)}]},
        {"episodes": [SPRING], "shocks": [{"name": "spring", "moves": {"AAA": -1}}]},
        {"shocks": [{"name": "beyond all", "moves": {"AAA": -101}}]},
        {"shocks": [{"name": "nothing", "moves": {}}]},
    ],
)
def test_a_stress_test_that_makes_no_sense_is_refused(wrong):
    with pytest.raises(ValidationError):
        RiskSettings(**wrong)


def test_settings_without_stress_tests_are_hashed_as_they_were_before_there_were_any():
    assert RiskSettings().model_dump_json() == '{"horizons":[1,5,20],"confidences":[0.975,0.99]}'
