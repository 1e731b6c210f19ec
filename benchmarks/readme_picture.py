"""Draw the README's picture: MARST's split of the price of Brent into a trend and a bubble."""

from pathlib import Path

import matplotlib.pyplot as plt
from arch.data import crude
from matplotlib.figure import Figure

from foreshock.core import Marst

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "trend-and-bubble.png"
PRICE, TREND, ABOVE, BELOW = "#1b2733", "#1f6fb2", "#f2b07e", "#c9d6e2"


def draw() -> Figure:
    """Shade the bubble, which is the distance between the price and its trend."""
    price = crude.load()["Brent"]["2000":]
    fit = Marst(1, 1).fit(price)
    trend, bubble = fit.trend, fit.bubble

    figure, axes = plt.subplots(figsize=(9, 2.7), layout="constrained")
    axes.plot(price, color=PRICE, linewidth=1.2, label="price")
    axes.plot(trend, color=TREND, linewidth=2, label="trend")
    for side, colour, label in ((bubble > 0, ABOVE, "bubble"), (bubble < 0, BELOW, "negative bubble")):
        axes.fill_between(
            trend.index, trend, trend + bubble, side, interpolate=True, color=colour, linewidth=0, label=label
        )

    peak = bubble.idxmax()
    split = f"{peak:%B %Y}: {price[peak]:.0f} = trend {trend[peak]:.0f} + bubble {bubble[peak]:.0f}"
    axes.annotate(split, (peak, price[peak]), (8, 2), textcoords="offset points")
    axes.set_title("Brent crude oil, split by MARST into a trend and a bubble", loc="left")
    axes.set(ylabel="dollars a barrel", ylim=(0, 150), xmargin=0.01)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
    return figure


if __name__ == "__main__":
    draw().savefig(PICTURE, dpi=150)
