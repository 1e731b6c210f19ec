"""The papers' configurations must not drift with the defaults."""

import pytest

from foreshock.config import load_config
from support.data import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("deployments/*.toml")), ids=lambda path: path.stem)
def test_every_series_asks_for_its_papers_own_procedure(path):
    for series in load_config(path).series:
        assert (series.verdicts, series.seasons, series.volume.calendar) == ("paper", None, None)
        assert "ensemble" not in series.analyses
        if "marst" in series.analyses:
            assert series.marst.search == "paper"
            assert series.marst.order or series.marst.max_order == (5, 5)
            assert "baselines" in series.marst.model_fields_set
