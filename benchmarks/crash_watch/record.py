"""The record on the IMF's prices from 2015, against the rivals, with the worst cases by name."""

import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.core.crashes.constants import WEIGHTS
from foreshock.core.crashes.event import HIGH, LEVELS, MONTHS, levels_of
from foreshock.core.crashes.watch import watch_crash
from support.data import data_file

from ..commodities import prices
from ..track_record.scored import BOOTSTRAP_DRAWS, Saved, Tables
from ..verdicts.episodes import booms_called
from .months import FIRST_SCORED, fell, lowest

PLOT = Path(__file__).resolve().parents[2] / "docs" / "records" / "crash-calibration.png"
CLASSES = (0, 0.05, 0.1, 0.15, 0.3, 0.5, 1)
WORST = 5


def watched(table: pd.DataFrame) -> pd.DataFrame:
    """Return each model's probability and the outcome, by origin and series."""
    found = {}
    for name, column in table.items():
        price = column.dropna()
        models = {model: watch_crash(price, model)["probability"] for model in WEIGHTS}
        found[name] = pd.DataFrame(models).assign(fell=fell(price), lowest=lowest(price))
    return pd.concat(found, names=["series", "origin"]).swaplevel().sort_index()


@functools.cache
def imf_watched() -> pd.DataFrame:
    return watched(prices())


def since_2015() -> pd.DataFrame:
    return imf_watched().loc[FIRST_SCORED:].dropna()


def ratio(above: pd.Series, below: pd.Series) -> tuple[float, float, float]:
    """Return the ratio of two sums, and its 90 % interval.

    Booms come together and outcomes overlap, so blocks of 24 months are resampled, for all series at once.
    """
    sums = pd.DataFrame({"above": above, "below": below}).astype(float).groupby("origin").sum()
    sums = sums.resample("ME").sum().to_numpy()
    months = len(sums)
    starts = np.random.default_rng(0).integers(months, size=(BOOTSTRAP_DRAWS, -(-months // MONTHS), 1))
    drawn = sums[((starts + np.arange(MONTHS)) % months).reshape(BOOTSTRAP_DRAWS, -1)[:, :months]].sum(axis=1)
    with np.errstate(invalid="ignore"):
        low, high = np.nanpercentile(drawn[:, 0] / drawn[:, 1], [5, 95])
    return sums[:, 0].sum() / sums[:, 1].sum(), low, high


def cell(above: pd.Series, below: pd.Series) -> str:
    return "{:.1f} ({:.0f} to {:.0f})".format(*100 * np.array(ratio(above, below)))


def skill(months: pd.DataFrame, model: str, rival: str = "base_rate") -> str:
    """Return the share of the rival's Brier score that the model saves, in percent."""
    ours, theirs = ((months[name] - months["fell"]) ** 2 for name in (model, rival))
    return cell(theirs - ours, theirs)


def by_class(months: pd.DataFrame, classes: object, describe: Callable = cell) -> pd.DataFrame:
    rows = {}
    for name in pd.Categorical(classes).categories:
        inside = pd.Series(np.asarray(classes == name), months.index)
        rows[name] = {
            "share of months": describe(inside, inside | True),
            "said": 100 * months["ensemble"][inside].mean(),
            "fell": describe(months["fell"] * inside, inside),
        }
    return pd.DataFrame(rows).T


def peaks() -> str:
    """Return how many peaks from 2015 were rated high in the year up to them."""
    high = imf_watched()["ensemble"].unstack()[prices().columns] >= HIGH
    called = {
        day: booms_called(prices(), high[:day]) for day in high[str(int(FIRST_SCORED) - 1) :].index[11:]
    }
    counts = pd.DataFrame(
        {"called": map(sum, called.values()), "all": map(len, called.values())}, list(called)
    )
    counts = counts.diff().dropna().rename_axis("origin")
    return (
        f"{counts['called'].sum():.0f} of {counts['all'].sum():.0f}: {cell(counts['called'], counts['all'])}"
    )


def _spells(months: pd.DataFrame, flags: pd.Series) -> list[pd.DataFrame]:
    """Return each series' flagged months, as one spell while they are at most a year apart."""
    found = []
    for _, own in months[flags].reset_index().groupby("series"):
        found += [spell for _, spell in own.groupby((own["origin"].diff().dt.days > 366).cumsum())]
    return found


def _named(rows: list[pd.Series]) -> pd.DataFrame:
    head = pd.read_excel(data_file("imf/external-data_2025.xls"), engine="calamine", index_col=0, nrows=1)
    return pd.DataFrame(
        {
            "series": f"{row['series']}: {head[row['series']].iloc[0][:40]}",
            "month": f"{row['origin']:%Y-%m}",
            "said": 100 * row["ensemble"],
            "lowest": 100 * row["lowest"],
        }
        for row in rows[:WORST]
    )


def false_alarms(months: pd.DataFrame) -> pd.DataFrame:
    spells = [spell for spell in _spells(months, months["ensemble"] >= HIGH) if not spell["fell"].any()]
    tops = [spell.loc[spell["ensemble"].idxmax()] for spell in spells]
    return _named(sorted(tops, key=lambda row: -row["ensemble"]))


def misses(months: pd.DataFrame) -> pd.DataFrame:
    spells = [spell for spell in _spells(months, months["fell"] == 1) if spell["ensemble"].max() < HIGH]
    tops = [spell.loc[spell["lowest"].idxmin()] for spell in spells]
    return _named(sorted(tops, key=lambda row: row["lowest"]))


def plot(months: pd.DataFrame) -> None:
    import matplotlib.pyplot as plt

    table = by_class(months, pd.cut(months["ensemble"], CLASSES), ratio)
    share, low, high = 100 * np.array(table["fell"].tolist()).T
    figure, axes = plt.subplots(figsize=(5, 3.6), layout="constrained")
    axes.plot([0, 100], [0, 100], color="0.6", linewidth=0.8, label="ideal")
    axes.errorbar(table["said"], share, [share - low, high - share], fmt="o", label="with its 90 % interval")
    axes.set(
        xlabel="probability given, %", ylabel="share followed by a crash, %", xlim=(0, 100), ylim=(0, 100)
    )
    axes.set_title("IMF commodity prices, origins from 2015", loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(PLOT, dpi=100)


def tables(saved: Saved) -> Tables:
    months = since_2015()
    months = months.assign(hindsight=months["fell"].mean())
    origins = months.index.get_level_values("origin")
    calm = months[(origins.year < 2021) | (origins.year > 2022)]
    figures = {
        "origins": f"{origins.min():%Y-%m} to {origins.max():%Y-%m}",
        "months scored": len(months),
        "months without a probability": len(imf_watched().loc[FIRST_SCORED:].dropna(subset="fell"))
        - len(months),
        "fell": cell(months["fell"], months["fell"].notna()),
        "Brier skill over the base rate": skill(months, "ensemble"),
        "over the rate that came true": skill(months, "ensemble", "hindsight"),
        "over volatility alone": skill(months, "ensemble", "volatility"),
        "of volatility alone over the base rate": skill(months, "volatility"),
        "over the base rate, without origins in 2021 and 2022": skill(calm, "ensemble"),
        "peaks rated high in the year up to them": peaks(),
    }
    yield (
        "In percent, with 90 % intervals",
        pd.Series(figures, name="value").rename_axis("figure").reset_index(),
    )
    levels = pd.Categorical(levels_of(months["ensemble"]), LEVELS)
    yield "By level", by_class(months, levels).infer_objects().rename_axis("level").reset_index()
    yield "The worst false alarms: spells rated high that no crash followed", false_alarms(months)
    yield "The worst misses: crashes with no month rated high before them", misses(months)
    plot(months)
