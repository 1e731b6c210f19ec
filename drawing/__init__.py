"""Charts as plain data, which the report turns into SVG and `plot()` into a matplotlib figure."""

from typing import TYPE_CHECKING

from .marks import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure_of(*charts: Chart) -> "Figure":
    """Draw the charts with matplotlib, which is loaded only now."""
    from .pyplot import draw

    return draw(*charts)
