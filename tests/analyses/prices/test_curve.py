"""The futures curve, on a price whose contracts stand a fifth above it."""

import numpy as np
import pandas as pd
import pytest

from foreshock.config import ConfigError
from foreshock.core.forecasters.curve import WEIGHT, Curve
from foreshock.tasks.run.analyse import as_rows, attempt
from foreshock.tasks.run.fingerprint import fingerprints
from foreshock.tasks.run.methods import methods_of
from foreshock.tasks.run.studies import Studies
from support.flows import Project
from support.runs import monitor
from support.studies import settings_of

DAYS = pd.bdate_range("2015-01-01", "2021-12-31")
PRICE = pd.Series(60 * np.exp(np.random.default_rng(1).normal(0, 0.015, len(DAYS)).cumsum()), DAYS)
FUTURE = 1.2 * PRICE
TODAY, MONTH_END = "2021-03-15", "2021-03-31"
YEAR = {"name": "year", "from": "2021-07-01", "to": "2022-06-30"}


def studies(curve, contracts, as_of=TODAY, **keys):
    forecast = {"horizons": [1, 6, 12], "curve": curve}
    settings = settings_of(
        frequency="monthly", analyses=["ensemble"], seasons=False, forecast=forecast, **keys
    )
    others = {name: (values, settings_of()) for name, values in contracts.items()}
    return Studies(PRICE, settings, [pd.Timestamp(as_of).date()], others=others)


def rows(curve, contracts, as_of=TODAY, **keys):
    """Return the rows of that origin by model, and by horizon or name."""
    made, found = studies(curve, contracts, as_of, **keys), {}
    for method in methods_of(made.settings, "daily"):
        done = attempt(method, made)
        assert done.error is None
        for table, row in as_rows(done.pieces):
            if table in {"forecasts", "budgets"} and str(row["origin"]) == as_of:
                found[row["model"], row.get("horizon") or row["name"]] = row
    return found


@pytest.mark.parametrize(("as_of", "months"), [(TODAY, 5), (MONTH_END, 6)])
def test_the_forecast_goes_its_weight_of_the_way_to_the_contract_of_its_month(as_of, months):
    plain, leaning = rows({}, {}, as_of), rows({months: "f"}, {"f": FUTURE}, as_of)
    assert leaning["curve", 6]["q50"] == pytest.approx(FUTURE[as_of])
    moved = np.log(np.divide(leaning["ensemble", 6]["quantiles"], plain["ensemble", 6]["quantiles"]))
    gap = np.log(FUTURE[as_of] / np.mean(plain["ensemble", 6]["quantiles"]))
    np.testing.assert_allclose(moved, WEIGHT * gap, rtol=1e-4)
    assert ("curve", 12) not in leaning


def test_a_delivery_month_is_the_same_contract_as_its_months_ahead():
    by_month, by_distance = (rows({key: "f"}, {"f": FUTURE}) for key in ("2021-08", 5))
    assert by_month == by_distance


def test_between_contracts_the_curve_follows_the_season():
    curve = Curve(np.array([[0.0, 9, 3]]), np.array([[1.0, 4, 3]]), np.array([[0.0, 1, 1]]))
    assert curve.price(np.array([6.0]), np.array([-1.0])) == pytest.approx([2.5 - 1])


def test_a_far_contract_does_not_bring_back_a_spike_that_the_forecast_expects_to_pass():
    curve = Curve(np.array([[0.0, 12]]), np.array([[20.0, 4]]), np.zeros((1, 2)))
    assert curve.lean(np.array([3.0]), np.array([3.0]), np.zeros(1)) == pytest.approx([WEIGHT * (4 - 3) / 4])


@pytest.mark.parametrize("as_of", [TODAY, MONTH_END])
@pytest.mark.parametrize(
    ("contracts", "fault"),
    [
        ({"bad": FUTURE[:"2021-03-10"]}, "has no price after 2021-03-10"),
        ({"bad": FUTURE["2021-06":]}, "has no price, and"),
        ({}, "has no price, and"),
        ({"bad": 100 * FUTURE}, "too far from the price"),
    ],
)
def test_a_contract_that_does_not_count_is_named_and_left_out(contracts, fault, as_of):
    without = rows({3: "f"}, {"f": FUTURE}, as_of)["ensemble", 6]
    found = rows({3: "f", 6: "bad"}, {"f": FUTURE, **contracts}, as_of)["ensemble", 6]
    assert found["quantiles"] == without["quantiles"]
    assert "The contract bad " in found["note"]
    assert fault in found["note"]


def test_a_contract_that_has_expired_is_no_news():
    row = rows(
        {"2021-02": "old", "2021-04": "last"}, {"old": FUTURE[:"2021-01-20"], "last": FUTURE[:"2021-02"]}
    )
    assert row["ensemble", 6]["note"] is None
    assert row["ensemble", 6]["quantiles"] == rows({}, {})["ensemble", 6]["quantiles"]


def test_a_budget_leans_on_the_curve_and_has_it_as_a_rival():
    plain = rows({}, {}, budgets=[YEAR])
    leaning = rows({3: "f", 16: "f"}, {"f": FUTURE}, budgets=[YEAR])
    assert leaning["ensemble", "year"]["mean"] == pytest.approx(FUTURE[TODAY], rel=1e-6)
    assert leaning["curve", "year"]["q50"] == pytest.approx(FUTURE[TODAY], rel=0.01)
    assert plain["last_price", "year"]["q50"] == leaning["last_price", "year"]["q50"]


@pytest.mark.parametrize("as_of", [TODAY, MONTH_END])
def test_a_contracts_later_prices_change_nothing(as_of):
    later = FUTURE * np.where(as_of < DAYS, 2, 1)
    assert rows({6: "f"}, {"f": later}, as_of) == rows({6: "f"}, {"f": FUTURE[:as_of]}, as_of)


def test_another_month_for_the_same_contract_redoes_the_forecasts():
    six, seven = (studies({months: "f"}, {"f": FUTURE}) for months in (6, 7))
    for method in methods_of(six.settings, "daily"):
        assert fingerprints(six.of(method), method) != fingerprints(seven.of(method), method)


def test_the_monitor_scores_the_curve_and_bears_a_contract_whose_source_fails(tmp_path):
    curve = 'forecast = { horizons = [1], curve = { 2 = "second", 6 = "lost" } }\n'
    project = Project(tmp_path).add("ore", PRICE, f'frequency = "monthly"\nanalyses = ["ensemble"]\n{curve}')
    project.add("second", FUTURE, "analyses = []\n").add("lost", None, "analyses = []\n")
    for day in ("2021-03-31", "2021-04-01", "2021-04-30"):
        monitor(project, day)
    [(health, message)] = project.rows("SELECT health, message FROM overview WHERE series_id = 'ore'")
    assert (health, message) == ("ok", "The contract lost has no price, and is left out.")
    for table in ("forecast_scores", "renewed_scores"):
        assert project.rows(f"FROM {table} WHERE model = 'curve' AND crps > 0")


@pytest.mark.parametrize(
    ("curve", "complaint"),
    [
        ({"0": "f"}, "has the key '0'"),
        ({"2027-13": "f"}, "has the key"),
        (["f"], "must map months to series"),
    ],
)
def test_a_wrong_curve_is_refused(curve, complaint):
    with pytest.raises(ConfigError, match=complaint):
        settings_of(forecast={"curve": curve})
