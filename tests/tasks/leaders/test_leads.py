import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from foreshock.calendars.periods import to_day, to_days
from foreshock.config import Config
from foreshock.tasks.ingest import Ingested
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.leaders.groups import Leaders
from foreshock.tasks.leaders.leads import leads
from support.studies import settings_of

MONTHS = pd.date_range("2000-01-31", "2009-12-31", freq="ME")
END = date(2009, 12, 31)


def walk(dates=MONTHS, seed=0):
    return pd.Series(np.exp(0.02 * np.random.default_rng(seed).normal(size=len(dates)).cumsum()), dates)


def series(name, values, known_after=0, **keys):
    days = to_days(values.index)
    vintages = Vintages(days, days + known_after, np.zeros_like(days), values.to_numpy())
    return Ingested(settings_of(**keys).model_copy(update={"id": name}), name, vintages)


def lead_of(*others, as_of=END, as_known=False, pattern="x*", own=None, **keys):
    follower = series("x0", walk(seed=99) if own is None else own, leaders=[pattern], **keys)
    groups = pickle.loads(pickle.dumps(Leaders([follower, *others], as_known).of(follower, as_of)))
    days = follower.vintages.days
    (lead,) = leads(
        groups, days[days + follower.settings.lag_days <= to_day(as_of)], follower.vintages, follower.settings
    )
    return lead


def plain_moves(values):
    changes = np.log(values).diff().dropna()
    return (changes / changes.abs().ewm(alpha=1 / 24).mean()).clip(-3, 3).to_numpy()


def test_a_pattern_is_the_mean_move_of_the_others_in_units_of_their_recent_size():
    a, b = walk(seed=1), walk(seed=2)
    lead = lead_of(series("x1", a), series("x2", b), series("y", walk(seed=3)))
    assert lead.moves[12:] == pytest.approx((plain_moves(a) + plain_moves(b))[11:] / 2)
    assert (lead.moves[:12].tolist(), lead.note) == (pytest.approx([0] * 12), None)


def test_a_leader_that_is_published_later_counts_a_period_later():
    values = walk(seed=1)
    lead = lead_of(series("x1", values, lag_days=20), lag_days=5, as_of=date(2010, 1, 31))
    assert lead.moves[13:] == pytest.approx(plain_moves(values)[11:-1])


def test_a_daily_leader_gives_its_move_over_the_month_and_a_monthly_one_its_news_on_the_day():
    daily = walk(pd.bdate_range("2000-01-03", END), seed=1)
    assert lead_of(series("x1", daily)).moves[12:] == pytest.approx(
        plain_moves(daily.resample("ME").last())[11:]
    )
    moved = daily.index[lead_of(series("x1", walk()), own=daily).moves != 0]
    assert len(moved) == 108
    assert all(day.is_month_end or (day.day_of_week == 0 and day.day <= 2) for day in moved)


@given(st.integers(40, 118), st.integers(0, 45), st.sampled_from(["B", "W", "ME", "QE"]), st.floats(-5, 1e6))
def test_nothing_that_a_leader_does_after_a_date_changes_anything_as_of_it(month, lag, frequency, later):
    values, as_of = walk(pd.date_range("1990-01-01", END, freq=frequency)), MONTHS[month]
    seen = values.index + pd.Timedelta(days=lag) <= as_of
    one, other, cut = (
        lead_of(series("x1", version, lag_days=lag), as_of=as_of.date())
        for version in (values, values.where(seen, later), values[seen])
    )
    assert repr(one) == repr(other) == repr(cut)
    assert np.array_equal(one.moves, other.moves)


def test_as_known_goes_by_the_leaders_vintages():
    slow = series("x1", walk(), known_after=10)
    assert lead_of(slow).note is None
    assert lead_of(slow, as_known=True).note == "The leader x* is left out: its newest value is late."


@pytest.mark.parametrize(
    ("values", "reason"),
    [(walk()[:-1], "late"), (walk()[-30:], "fewer than 24"), (walk()[:0], "no observations")],
)
def test_a_late_short_or_failed_leader_is_left_out_with_the_reason(values, reason):
    alone = lead_of(series("x1", values))
    assert (alone.moves, reason in alone.note) == (None, True)


def test_a_group_goes_on_without_its_late_and_failed_members():
    good = series("x1", walk(seed=1))
    lead = lead_of(good, series("x2", walk()[:-1]), series("x3", walk()[:0]))
    assert lead.moves[-1] == pytest.approx(lead_of(good).moves[-1])
    assert lead.note == "2 of the 3 in x* are left out: late, short or failed."


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"leaders": ["dolar"]}, "the leader 'dolar' matches no series; the nearest is 'dollar'"),
        ({"leaders": ["metals.*"]}, "matches no series"),
        ({"leaders": ["oil"]}, "can't be its own leader"),
        ({"leaders": ["dollar"], "analyses": ["marst"]}, "only the ensemble uses leaders"),
    ],
)
def test_a_leader_that_cannot_be_one_is_a_configuration_error(keys, message):
    entry = {"kind": "commodity", "source": {"type": "file", "path": "a"}}
    with pytest.raises(ValidationError, match=message):
        Config.model_validate({"series": [{"id": "oil", **entry, **keys}, {"id": "dollar", **entry}]})
