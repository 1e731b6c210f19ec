import pandas as pd
import pytest

from foreshock.storage import Batch
from foreshock.tasks.ingest.versions import under_definition, versions
from support.funds import CALM, DAYS, PRICES, WILD, Fund, index, portfolio


def assert_close(ours, theirs):
    assert dict(ours) == pytest.approx(dict(theirs), rel=1e-11)


def held(*stretches, last):
    """The value of a portfolio that took up each of some weights at the close of a day."""
    returns = pd.Series(0.0, DAYS)
    for since, weights in stretches:
        returns[since + 1 :] = index(weights).pct_change()[since + 1 :]
    return 100 * (1 + returns[: last + 1]).cumprod()


@pytest.fixture
def fund(tmp_path):
    """Calm up to day 300, whose close is the newest when the edit is found, and wild since."""
    fund = Fund(tmp_path)
    fund.ingest(299)
    fund.define(portfolio(WILD))
    fund.ingest(300)
    return fund


def test_the_stored_series_is_what_was_held_and_none_of_it_is_revised(fund):
    series = fund.ingest(310)["fund"]
    assert_close(series.observations, held((0, CALM), (300, WILD), last=310))
    assert len(series.vintages) == 311


def test_the_edit_is_a_finding_with_its_dates(fund):
    assert fund.findings() == {
        "redefined": "The weights changed on 2019-02-26: calm from 0.9 to 0.1, wild from 0.1 to 0.9. "
        "The new ones count from the close of 2019-02-25. If that is wrong, see `foreshock restate`."
    }


def test_each_date_sees_the_whole_history_of_its_own_weights_at_the_level_that_was_held(fund):
    series = fund.ingest(310)["fund"]
    (old, before), (new, after) = versions(series, list(DAYS[298:303].date), as_known=False)
    assert (before, after) == (list(DAYS[298:300].date), list(DAYS[300:303].date))
    assert (old.settings.source.weights, new.settings.source.weights) == (CALM, WILD)
    assert_close(old.observations, index(CALM)[:311])
    assert_close(new.observations, index(WILD)[:311] * index(CALM).iloc[300] / index(WILD).iloc[300])
    assert old.observations[:301].equals(series.observations[:301])


def test_another_order_of_the_weights_is_no_edit(fund):
    fund.define(portfolio(dict(reversed(WILD.items()))))
    assert len(fund.ingest(301)["fund"].definitions) == 2


def test_an_edit_that_is_undone_before_the_next_close_was_never_held(fund):
    fund.define(portfolio(CALM))
    fund.ingest(300)
    assert_close(fund.ingest(310)["fund"].observations, index(CALM)[:311])


def test_a_holding_may_leave_the_configuration_with_its_weight(fund):
    last = {"calm": 0.5, "other": 0.5}
    fund.ingest(304)
    fund.define(portfolio(last), stocks=last)
    fund.ingest(305)
    series = fund.ingest(310)["fund"]
    # Without its last price, the holding was sold at the one before.
    assert_close(series.observations, held((0, CALM), (300, WILD), (304, last), last=310))
    assert under_definition(series, 1).observations.index[-1] == DAYS[304]


def test_a_revised_price_revises_the_series_under_the_weights_of_its_date(fund):
    prices = PRICES.copy()
    prices.iloc[100, 1] += 5
    found = fund.ingest(301, prices)["fund"].observations
    assert_close(found[:301], index(CALM, prices)[:301])
    assert "revision" in fund.findings()


def test_a_run_for_a_past_date_dates_the_edit_there(tmp_path):
    fund = Fund(tmp_path)
    fund.ingest(330, as_of=DAYS[299].date())
    fund.define(portfolio(WILD))
    series = fund.ingest(330, as_of=DAYS[300].date())["fund"]
    assert_close(series.observations, held((0, CALM), (300, WILD), last=330))


def test_a_mistyped_input_fails_the_series_and_records_no_edit(fund):
    fund.define(portfolio({"calm": 0.5, "other": 0.5}))
    (fund.folder / "other.csv").unlink()
    batch = Batch()
    batch.delete("observation_vintages", series_id="other")
    fund.store.commit(batch)
    series = fund.ingest(301, PRICES[["calm", "wild"]])["fund"]
    assert "its input other has no observations" in series.error
    assert [one.source.weights for one in series.definitions] == [CALM, WILD]


@pytest.mark.parametrize(
    ("old", "new", "histories", "said"),
    [
        (
            portfolio({"calm": 1, "wild": 1}, "sum"),
            portfolio({"calm": 1, "wild": 2}, "sum"),
            [PRICES["calm"] + PRICES["wild"], PRICES["calm"] + 2 * PRICES["wild"]],
            "The weights changed on 2019-02-26: wild from 1 to 2.",
        ),
        (
            'type = "ratio", of = "calm", to = "wild"',
            'type = "ratio", of = "wild", to = "calm"',
            [PRICES["calm"] / PRICES["wild"], PRICES["wild"] / PRICES["calm"]],
            "from a ratio of calm, wild to a ratio of wild, calm.",
        ),
    ],
)
def test_an_edited_sum_or_ratio_is_stored_anew_and_keeps_its_old_history(tmp_path, old, new, histories, said):
    fund = Fund(tmp_path, old)
    fund.ingest(299)
    fund.define(new)
    series = fund.ingest(300)["fund"]
    assert_close(series.observations, histories[1][:301])
    assert_close(under_definition(series, 0).observations, histories[0][:301])
    assert list(fund.findings()) == ["redefined"]
    assert said in fund.findings()["redefined"]


@pytest.mark.parametrize("since", [None, 200])
def test_restating_lets_the_configured_weights_count_from_an_earlier_date(fund, since):
    result = fund("restate", "fund", *(["--from", str(DAYS[since].date())] if since else []))
    assert "now counts from" in result.stdout
    series = fund.ingest(310)["fund"]
    assert_close(series.observations, held((0, CALM), (since or 0, WILD), last=310))
    assert_close(under_definition(series, 0).observations, index(CALM)[:311])


def test_only_a_series_that_is_made_from_others_can_be_restated(fund):
    assert "calm is no portfolio, sum or ratio" in fund("restate", "calm").stderr


def as_release_0_3_left_it(fund, weights_by_day):
    batch = Batch()
    batch.delete("definitions", series_id="fund")
    for number, weights in weights_by_day.items():
        day = DAYS[number].date()
        rows = [{"origin": day, "holding": name, "weight": weight} for name, weight in weights.items()]
        batch.results("fund", day, [("risk_shares", row) for row in rows])
    fund.store.commit(batch)


@pytest.mark.parametrize("weights", [CALM, WILD], ids=["as they were", "edited at the upgrade"])
def test_a_store_of_release_0_3_has_its_weights_in_the_shares(tmp_path, weights):
    fund = Fund(tmp_path)
    fund.ingest(299)
    as_release_0_3_left_it(fund, {298: CALM, 299: CALM})
    fund.define(portfolio(weights))
    fund.ingest(300)
    series = fund.ingest(310)["fund"]
    assert_close(series.observations, held((0, CALM), (300, weights), last=310))
    assert len(series.vintages) == 311


def test_an_edit_under_release_0_3_is_found_in_the_shares(tmp_path):
    fund = Fund(tmp_path, portfolio(WILD))
    fund.ingest(299)
    as_release_0_3_left_it(fund, {289: CALM, 290: WILD, 299: WILD})
    assert_close(fund.ingest(300)["fund"].observations, held((0, CALM), (290, WILD), last=300))
