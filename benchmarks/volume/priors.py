"""Make the tables of core/volume/priors.py from the US stocks up to 2014, and write them there."""

import re
from pathlib import Path

import numpy as np

from foreshock.core.volume import priors
from foreshock.core.volume.days import Announced
from foreshock.core.volume.estimate import WARM_UP, Estimate
from foreshock.core.volume.inputs import usual_forecast
from foreshock.core.volume.regression import robust_ridge, size_ridge

from .panels import LAST_CHOSEN_ON, histories

#: The echo needs some years behind it.
FIRST_CASE = 750


def estimates() -> list[Estimate]:
    stocks = histories("US stocks", LAST_CHOSEN_ON).values()
    return [Estimate(one, len(one.y), len(one.y), 1, Announced()) for one in stocks]


def calendar() -> dict[str, float]:
    names = [name for name in priors.CALENDAR if name not in priors.UNKNOWN]
    parts = [np.vstack([one.y, one.kinds[: len(names)]]) for one in estimates()]
    errors = np.hstack([(both - usual_forecast(both))[:, WARM_UP:] for both in parts])
    errors /= errors[0].std()
    flat = np.zeros(len(names)), np.eye(len(names))
    effects = robust_ridge(errors[1:], errors[0], np.ones(errors.shape[1]), *flat)
    return dict(zip(names, effects.round(2).tolist(), strict=True))


def weights() -> list[priors.Table]:
    fits, columns = estimates(), []
    for horizon in priors.HORIZONS:
        cases = zip(*(one.cases(horizon)[1:] for one in fits), strict=True)
        centre, spread, outcomes, size = (np.hstack([x[..., FIRST_CASE:] for x in part]) for part in cases)
        spread, unit, ones = spread[:-1], priors.TYPICAL_ERROR * size, np.ones(len(size))
        b = robust_ridge(
            centre / unit, outcomes / unit, ones, np.zeros(len(centre)), 1e-3 * np.eye(len(centre))
        )
        errors = (outcomes - b @ centre) / size
        errors -= np.median(errors)
        flat = np.zeros(len(spread)), np.eye(len(spread))
        sides = [
            size_ridge(spread[:, s], np.abs(errors[s]), ones[s], *flat) for s in (errors < 0, errors > 0)
        ]
        if horizon == 1:
            columns.append([np.sqrt(np.mean(x**2, axis=1)) for x in (centre / unit, spread, spread)])
        columns.append([b, *sides])
    return [
        {
            name: tuple(float(f"{x:.2g}") if i == 0 else round(x, 2) + 0.0 for i, x in enumerate(row))
            for name, row in zip(names, np.array(table).T.tolist(), strict=False)
        }
        for names, table in zip(
            (priors.CENTRE, priors.BELOW, priors.ABOVE), zip(*columns, strict=True), strict=True
        )
    ]


def main() -> None:
    effects = calendar()
    priors.CALENDAR.update(effects)
    heads = ("_MEASURED", "CENTRE: Table", "_BELOW: Table", "_ABOVE: Table")
    text = "".join(
        f"{head} = {{\n" + "".join(f'    "{name}": {row},\n' for name, row in table.items()) + "}\n"
        for head, table in zip(heads, (effects, *weights()), strict=True)
    )
    file = Path(priors.__file__)
    source = re.sub(r"(?s)(?<=script: start\n).*(?=# Made by)", text, file.read_text(encoding="utf-8"))
    file.write_text(source, encoding="utf-8")
    print(text)
