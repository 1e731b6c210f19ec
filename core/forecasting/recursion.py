"""Running MARST forwards, from the future of its noncausal part u to that of the series."""

from ..compiling.jit import Matrix, Vector, kernel


@kernel
def run_model(
    lags: Vector,
    leads: Vector,
    next_trend: float,
    drift: float,
    gain: float,
    noncausal: Matrix,
    values: Matrix,
) -> None:
    """Run MARST on each column, the first of which also gets the trend's start and drift.

    `noncausal` holds u from T-s+1 on. `values` comes with v from T-r+1 to T and then whatever is to be
    added to u, which is replaced by y.
    """
    r, s, horizon = len(lags), len(leads), len(values) - len(lags)
    for column in range(values.shape[1]):
        for t in range(horizon):
            values[r + t, column] += noncausal[s + t, column]
            for i in range(r):
                values[r + t, column] += lags[i] * values[r + t - 1 - i, column]
        trend = next_trend if column == 0 else 0.0
        for t in range(horizon):
            values[r + t, column] += trend
            shock = noncausal[t, column]
            for i in range(s):
                shock -= leads[i] * noncausal[t + 1 + i, column]
            trend += gain * shock + (drift if column == 0 else 0.0)
