"""Forecasters as a user would write them. They import nothing of Foreshock."""

import numpy as np
from scipy.stats import norm


class Walk:
    """A random walk whose steps are as large as those of the years before."""

    version = 1
    refit = "annual"

    def __init__(self, width=1.0, fails_on=None, peeks=False):
        self.width, self.fails_on, self.peeks = width, fails_on, peeks

    def forecast(self, request):
        if self.fails_on in request.y.index[request.origins].astype(str):
            raise RuntimeError("not today")
        step = self.width * (request.y if self.peeks else request.training).diff().std()
        start = request.y.to_numpy()[request.origins]
        return start[:, None, None] + step * np.sqrt(request.horizons)[:, None] * norm.ppf(request.levels)


class Flat:
    def forecast(self, request):
        return np.zeros(3)
