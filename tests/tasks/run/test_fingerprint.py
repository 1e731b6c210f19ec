from dataclasses import fields, replace
from datetime import date

import pytest

from foreshock.config import SeriesConfig, series_config
from foreshock.registry.analyses import methods
from foreshock.tasks.run.fingerprint import ALWAYS_READ, DATA, METHOD, SETTINGS, differences, fingerprints
from foreshock.tasks.run.methods import methods_of
from foreshock.tasks.run.studies import Studies
from support.flows import prices

DAY = date(2010, 6, 30)
KEYS = {
    "id": "oil",
    "kind": "commodity",
    "source": {"type": "file", "path": "a"},
    "analyses": ["marst", "mar"],
}
USUAL = series_config(**KEYS)
MARST = methods_of(USUAL, "monthly")[0]
STUDY = Studies(prices(), USUAL, [DAY]).of(MARST)
[STORED] = fingerprints(STUDY, MARST)


@pytest.mark.parametrize(
    ("observations", "keys", "day", "causes"),
    [
        (prices(), {"id": "gas", "source": {"type": "file", "path": "b"}}, DAY, []),
        (prices(), {}, date(2010, 7, 30), []),
        (prices().mask(prices().index > "2010-06-30", 1.0), {}, DAY, []),
        (prices(), {"volume": {"bootstrap": 77}, "predictability": {"order": 2}}, DAY, []),
        (prices(), {"marst": {"baselines": ["arima"]}, "analyses": ["mar", "marst"]}, DAY, []),
        (prices(), {"start": "1990-01-01", "end": "2030-01-01", "frequency": "monthly"}, DAY, []),
        (prices(), {}, date(2010, 7, 31), [DATA]),
        (prices(), {"start": "2002-01-01"}, DAY, [DATA]),
        (prices().mask(prices().index == "2003-06-30", lambda p: p + 1e-9), {}, DAY, [DATA]),
        (prices(), {"transform": "none"}, DAY, [DATA, SETTINGS]),
        (prices(), {"marst": {"horizons": [2]}}, DAY, [SETTINGS]),
        (prices(), {"analyses": ["marst"], "forecast": {"show": "mar"}}, DAY, []),
    ],
)
def test_only_what_could_change_a_result_counts(observations, keys, day, causes):
    settings = series_config(**KEYS | keys)
    [after] = fingerprints(Studies(observations, settings, [day]).of(MARST), MARST)
    assert differences(STORED, after) == causes


def test_a_key_counts_for_the_analysis_that_reads_it():
    rivals = next(method for method in methods() if method.name == "baselines" and not method.kinds)
    other = replace(STUDY, settings=series_config(**KEYS, forecast={"baselines": ["arima"]}))
    assert fingerprints(other, rivals) != fingerprints(STUDY, rivals)


def test_every_part_of_the_sample_counts_but_its_wording():
    def counts(name):
        other = replace(STUDY, sample=replace(STUDY.sample, **{name: "other"}), _shared={})
        return fingerprints(other, MARST) != [STORED]

    assert {field.name for field in fields(STUDY.sample) if not counts(field.name)} == {
        "notes",
        "restart",
        "strays",
        "known",
    }


def test_every_key_makes_the_sample_or_is_read_by_a_method():
    before = {"id", "source", "start", "end", "frequency", "lag_days", "max_gap", "analyses"}
    before |= {"backfill_verdicts"}  # It only chooses the dates.
    before |= {"side"}  # Both sides are stored, and it chooses the one to tell.
    before |= {"currency", "multiplier", "future"}  # They value a book, which is hashed as data.
    before |= {"unit"}  # It only words the answers.
    read = {key.partition(".")[0] for method in methods() for key in method.reads}
    assert {*before, *ALWAYS_READ, *read} == set(SeriesConfig.model_fields)


@pytest.mark.parametrize("old", ["0" * 32, "-".join(["0" * 16] * 3)])
def test_a_fingerprint_of_an_earlier_release_means_other_methods(old):
    assert differences(old, STORED) == [METHOD]


def test_a_new_version_is_a_change_of_method():
    assert differences(STORED, fingerprints(STUDY, replace(MARST, version="next"))[0]) == [METHOD]
