"""A series as an analysis sees it, without a flow or a store."""

import pandas as pd

from foreshock.analyses.study import Study
from foreshock.config import series_config
from foreshock.tasks.prepare.stages import prepare
from foreshock.tasks.run.analyse import analyse


def monthly(values):
    return pd.Series(values, index=pd.date_range("2000-01-31", periods=len(values), freq="ME"))


def settings_of(kind="commodity", **keys):
    return series_config(id="ore", kind=kind, source={"type": "file", "path": "unused.csv"}, **keys)


def study_of(observations, **keys):
    settings = settings_of(**keys)
    return Study.of(prepare(observations, settings, observations.index[-1].date()), settings)


def rows_of(observations, as_of=None, **keys):
    """Analyse the series, and return its rows by table."""
    tables = {}
    for table, row in analyse(observations, settings_of(**keys), (as_of or observations.index[-1]).date()):
        tables.setdefault(table, []).append(row)
    return tables
