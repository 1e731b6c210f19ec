"""The share of made-up series on which each default verdict finds something."""

import functools
import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from foreshock.analyses.prices.bubble_verdict import bubble_row
from foreshock.analyses.study import Study
from foreshock.analyses.verdicts.noncausality import andrews_davis, flipped_test
from foreshock.analyses.verdicts.noncausality_verdict import decide
from foreshock.analyses.verdicts.predictability import assessment, robust_assessment
from foreshock.analyses.verdicts.shared import centred
from foreshock.config import SeriesConfig
from foreshock.tasks.prepare.stages import prepare
from support.studies import settings_of, study_of

from . import series as made

#: Whether the default verdict found something in a series, and whether the papers' did, if that was asked.
Finding = tuple[bool, bool | None]


@dataclass(frozen=True)
class Case:
    name: str
    draw: made.Draw
    judge: Callable[[pd.Series], Finding]
    #: For the tests: the share to stay under where nothing is there, or to reach where something is.
    at_most: float | None = None
    at_least: float | None = None

    def findings(self, count: int, seed: int) -> list[Finding]:
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode())])
        return [self.judge(self.draw(rng)) for _ in range(count)]


def bubble_rows(prices: pd.Series, settings: SeriesConfig, dates: pd.Index) -> Iterator[dict]:
    """Yield the row of `bubbles` as of each date."""
    return (bubble_row(Study.of(prepare(prices, settings, day.date()), settings)) for day in dates)


def ever_a_bubble(prices: pd.Series, **keys: object) -> Finding:
    """An alert needs the verdict `active`, so the share that has one is no larger than this."""
    watched = prices.index[prices.index > prices.index[-1] - pd.DateOffset(months=made.WATCHED)]
    return any(row["active"] for row in bubble_rows(prices, settings_of(**keys), watched)), None


def predictable(returns: pd.Series, found: tuple[str, ...] = ("linear", "nonlinear")) -> Finding:
    study = study_of(returns, kind="return")
    return robust_assessment(study).verdict in found, study.shared(assessment).verdict in found


def noncausal(volume: pd.Series, verdicts: str = "robust") -> Finding:
    study = study_of(volume, kind="volume", verdicts=verdicts)
    fit = andrews_davis(study, centred(study))
    return decide(fit, flipped_test(study, fit)).verdict == "noncausal", None


def _bubble_cases() -> Iterator[Case]:
    for name, walk, garch in (
        ("walk", made.walk, made.garch),
        ("monthly averages of a daily walk", made.averaged_walk, made.daily_garch),
    ):
        laws = {"Gaussian": made.gaussian, "t(4)": made.student, "GARCH-t": garch, "doubling": made.doubling}
        for law, steps in laws.items():
            yield Case(f"{name}, {law} steps", partial(walk, steps=steps), ever_a_bubble, 0.10)
    sea = partial(ever_a_bubble, kind="sea_level")
    yield Case("a line, an annual cycle and AR noise, monthly", made.sea_level, sea, 0.10)
    yield Case("the same every ten days", partial(made.sea_level, dates=made.TEN_DAYS), sea, 0.10)
    yield Case("walk, skewed GJR steps", partial(made.walk, steps=made.skewed_gjr), ever_a_bubble)
    yield Case(
        "walk that drifts up 1 % a month", partial(made.walk, steps=made.student, drift=0.01), ever_a_bubble
    )
    in_levels = partial(ever_a_bubble, transform="none")
    yield Case("walk in logs, analysed in levels", partial(made.walk, steps=made.student), in_levels)


def _return_cases() -> Iterator[Case]:
    laws = {
        "iid Gaussian": made.gaussian,
        "iid t(4)": made.student,
        "GARCH-t": made.garch,
        "skewed GJR": made.skewed_gjr,
    }
    for law, shocks in laws.items():
        yield Case(law, partial(made.returns, shocks=shocks), predictable, 0.11)
    all_pass = partial(made.returns, shocks=made.all_pass)
    yield Case("all-pass, a = 0.7, ν = 4", all_pass, predictable, at_least=0.65)
    autoregression = partial(made.returns, shocks=made.garch, memory=0.25)
    yield Case("AR(1) of 0.25 with GARCH-t errors", autoregression, predictable)


def _volume_cases() -> Iterator[Case]:
    heavy = partial(made.student, nu=2.5)
    for law, shocks in {"t(2.5)": heavy, "GARCH-t": made.garch}.items():
        yield Case(f"causal, {law} errors", partial(made.volume, shocks=shocks), noncausal, 0.07)
    draw = partial(made.volume, shocks=heavy, noncausal=0)
    yield Case("noncausal, t(2.5) errors", draw, noncausal, at_least=0.80)
    draw = partial(made.volume, shocks=made.student, noncausal=1)
    yield Case("noncausal in the small root only, t(4) errors", draw, noncausal)
    draw = partial(made.volume, shocks=lambda rng, size: -made.skewed_gjr(rng, size))
    yield Case("causal, skewed errors whose volatility follows the rises", draw, noncausal)
    draw, papers = partial(made.volume, shocks=made.garch), partial(noncausal, verdicts="paper")
    yield Case("causal, GARCH-t errors, by the papers' rule", draw, papers)


@functools.cache
def cases() -> dict[str, list[Case]]:
    return {
        "bubbles": list(_bubble_cases()),
        "returns": list(_return_cases()),
        "volume": list(_volume_cases()),
    }


def share(found: list[bool]) -> str:
    """Return a share in percent, with its Monte Carlo standard error."""
    mean = float(np.mean(found))
    return f"{100 * mean:.1f} ± {100 * math.sqrt(mean * (1 - mean) / len(found)):.1f}"


def rate_rows(question: str, count: int, seed: int) -> Iterator[list[str]]:
    for case in cases()[question]:
        ours, papers = zip(*case.findings(count, seed), strict=True)
        yield [case.name, share(ours), *([] if papers[0] is None else [share(papers)])]
