"""The `bubble` analysis: the BSADF test and its episodes, and the verdict."""

from collections.abc import Iterator

import pandas as pd

from ...core.errors import DataError
from ...core.stattests.bsadf import REPLICATIONS, Bsadf, bsadf
from ..study import Row, Study
from .bubble_paper import paper_verdict
from .bubble_verdict import robust_rows

ASSUMES = (
    f"At the last observation, against {REPLICATIONS:,} Gaussian random walks. "
    "A burst of volatility also makes it reject."
)


def bubble(study: Study) -> Iterator[Row]:
    values = study.sample.values
    test: Bsadf | DataError
    try:
        test = bsadf(values)
    except DataError as error:
        test = error
        yield "tests", {"model": "random_walk", "test": "bsadf", "note": f"No test: {error}."}
    else:
        figures = {"statistic": float(test.statistics[-1]), "p_value": test.p_value, "note": ASSUMES}
        yield "tests", {"model": "random_walk", "test": "bsadf", **figures}
        yield from _episode_rows(test, pd.DatetimeIndex(values.index))
    if study.settings.verdicts == "paper":
        yield paper_verdict(study, test)
    else:
        yield from robust_rows(study)


def _episode_rows(test: Bsadf, index: pd.DatetimeIndex) -> Iterator[Row]:
    for episode in test.episodes:
        row = {
            "start_date": index[episode.start].date(),
            "end_date": index[episode.end].date(),
            "peak_date": index[episode.peak].date(),
            "peak_statistic": float(test.statistics[episode.peak]),
            "direction": "up" if episode.rising else "down",
            "ongoing": episode.end == len(index) - 1,
        }
        yield "bubble_episodes", row
