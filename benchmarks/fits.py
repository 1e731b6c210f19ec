"""The Student-t models against plain SciPy and NumPy."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import signal

from foreshock.core import Marst, NoninvertibleArma
from foreshock.core.forecasting import one_lead
from foreshock.core.search.optimise import evaluate
from support import data, plain

from .timing import duration, print_table, race

MARST = {"delta": 0.01, "alpha": 0.2, "phi1": 0.6, "psi1": 0.8, "sigma": 0.5, "nu": 2.5}


def scipy_fit(model, y, loglik, bounds) -> Callable[[], float]:
    """Return the plain search from the model's own starts."""
    likelihood = model._likelihood(y)
    return partial(plain.maximise, loglik, y, [likelihood.to_params(p) for p in likelihood.starts()], bounds)


def faster(work: str, baseline: str, times: tuple[float, float], target: float) -> list[str]:
    ratio = times[1] / times[0]
    measured = f"{ratio:.3g} times faster" if ratio >= 1 else f"{1 / ratio:.2g} times its time"
    wanted = (
        f"{target:g} times faster"
        if target > 1
        else "no slower"
        if target == 1
        else f"at most {1 / target:g} times"
    )
    return [
        work,
        duration(times[0]),
        baseline,
        duration(times[1]),
        measured,
        wanted,
        "met" if ratio >= target else "MISSED",
    ]


def against_baselines() -> Iterator[list[str]]:
    nickel, market = data.nickel().to_numpy(), data.market().to_numpy()
    plain_marst = scipy_fit(Marst(1, 1), nickel, plain.marst11_loglik, plain.MARST11_BOUNDS)
    plain_arma = scipy_fit(
        NoninvertibleArma(1, 1), market, plain.noninvertible11_loglik, plain.NONINVERTIBLE11_BOUNDS
    )
    for name, model, y, baseline in (
        ("MARST(1,1) on nickel", Marst(1, 1), nickel, plain_marst),
        ("noninvertible ARMA(1,1) on the market", NoninvertibleArma(1, 1), market, plain_arma),
    ):
        assert abs(model.fit(y).loglik - baseline()) < 1e-3, "both must reach the same optimum"
        yield faster(
            name, "plain SciPy, same starts", race(partial(model.fit, y), baseline, rounds=3, repeats=40), 100
        )

    long = Marst(1, 1).simulate(MARST, 10_000, seed=0)
    likelihood = Marst(1, 1)._likelihood(long)
    points = np.tile(likelihood.to_point(np.array(list(MARST.values()))), (50, 1))
    times = race(
        partial(evaluate, likelihood.run, points),
        lambda: [signal.lfilter([-0.8, 1.48, -0.6], [1, -1.16, 0.296, -0.12], long) for _ in points],
        rounds=15,
    )
    yield faster(
        "likelihood and gradient, T = 10,000", "one lfilter pass", np.divide(times, len(points)), 1 / 4
    )

    yield faster(
        "selection over 36 orders on nickel",
        "one plain SciPy (1,1) fit",
        race(partial(Marst.select, nickel), plain_marst, rounds=3),
        1,
    )

    fit, rng = Marst(1, 1).fit(nickel), np.random.default_rng(0)
    u, psi, nu = fit.reading.noncausal / fit.params["sigma"], fit.params["psi1"], fit.params["nu"]

    exact = partial(one_lead.exact_law, u, psi, nu, 0.0, 1.0)
    times = race(exact, partial(plain.papers_sampler, u, psi, nu, rng), rounds=15, repeats=10)
    yield faster("exact one-step density, nickel", "the paper's sampler in NumPy", times, 10)


if __name__ == "__main__":
    print_table(["work", "time", "baseline", "its time", "measured", "target", ""], against_baselines())
