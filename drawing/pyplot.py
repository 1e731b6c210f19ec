"""Charts as a matplotlib figure, for `plot()` on the results."""

import math

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .marks import PALETTE, Axis, Band, Boxes, Chart, Dots, Line, Mark, Rule

PANEL_INCHES = (5.5, 3.2)


def draw(*charts: Chart) -> Figure:
    """Draw the charts two abreast, on a new figure that `plt.show()` and `savefig()` accept."""
    columns, rows = min(2, len(charts)), math.ceil(len(charts) / 2)
    figure = plt.figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows), layout="constrained")
    for number, chart in enumerate(charts, start=1):
        _draw_chart(figure.add_subplot(rows, columns, number), chart)
    return figure


def _draw_chart(axes: Axes, chart: Chart) -> None:
    for mark in chart.marks:
        _draw_mark(axes, mark)
    axes.set(xlim=chart.limits("x"), ylim=chart.limits("y"), aspect="equal" if chart.square else "auto")
    axes.set_title(chart.title, loc="left")
    _label(axes.xaxis, chart.x)
    _label(axes.yaxis, chart.y)
    axes.spines[["top", "right"]].set_visible(False)
    if any(mark.label for mark in chart.marks):
        # Inside a chart of roots, the legend's dots would pass for more roots.
        beside = (1.02, 0.8) if chart.square else None
        axes.legend(frameon=False, fontsize="small", loc=beside)


def _draw_mark(axes: Axes, mark: Mark) -> None:
    colour, label = PALETTE[mark.colour], mark.label or None
    match mark:
        case Line():
            axes.plot(mark.x, mark.y, color=colour, label=label, linewidth=1.2)
        case Band():
            axes.fill_between(
                mark.x, mark.low, mark.high, color=colour, label=label, alpha=mark.opacity, linewidth=0
            )
        case Boxes():
            height, width = mark.top - mark.bottom, mark.right - mark.left
            axes.bar(
                mark.left,
                height,
                width,
                mark.bottom,
                align="edge",
                color=colour,
                label=label,
                alpha=mark.opacity,
            )
        case Dots():
            axes.plot(mark.x, mark.y, "o", color=colour, label=label, markersize=5)
        case Rule():
            across = axes.axvline if mark.axis == "x" else axes.axhline
            across(mark.at, color=colour, label=label, linewidth=0.8, linestyle="--")


def _label(drawn: DrawnAxis, axis: Axis) -> None:
    drawn.set_label_text(axis.label)
    if axis.hidden or axis.names:
        drawn.set_ticks(range(len(axis.names)), axis.names)
    elif axis.kind == "date":
        locator = AutoDateLocator()  # type: ignore[no-untyped-call]
        drawn.set_major_locator(locator)
        drawn.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    elif axis.kind == "integer":
        drawn.set_major_locator(MaxNLocator(integer=True))
    elif axis.kind == "percent":
        drawn.set_major_formatter(PercentFormatter(1))
