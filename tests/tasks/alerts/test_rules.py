import pandas as pd
import pytest

from foreshock.config import load_config
from foreshock.storage import Batch
from foreshock.tasks.alerts import raise_alerts, replay_alerts
from foreshock.tasks.plan.backfill import plan_backfill
from foreshock.tasks.run.context import ingest_series, open_run
from foreshock.tasks.run.results import commit_results
from foreshock.tasks.run.settled import commit_scores
from support import runs
from support.flows import Project, prices
from support.runs import day, store_results, within_run


def reading(size, contested=False):
    figures = {"value": 30.0, "trend": 20.0, "noncausal": 2.0 * size, "threshold": 2.0}
    return [("components", figures | {"active": abs(size) > 1, "contested": contested})]


def crash(probability):
    forecast = {"model": "marst", "origin_value": 30.0, "q05": 15.0, "q95": 40.0, "target_date": day(31)}
    return [("forecasts", forecast | {"horizon": h, "p_crash": p}) for h, p in ((6, 0.99), (1, probability))]


def called(active, given_back=0.0):
    course = {"peak_date": day(1), "peak_value": 44.0, "given_back": given_back} if active else {}
    return [
        ("bubbles", {"value": 30.0, "active": active, **course}),
        (
            "verdicts",
            {"question": "bubble", "detail": "A bubble since May: up 1.5 %. More.", "method": "robust"},
        ),
    ]


def fall(probability):
    forecast = {"origin_value": 30.0, "q05": 15.0, "q95": 40.0, "target_date": day(31), "fall": 0.2}
    chances = (("ensemble", 6, probability), ("ensemble", 1, 0.0), ("marst", 6, 0.99))
    return [
        ("forecasts", forecast | {"model": model, "horizon": h, "p_fall": p, "p_crash": 0.99})
        for model, h, p in chances
    ]


def verdict(answer, method=None):
    row = {"question": "predictability", "verdict": answer, "detail": "Because.", "method": method}
    return [("verdicts", row)]


def configure(folder, verdicts="paper", **tables):
    config = runs.configure(folder, **tables)
    return config.model_copy(update={"series": (config.series[0].model_copy(update={"verdicts": verdicts}),)})


def checks(smallest):
    return [
        ("tests", {"model": "marst", "test": "q_ac", "lag": m, "p_value": p})
        for m, p in ((5, smallest), (9, 0.5))
    ]


def modes(*psis, gap=0.5):
    names = [{"model": "marst", "mode_rank": rank} for rank in range(1, len(psis) + 1)]
    fits = [("fits", name | {"loglik": -gap * name["mode_rank"]}) for name in names]
    return fits + [
        ("parameters", n | {"name": "psi1", "estimate": psi}) for n, psi in zip(names, psis, strict=True)
    ]


def replay(tmp_path, dates, verdicts="paper", **alerts):
    def action(context):
        store_results(context, dates)
        replay_alerts(context, day(1))

    context = within_run(configure(tmp_path, verdicts, alerts=alerts), day(len(dates)), action, "backfill")
    return context.store.rows("SELECT day(as_of) AS day, * FROM alerts ORDER BY as_of, rule")


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        pytest.param(
            [reading(size) for size in (0.2, 1.1, 1.5, 0.95, 1.05, 0.5, 0.4)],
            [(2, "active"), (6, "none")],
            id="a bubble begins and ends once, though it hovers at the threshold",
        ),
        pytest.param(
            [reading(size) for size in (2, -2, -0.1)],
            [(1, "active"), (2, "downward"), (3, "none")],
            id="a crash that overshoots is a bubble of its own",
        ),
        pytest.param(
            [reading(0.2), reading(3, contested=True), reading(0.2), reading(3, contested=True), reading(3)],
            [(5, "active")],
            id="a bubble waits until nearly equal modes agree",
        ),
        pytest.param(
            [crash(p) for p in (None, 0.1, 0.3, 0.24, 0.26, 0.1, 0.4)],
            [(3, "high"), (7, "high")],
            id="the nearest horizon's crash probability passes its level",
        ),
        pytest.param(
            [crash(0.1) + modes(0.9, 0.3), crash(0.6) + modes(0.31, 0.89), crash(0.6) + modes(0.31, 0.89)],
            [],
            id="a crash probability that jumps with a switch of modes is silent",
        ),
        pytest.param(
            [verdict(answer) for answer in ("none", "none", "nonlinear", "nonlinear")],
            [(3, "predictability: nonlinear")],
            id="a first verdict is no change",
        ),
        pytest.param(
            [verdict(answer) for answer in ["none", "linear"] * 3 + ["none"] * 7],
            [(2, "predictability: linear"), (12, "predictability: none")],
            id="a verdict that flips is told once, and again when it has settled",
        ),
        pytest.param(
            [verdict("none") + modes(0.8, -0.2), verdict("linear") + modes(-0.2, 0.8)],
            [],
            id="a verdict that changes with a switch of modes is silent",
        ),
        pytest.param(
            [verdict("none") + modes(0.8, -0.2), verdict("linear") + modes(-0.2, 0.8, gap=5)],
            [(2, "predictability: linear")],
            id="a switch to a clearly better mode is news",
        ),
        pytest.param(
            [checks(p) for p in (0.4, 0.008, 0.004, 0.02, 0.001, 0.3, 0.001)],
            [(3, "marst: rejected"), (7, "marst: rejected")],
            id="diagnostics allow for the number of tests",
        ),
    ],
)
def test_rules_fire_on_a_change_of_state(tmp_path, dates, expected):
    assert [(alert["day"], alert["state"]) for alert in replay(tmp_path, dates)] == expected


def test_thresholds_and_the_list_of_rules_come_from_the_configuration(tmp_path):
    dates = [crash(p) + reading(2) for p in (0.3, 0.55)]
    [alert] = replay(tmp_path, dates, rules=["crash_probability"], crash_probability=0.5)
    assert alert["detail"] == (
        "The chance that the model's noncausal part, which is not the price, halves by 2020-01-31 is 55 %, "
        "above 50 %: from 30, the 90 % range is 15 to 40."
    )


def test_by_default_bubble_alerts_follow_the_verdict_and_not_marst(tmp_path):
    dates = [called(active) + reading(-3) for active in (False, True, True, False, False)]
    assert [(alert["day"], alert["detail"]) for alert in replay(tmp_path, dates, "robust")] == [
        (2, "A bubble since May: up 1.5 %."),
        (4, "The bubble ended: 2020-01-04 is 30, after a peak of 44 on 2020-01-01."),
    ]


def test_a_bubble_that_is_already_falling_is_not_announced(tmp_path):
    assert not replay(tmp_path, [called(False), called(True, given_back=0.2), called(False)], "robust")


def test_a_crash_alert_needs_a_bubble_and_speaks_of_the_price(tmp_path):
    dates = [called(False) + fall(0.9), called(True) + fall(0.05), called(True) + fall(0.4)]
    [alert] = replay(tmp_path, dates, "robust", rules=["crash_probability"], crash_probability=0.3)
    assert (alert["day"], alert["detail"]) == (
        3,
        "Within a bubble, the chance of being at least 20 % lower on 2020-01-31 is 40 %, above 30 %: "
        "from 30, the 90 % range is 15 to 40.",
    )


@pytest.mark.parametrize(("of_ensemble", "of_marst", "alerts"), [(0.0, 3.0, 0), (3.0, 0.0, 1)])
def test_a_surprise_is_measured_against_the_main_forecast(tmp_path, of_ensemble, of_marst, alerts):
    def action(context):
        store_results(context, [[]])
        score = {"series_id": "oil", "as_of": day(1), "origin": day(1), "horizon": 1, "target_date": day(1)}
        score |= {"outcome": 50.0, "q05": 20.0, "q50": 30.0, "q95": 40.0}
        excesses, batch = {"ensemble": of_ensemble, "marst": of_marst}, Batch()
        batch.put("forecast_scores", [score | {"model": name, "excess": x} for name, x in excesses.items()])
        context.run.commit(batch)
        replay_alerts(context, day(1))

    store = within_run(configure(tmp_path, "robust"), day(1), action, "backfill").store
    assert [alert["detail"] for alert in store.rows("FROM alerts")] == alerts * [
        "2020-01-01 is 50, far above the median forecast of 30 and its 90 % range of 20 to 40."
    ]


def test_clustering_is_no_failed_check_of_a_robust_verdict(tmp_path):
    def checked(clustering, robust):
        test = {"model": "noninvertible_arma", "lag": 5, "p_value": clustering}
        return [
            ("tests", test | {"test": "q_hs"}),
            ("tests", test | {"test": "q_ac", "robust_p_value": robust}),
        ]

    dates = [checked(0.5, 0.5), checked(1e-6, 0.5), checked(1e-6, 0.005)]
    assert [alert["day"] for alert in replay(tmp_path, dates, "robust")] == [3]


def test_the_states_of_the_papers_rules_raise_nothing_under_the_default_ones(tmp_path):
    old = reading(2) + crash(0.6) + verdict("nonlinear")
    new = called(False) + fall(0.05) + reading(0.1) + verdict("none", "robust")

    def monitor(dates):
        return lambda context: (store_results(context, dates), raise_alerts(context))

    before = within_run(configure(tmp_path), day(1), monitor([old])).store.rows("FROM alerts ORDER BY rule")
    after = within_run(configure(tmp_path, "robust"), day(2), monitor([old, new])).store
    assert [alert["rule"] for alert in before] == ["bubble", "crash_probability"]
    assert after.rows("FROM alerts ORDER BY rule") == before


def test_the_monitor_alerts_once_whatever_is_rerun_or_replayed(tmp_path):
    def action(context):
        store_results(context, [reading(size) for size in (0.2, 2, 2)])
        raise_alerts(context)
        raise_alerts(context)
        replay_alerts(context, day(1))

    config = configure(tmp_path)
    within_run(config, day(3), action)
    context = within_run(config, day(1), lambda older: raise_alerts(older))

    [alert] = context.store.rows("FROM alerts")
    assert (alert["as_of"], alert["date"], alert["delivery"]) == (day(3), day(2), "pending")
    assert alert["detail"] == (
        "A bubble became active: 2020-01-02 is 30 against a trend of 20, and the noncausal part is 2.00 "
        "times its threshold."
    )


@pytest.mark.parametrize("judged", [False, True], ids=["before its alerts", "after its alerts"])
def test_the_alerts_of_a_run_that_was_interrupted_are_raised_once(tmp_path, judged):
    def interrupted(context):
        store_results(context, [reading(size) for size in (0.2, 2, 0.2)])
        if judged:
            raise_alerts(context)
        raise KeyboardInterrupt

    config = configure(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        within_run(config, day(3), interrupted)
    context = within_run(config, day(4), lambda later: raise_alerts(later))

    alerts = context.store.rows("SELECT date, state, run_id FROM alerts ORDER BY date")
    assert [(alert["date"], alert["state"]) for alert in alerts] == [(day(2), "active"), (day(3), "none")]
    assert [alert["run_id"] == context.run.id for alert in alerts] == [not judged] * 2


def test_a_source_that_stays_stale_is_told_once(tmp_path):
    def action(context):
        store_results(context, [[]] * context.as_of.day)
        batch = Batch()
        batch.put(
            "data_quality", [{"series_id": "oil", "as_of": context.as_of, "rule": "stale", "detail": "Old."}]
        )
        context.run.commit(batch)
        raise_alerts(context)

    for number in (1, 3):
        context = within_run(configure(tmp_path), day(number), action)
    assert context.store.rows("SELECT as_of, state FROM alerts") == [{"as_of": day(1), "state": "stale"}]


@pytest.mark.parametrize(
    ("ending", "slip"), [([489, 492, 48754, 504], True), ([43, 65, 77, 148, 348, 194], False)]
)
def test_a_unit_slip_is_no_market_alert_but_a_real_boom_is(tmp_path, ending, slip):
    history = prices()
    dates = pd.date_range("2011-01-31", periods=len(ending), freq="ME")
    values = pd.concat([history * ending[0] / history.iloc[-1], pd.Series(ending, index=dates)])
    config = load_config(Project(tmp_path).add("oil", values).path)

    with open_run(config, "backfill", dates[-1].date()) as context:
        ingest_series(context, ())
        commit_results(context, (job.run() for job in plan_backfill(context, dates[1].date()).jobs))
        commit_scores(context)
        replay_alerts(context, dates[2].date())

    rules = {alert["rule"] for alert in context.store.rows("FROM alerts")}
    if slip:
        assert rules == {"unit_slip"}
    else:
        assert rules & {"surprise", "unit_slip"} == {"surprise"}
