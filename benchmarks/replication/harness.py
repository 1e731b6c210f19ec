"""Setting a paper's figures beside ours, with the Monte Carlo error between them."""

import math
import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

#: A difference of more standard errors than this is marked, and wants an explanation.
BEYOND = 3.0


@dataclass(frozen=True)
class Effort:
    """`share` scales every number of replications; the tests use a small one."""

    share: float = 1.0
    workers: int = 1

    def replications(self, full: int) -> int:
        return max(2, round(full * self.share))

    def repeat(self, experiment: Callable[[np.random.Generator], Any], full: int, name: str) -> np.ndarray:
        """Stack the results of `experiment(rng)`. Seeds follow `name`, so workers change nothing."""
        run, numbers = partial(_once, experiment, zlib.crc32(name.encode())), range(self.replications(full))
        if self.workers == 1:
            return np.array([run(number) for number in numbers], dtype=float)
        with ProcessPoolExecutor(self.workers) as pool:
            return np.array(list(pool.map(run, numbers, chunksize=len(numbers) // 40 + 1)), dtype=float)


def _once(experiment: Callable[[np.random.Generator], Any], key: int, number: int) -> Any:
    return experiment(np.random.default_rng([key, number]))


@dataclass(frozen=True)
class Figure:
    """`error` is the Monte Carlo standard error of the difference: the paper's and ours together."""

    label: str
    paper: float | None
    ours: float | None
    error: float | None = None
    #: Values for the section's `extra_columns`.
    extra: Sequence[float | str | None] = ()
    digits: int = 3

    @property
    def differs(self) -> bool:
        if self.paper is None or self.ours is None or self.error is None:
            return False
        return abs(self.ours - self.paper) > BEYOND * self.error + 0.5 * 10**-self.digits


def rate(label: str, paper: float | None, hits: np.ndarray, paper_count: int, **more: Any) -> Figure:
    """Compare a share of replications. NaN stands for a replication without a result."""
    hits = hits[~np.isnan(hits)]
    ours = float(hits.mean())
    pooled = ours if paper is None else (paper * paper_count + hits.sum()) / (paper_count + len(hits))
    weight = 1 / len(hits) + (0 if paper is None else 1 / paper_count)
    return Figure(label, paper, ours, math.sqrt(pooled * (1 - pooled) * weight), **more)


def mean(label: str, paper: float | None, values: np.ndarray, paper_count: int, **more: Any) -> Figure:
    error = float(values.std(ddof=1)) * math.sqrt(1 / len(values) + 1 / paper_count)
    return Figure(label, paper, float(values.mean()), error, **more)


def statistic(
    label: str, paper: float | None, values: np.ndarray, paper_count: int, of: Callable[..., Any], **more: Any
) -> Figure:
    """Compare any statistic `of(values, axis=...)`, such as np.std, with its error by resampling."""
    spread = of(np.random.default_rng(0).choice(values, (200, len(values))), axis=1).std(ddof=1)
    error = float(spread) * math.sqrt(1 + len(values) / paper_count)
    return Figure(label, paper, float(of(values, axis=0)), error, **more)


@dataclass(frozen=True)
class Section:
    title: str
    #: The design: what was run, on which data, with how many replications.
    design: str
    figures: Sequence[Figure]
    #: Why the marked figures differ.
    explanation: str = ""
    extra_columns: Sequence[str] = ()

    def markdown(self) -> str:
        simulated = any(figure.error is not None for figure in self.figures)
        head = ["", "paper", "ours", *["Monte Carlo error"] * simulated, *self.extra_columns]
        rows = [head, ["---", *["---:"] * (len(head) - 1)]]
        for figure in self.figures:
            paper, ours, error, *extra = (
                _text(value, figure.digits)
                for value in (figure.paper, figure.ours, figure.error, *figure.extra)
            )
            rows.append(
                [figure.label, paper, f"**{ours}**" if figure.differs else ours, *[error] * simulated, *extra]
            )
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows) if self.figures else ""
        return "\n\n".join(
            filter(None, [f"## {self.title}", self.design.strip(), table, self.explanation.strip()])
        )


def _text(value: float | str | None, digits: int) -> str:
    return "" if value is None else value if isinstance(value, str) else f"{value:.{digits}f}"
