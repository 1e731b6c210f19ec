"""Two made-up stocks and a series that is made from them, delivered morning by morning."""

import numpy as np
import pandas as pd

from foreshock.config import load_config
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest import add_to_batch, ingest
from support.flows import Project

DAYS = pd.bdate_range("2018-01-01", periods=340)
_MOVES = np.random.default_rng(1).normal(0, [0.005, 0.03, 0.01], (len(DAYS), 3))
PRICES = (60 * (1 + pd.DataFrame(_MOVES, DAYS, ["calm", "wild", "other"])).cumprod()).round(2)
CALM, WILD = {"calm": 0.9, "wild": 0.1}, {"calm": 0.1, "wild": 0.9}


def index(weights, prices=PRICES):
    """A portfolio's value, had it always had these weights."""
    return 100 * (1 + prices[list(weights)].pct_change().fillna(0) @ list(weights.values())).cumprod()


def portfolio(weights, kind="portfolio"):
    return f'type = "{kind}", weights = {{ {", ".join(f"{name} = {w}" for name, w in weights.items())} }}'


class Fund(Project):
    def __init__(self, folder, source=None, settings='analyses = ["risk"]', stocks="analyses = []"):
        super().__init__(folder)
        self._settings, self._stocks = settings, stocks
        self.define(source or portfolio(CALM))

    def define(self, source, stocks=tuple(PRICES)):
        self.path.write_text(
            f'[[series]]\nid = "fund"\nkind = "price"\nsource = {{ {source} }}\n{self._settings}\n'
        )
        for name in stocks:
            self.add(name, None, self._stocks + "\n", "price")

    def deliver(self, last, prices=PRICES):
        """Write the files up to DAYS[last], and return the next morning's date."""
        for name in prices:
            self.write(name, prices[name][: DAYS[last]])
        return DAYS[last + 1].date()

    def ingest(self, last, prices=PRICES, as_of=None):
        """Commit the next morning's ingest alone, and return the series by id."""
        today, store = self.deliver(last, prices), Store.create(self.folder / "store")
        found, batch = ingest(load_config(self.path).series, store, today, as_of=as_of), Batch()
        add_to_batch(batch, found, as_of or today)
        store.commit(batch)
        return {series.settings.id: series for series in found}

    def findings(self, name="fund"):
        return dict(self.rows("SELECT rule, detail FROM latest_data_quality WHERE series_id = ?", name))
