"""Checks of a search: its gradient, and the default design of MARST against a much wider one."""

import numpy as np

from foreshock.core import Marst
from foreshock.core.search.optimise import evaluate
from support import data

WIDE_STARTS = 200


def imf_cases():
    for name, column in data.imf().items():
        y = column.dropna().to_numpy()
        yield name, y
        if (y > 0).all():
            yield f"log {name}", np.log(y)


def wide_search_loglik(y, rng):
    likelihood = Marst(1, 1)._likelihood(y)
    starts = [
        likelihood.complete(
            likelihood.changes.mean() + 0.1 * rng.normal(),
            rng.uniform(0, 1.5) * (rng.random() < 0.85),
            rng.uniform(-0.98, 0.98, 2),
        )
        for _ in range(WIDE_STARTS)
    ]
    return likelihood.loglik(likelihood.search(np.array(starts)).values.min())


def assert_gradient_matches_differences(likelihood, point):
    steps = 1e-6 * np.eye(len(point))
    differences = [(likelihood.objective(point + h) - likelihood.objective(point - h)) / 2e-6 for h in steps]
    np.testing.assert_allclose(evaluate(likelihood.run, point[None])[1][0], differences, rtol=1e-5, atol=1e-6)
