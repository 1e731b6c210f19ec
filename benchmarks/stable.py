"""The stable density against SciPy's and mpmath's, and the time of a whole volume analysis."""

import argparse
import time
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np
from arch.data import nasdaq, sp500
from scipy import stats

from foreshock.config import series_config
from foreshock.core import stable
from foreshock.tasks.run.analyse import analyse
from support.stable_reference import reference_logpdf

from .timing import duration, print_table

POINTS = 500
LAWS = ((0.6, -0.9), (1.1, 0.5), (1.5, 0.3), (1.85, 0.6))


def seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def density(alpha: float, beta: float) -> list[str]:
    x = stable.sample(POINTS, alpha, beta, seed=0)
    stable.logpdf(x, alpha, beta)  # loads the kernels
    fresh = alpha + 1e-4 * np.arange(1, 201)
    ours = seconds(lambda: [stable.logpdf(x, new, beta) for new in fresh]) / len(fresh)
    scipys = seconds(partial(stats.levy_stable.logpdf, x, alpha, beta))
    measured = (
        f"{ours * 1e3:.2f} ms against SciPy's {scipys * 1e3:,.0f} ms: {scipys / ours:,.0f} times faster"
    )
    work = f"stable log-density, {POINTS} points, new (α, β) near ({alpha}, {beta})"
    return [work, measured, "1,000 times"]


def accuracy(count: int) -> list[str]:
    """Half the parameters sit at the edges of their ranges, and half the points near the centre."""
    rng, errors = np.random.default_rng(0), []
    for _ in range(count):
        edge = rng.choice([0.5, 1, 1 - 1e-4, 1 + 1e-7, 1.25, 2 - 1e-3, 2 - 1e-8])
        alpha = rng.choice([edge, rng.uniform(0.5, 2)])
        beta = rng.choice([rng.choice([-0.99, 0.99]), rng.uniform(-0.99, 0.99)])
        x = rng.choice([3 * rng.normal(), rng.choice([-1, 1]) * 10 ** rng.uniform(0, 6)])
        errors.append(abs(stable.logpdf(x, alpha, beta) - reference_logpdf(x, alpha, beta)))
    return [f"its largest error against mpmath at {count} points", f"{max(errors):.1e}", "1e-5"]


def volume_analysis(name: str, volume: object) -> list[str]:
    settings = series_config(id=name, kind="volume", source={"type": "file", "path": "unused.csv"})
    work = partial(analyse, volume, settings, date(2018, 12, 31))
    if failed := [
        row["message"] for table, row in work() if table == "analysis_status" and row["status"] != "ok"
    ]:
        raise SystemExit(failed[0])
    return [f"volume analysis of {name}, 750 observations, 1,000 replicates", duration(seconds(work)), "10 s"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference-points", type=int, default=100, help="each takes mpmath about 0.3 s")
    count = parser.parse_args().reference_points
    stats.levy_stable.parameterization = "S0"
    rows = [*(density(*law) for law in LAWS), accuracy(count)]
    for name, data in (("the S&P 500", sp500), ("the NASDAQ", nasdaq)):
        volume = data.load()["Volume"].astype(float)
        rows.append(volume_analysis(name, volume[volume > 0]))
    print_table(["work", "measured", "target"], rows)


if __name__ == "__main__":
    main()
