"""Small pieces for figures of measured series: error bars, legends, grids and the parity line."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rheo.plots.maps.axes import round_log_ticks
from rheo.plots.maps.geometry import Array
from rheo.plots.style import FONT_SIZE, GREY, Style, new_figure

_Column = ArrayLike | Sequence[float | None]

_MARKERS_ONLY: Style = {"linestyle": "none", "markersize": 3, "linewidth": 0.9}
_PANEL_WIDTH, _PANEL_HEIGHT, _GRID_COLUMNS = 2.4, 2.1, 3


def values(items: Sequence[object], name: str) -> Array:
    """One attribute of each item, with NaN, which is not drawn, for None."""
    return np.array([getattr(item, name) for item in items], dtype=float)


def draw_points(
    ax: Axes,
    x: _Column,
    y: _Column,
    y_u: _Column | None = None,
    x_u: _Column | None = None,
    **style: Any,
) -> None:
    """Markers with bars of one standard uncertainty. Long bars do not stretch the axes."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    (line,) = ax.plot(x, y, **_MARKERS_ONLY | style)
    view = ax.dataLim.frozen()
    x_u, y_u = (None if u is None else np.nan_to_num(np.asarray(u, float)) for u in (x_u, y_u))
    ax.errorbar(x, y, y_u, x_u, fmt="none", ecolor=line.get_color(), elinewidth=0.5)
    ax.dataLim = view
    ax.autoscale_view()


def draw_parity(ax: Axes) -> None:
    """Equal limits and the line of agreement; call it after the points."""
    limits = (*ax.get_xlim(), *ax.get_ylim())
    ends = min(limits), max(limits)
    ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=0)
    ax.set(xlim=ends, ylim=ends)


def log_axes(ax: Axes, which: str = "xy") -> None:
    for name in which:
        getattr(ax, f"set_{name}scale")("log")
        round_log_ticks(getattr(ax, f"{name}axis"), 5 if name == "x" else 6)


def thin_ticks(ax: Axes) -> None:
    """For a panel a third of a page wide."""
    if ax.get_xscale() == "log":
        round_log_ticks(ax.xaxis, 3)


def small_legend(ax: Axes) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=FONT_SIZE - 1.5, frameon=False, handlelength=1.6, labelspacing=0.3)


def shared_legend(figure: Figure, source: Axes, columns: int) -> None:
    """One legend under all the panels, from the entries of one of them."""
    figure.legend(
        *source.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=columns,
        fontsize=FONT_SIZE - 1.5,
        frameon=False,
    )


def panel_grid(count: int) -> tuple[Figure, list[Axes]]:
    """Panels two columns wide, or one column wide for a single panel."""
    columns = min(count, _GRID_COLUMNS)
    rows = math.ceil(count / columns)
    figure = new_figure(_PANEL_WIDTH * columns, _PANEL_HEIGHT * rows + 0.4)
    if count == 1:
        figure = new_figure()
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
