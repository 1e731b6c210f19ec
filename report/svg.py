"""Charts as SVG for the report.

The shapes stretch with the page while the labels, placed in percent, keep their size, so one drawing
serves a phone and a desktop. Colours are CSS classes, so that it follows the reader's dark mode.
"""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape

from ..drawing.marks import Band, Boxes, Chart, Dots, Line, Mark, Rule, Vector, numbers
from .ticks import MAX_TICKS, MAX_UPRIGHT_TICKS, ticks

#: Shapes lie on a grid of this many steps each way.
GRID = 1000
PIXELS_PER_CHARACTER = 6.6


@dataclass(frozen=True)
class _Frame:
    """Maps data to the grid, whose y runs downwards."""

    x_limits: tuple[float, float]
    y_limits: tuple[float, float]

    def x(self, values: Vector) -> Vector:
        low, high = self.x_limits
        return np.clip((values - low) / (high - low), -1, 2) * GRID

    def y(self, values: Vector) -> Vector:
        low, high = self.y_limits
        return np.clip((high - values) / (high - low), -1, 2) * GRID


def svg(chart: Chart) -> Markup:
    """Return a chart's legend and drawing."""
    frame = _Frame(chart.limits("x"), chart.limits("y"))
    x_ticks = [(_percent(frame.x(numbers(at))), text) for at, text in ticks(chart.x, *frame.x_limits)]
    upright = ticks(chart.y, *frame.y_limits, MAX_TICKS if chart.square else MAX_UPRIGHT_TICKS)
    y_ticks = [(_percent(frame.y(numbers(at))), text) for at, text in upright]
    grid = [f'<line x2="100%" y1="{y}" y2="{y}"/>' for y, _ in y_ticks if not chart.y.names]
    grid += [f'<line y2="100%" x1="{x}" x2="{x}"/>' for x, _ in x_ticks if chart.y.names or chart.square]
    labels = [f'<text x="-7" y="{y}" dy="4" text-anchor="end">{escape(text)}</text>' for y, text in y_ticks]
    labels += [f'<text x="{x}" y="100%" dy="16">{escape(text)}</text>' for x, text in x_ticks]
    if chart.x.label:
        labels.append(f'<text x="50%" y="100%" dy="32">{escape(chart.x.label)}</text>')
    margin = 12 + PIXELS_PER_CHARACTER * max((len(text) for _, text in y_ticks), default=0)
    return Markup(
        f'<div class="legend">{"".join(map(_legend_entry, chart.marks))}</div>'
        f'<div class="plot{" square" * chart.square}{" labelled" * bool(chart.x.label)}" '
        f'style="margin-left:{margin:.0f}px"><svg role="img" aria-label="{escape(chart.title)}">'
        f'<g class="grid">{"".join(grid)}<line x2="100%" y1="100%" y2="100%"/></g>{"".join(labels)}'
        f'<svg viewBox="0 0 {GRID} {GRID}" preserveAspectRatio="none">'
        f"{''.join(_shape(mark, frame) for mark in chart.marks)}</svg>"
        f"{''.join(_dots(mark, frame) for mark in chart.marks if isinstance(mark, Dots))}</svg></div>"
    )


def sparkline(values: Vector) -> Markup:
    """Return a line without axes, for a row of a table."""
    spread = float(np.ptp(values)) or 1
    path = _points(np.arange(len(values), dtype=np.float64), 99 * (values.max() - values) / spread)
    return Markup(
        f'<svg class="spark" viewBox="0 0 {max(1, len(values) - 1)} 99" preserveAspectRatio="none" '
        f'aria-hidden="true"><path class="line" d="M{path}"/></svg>'
    )


def _shape(mark: Mark, frame: _Frame) -> str:
    match mark:
        case Line():
            path = _curve(frame.x(mark.x), frame.y(mark.y))
            return f'<path class="line {mark.colour}" d="{path}"/>'
        case Band():
            known = np.isfinite(mark.low + mark.high)
            x = frame.x(mark.x[known])
            upper = _points(*_thinned(x, frame.y(mark.high[known])))
            lower = _points(*_thinned(x[::-1], frame.y(mark.low[known])[::-1]))
            return _area(mark, f"M{upper} {lower}Z" if known.any() else "")
        case Boxes():
            edges = np.column_stack(
                [frame.x(mark.left), frame.y(mark.bottom), frame.x(mark.right), frame.y(mark.top)]
            )
            edges = edges[np.isfinite(edges).all(axis=1)]
            # However narrow, a box stays visible.
            boxes = (
                f"M{x0:.0f} {y0:.0f}H{max(x1, x0 + 2):.0f}V{y1:.0f}H{x0:.0f}Z" for x0, y0, x1, y1 in edges
            )
            return _area(mark, "".join(boxes))
        case Rule():
            at = numbers(mark.at)
            path = f"M{frame.x(at):.0f} 0V{GRID}" if mark.axis == "x" else f"M0 {frame.y(at):.0f}H{GRID}"
            return f'<path class="line rule {mark.colour}" d="{path}"/>'
    return ""


def _area(mark: Band | Boxes, path: str) -> str:
    return f'<path class="area {mark.colour}" opacity="{mark.opacity}" d="{path}"/>'


def _dots(mark: Dots, frame: _Frame) -> str:
    """Dots lie outside the stretched drawing, so that they stay round."""
    return "".join(
        f'<circle class="{mark.colour}" cx="{_percent(x)}" cy="{_percent(y)}" r="4.5"/>'
        for x, y in zip(frame.x(mark.x), frame.y(mark.y), strict=True)
        if np.isfinite(x + y)
    )


def _legend_entry(mark: Mark) -> str:
    if not mark.label:
        return ""
    opacity = f' style="opacity:{mark.opacity + 0.08:.2f}"' if isinstance(mark, Band | Boxes) else ""
    key = f'<i class="key-{type(mark).__name__.lower()} {mark.colour}"{opacity}></i>'
    return f"<span>{key}{escape(mark.label)}</span>"


def _curve(x: Vector, y: Vector) -> str:
    known = np.flatnonzero(np.isfinite(y))
    stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    return "".join(f"M{_points(*_thinned(x[rows], y[rows]))}" for rows in stretches if len(rows))


def _thinned(x: Vector, y: Vector) -> tuple[Vector, Vector]:
    """Keep the lowest and highest point in each column of the grid, so that no spike is lost."""
    if len(x) <= 2 * GRID:
        return x, y
    column = np.round(x)
    order = np.lexsort((y, column))
    starts = np.flatnonzero(np.diff(column[order], prepend=np.nan))
    kept = np.unique(np.concatenate([order[starts], order[starts - 1], [0, len(x) - 1]]))
    return x[kept], y[kept]


def _points(x: Vector, y: Vector) -> str:
    return " ".join(map(str, np.column_stack([x, y]).round().astype(int).ravel().tolist()))


def _percent(position: Vector) -> str:
    return f"{100 * position / GRID:.1f}%"
