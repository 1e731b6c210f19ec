"""An answer that takes whole months says so while a month is running."""

import numpy as np
import pandas as pd

from support.flows import PlainProject

DAYS = pd.bdate_range("2016-01-01", "2021-03-31")
PRICE = pd.Series(50 * np.exp(np.random.default_rng(3).normal(0, 0.015, len(DAYS)).cumsum()), DAYS)
SETTINGS = (
    'frequency = "monthly"\nanalyses = ["marst", "bubble", "crash_watch"]\nforecast = { horizons = [1] }\n'
)


def test_the_verdict_waits_within_a_month_and_not_at_its_end(tmp_path):
    project = (
        PlainProject(tmp_path)
        .add("daily", PRICE, SETTINGS)
        .add("monthly", PRICE.resample("ME").mean(), SETTINGS)
    )
    printed = " ".join(project("run", "--as-of", "2021-03-09").stdout.split())
    assert printed.count("The verdict waits for a whole month, and has seen nothing after 28 Feb 2021.") == 1
    told = "waits for a whole period, and has seen nothing after 2021-02-28."
    assert project.rows("SELECT verdict_date::VARCHAR, waiting FROM overview") == [
        ("2021-02-28", f"The verdict {told} The forecast {told}"),
        ("2021-02-28", None),
    ]
    assert "waits for" not in project("run", "--as-of", "2021-03-31").stdout
    assert project.rows("SELECT DISTINCT waiting FROM overview") == [(None,)]
