"""What was tried in the model, judged on years held out up to 2014, and then the same inputs from 2015."""

import numpy as np
import pandas as pd
from scipy.special import expit

from foreshock.core.crashes.inputs import MOST_STRETCH, inputs_of

from ..commodities import prices
from ..track_record.scored import Saved, Tables
from .constants import TERMS, VOLATILITY, fitted, held_out
from .costly import costly
from .months import learned_from
from .record import since_2015, skill

OURS = TERMS["ensemble"]
NESTED = {
    "volatility alone": VOLATILITY,
    "and the stretch": OURS[:4],
    "and the share of cheaper months": OURS[:5],
    "and the stretch times recent volatility": OURS,
}
EXTRAS = ("marst_bubble", "bsadf")


def tables(saved: Saved) -> Tables:
    months = learned_from()
    months = months.assign(base_rate=months["fell"].mean())
    rows = {name: skill(months.assign(p=held_out(months, terms)), "p") for name, terms in NESTED.items()}
    table = pd.Series(rows, name="skill").rename_axis("inputs").reset_index()
    yield "Brier skill over the base rate in years held out, up to 2014", table


def costly_tables(saved: Saved) -> Tables:
    extra = saved.scores(costly, learned_from().index.unique("series")).set_index(["origin", "series"])
    # A few wild fits would otherwise decide the weights.
    extra["marst_bubble"] = extra["marst_bubble"].fillna(0).clip(-MOST_STRETCH, MOST_STRETCH)
    extra["bsadf"] = extra["bsadf"].clip(-3, 5)
    terms = {name: pd.DataFrame(inputs_of(p.to_numpy()).terms(), p.index) for name, p in prices().items()}
    later = since_2015().join(pd.concat(terms, names=["series", "origin"]).swaplevel())
    before, later = (t.join(extra, how="inner").dropna(subset=list(EXTRAS)) for t in (learned_from(), later))

    def chances(names: tuple[str, ...]) -> tuple[pd.Series, pd.Series]:
        return held_out(before, names), expit(later[list(names)] @ fitted(before, names))

    before["refitted"], later["refitted"] = chances(OURS)
    for name in EXTRAS:
        before[f"with {name}"], later[f"with {name}"] = chances((*OURS, name))
    before["base_rate"] = before["fell"].mean()
    rows = []
    for span, months in {"held out, up to 2014": before, "from 2015": later}.items():
        drawn = months.dropna(subset="paths")
        drawn = drawn.assign(both=(drawn["paths"] + drawn["refitted"]) / 2)
        rows.append(
            {"origins": span, "months": len(months)}
            | {f"gain from {name}": skill(months, f"with {name}", "refitted") for name in EXTRAS}
            | {"months with paths": len(drawn), "paths said": 100 * np.mean(drawn["paths"])}
            | {"fell": 100 * drawn["fell"].mean()}
            | {f"skill of {name}": skill(drawn, name) for name in ("refitted", "paths", "both")}
        )
    table = pd.DataFrame(rows).set_index("origins").T.rename_axis("figure").reset_index()
    yield (
        "Costly inputs and the forecast's paths, on thinned origins, with the weights refitted on those",
        table,
    )
