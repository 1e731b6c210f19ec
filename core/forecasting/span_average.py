"""The law of an average over several periods ahead, from the law of each."""

from dataclasses import dataclass

import numpy as np

from .scores import Array

_MEDIAN = 49


@dataclass(frozen=True)
class Stretches:
    """Runs of future observations that do not overlap, in order: a row for each origin, a column for each.

    Attributes:
        before: The observations between the origin and the run.
        count: The run's own observations. A run of none counts for nothing.
    """

    before: Array
    count: Array

    @property
    def middle(self) -> Array:
        """The mean distance from the origin. For a random walk it is the covariance with any later run."""
        return self.before + (self.count + 1) / 2

    @property
    def variance(self) -> Array:
        """That of the run's average, for a random walk whose steps have a variance of 1."""
        count = np.maximum(self.count, 1)
        return np.asarray(self.before + (count + 1) * (2 * count + 1) / (6 * count))

    @property
    def correlations(self) -> Array:
        """Those between the runs' averages, for a random walk: a matrix for each origin."""
        places = np.arange(self.count.shape[1])
        covariances = self.middle[:, np.minimum.outer(places, places)]
        covariances[:, places, places] = self.variance
        deviations = np.sqrt(self.variance)
        return np.asarray(covariances / (deviations[:, :, None] * deviations[:, None, :]))


def span_average(points: Array, stretches: Stretches, in_logs: bool) -> Array:
    """Return the percentiles of the mean of all the stretches' observations, a row for each origin.

    `points` has the percentiles of each stretch's average, by origin and stretch, and the stretches hang
    together as those of a random walk do. The result is not in logs.

    Each average is replaced by its expectation given the one factor that explains most of the sum. They
    then rise together, so their percentiles add up (Rogers and Shi, 1995). Nothing is simulated, and so a
    figure moves from one day to the next only as the price does.
    """
    weights = stretches.count / stretches.count.sum(axis=1, keepdims=True)
    medians = points[..., _MEDIAN, None]
    levels = np.exp(points) if in_logs else points
    exposures = weights * points.std(axis=-1) * (levels[..., _MEDIAN] if in_logs else 1)
    with_factor = np.einsum("oij,oj->oi", stretches.correlations, exposures)
    of_factor = np.sqrt((with_factor * exposures).sum(axis=1, keepdims=True))
    loadings = np.divide(with_factor, of_factor, out=np.ones_like(with_factor), where=of_factor > 0)
    given = medians + loadings[..., None] * (points - medians)
    # What the factor leaves out still counts for the mean.
    means = levels.mean(axis=-1, keepdims=True)
    if in_logs:
        given = np.exp(given)
        given *= means / given.mean(axis=-1, keepdims=True)
    else:
        given += means - given.mean(axis=-1, keepdims=True)
    return np.asarray((weights[..., None] * given).sum(axis=1))
