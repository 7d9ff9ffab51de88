"""Small pieces for figures of measured series: error bars, legends and the parity line."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fits.linear import Array
from rheo.plots.maps.axes import round_log_ticks
from rheo.plots.style import FONT_SIZE, GREY, Style, label_axes
from rheo.record import Record

_Member = TypeVar("_Member")
Styled = list[tuple[list[_Member], Style]]
"""The members of each series, and how they are drawn."""

_Column = ArrayLike | Sequence[float | None]

_MARKERS_ONLY: Style = {"linestyle": "none", "markersize": 3, "linewidth": 0.9}


def values(records: Sequence[Record], name: str) -> Array:
    """One attribute of each record, with NaN, which is not drawn, for None."""
    return np.array([getattr(record, name) for record in records], dtype=float)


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


def draw_fields(ax: Axes, records: Sequence[Record], *names: str, **style: Any) -> None:
    """:func:`draw_points`, given the names of the records' x, y, y_u and x_u."""
    draw_points(ax, *(values(records, name) for name in names), **style)


def draw_zero(ax: Axes) -> None:
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=0)


def draw_parity(ax: Axes, symbol: str) -> None:
    """Equal limits, the line of agreement and the labels; call it after the points."""
    limits = (*ax.get_xlim(), *ax.get_ylim())
    ends = min(limits), max(limits)
    ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=0)
    ax.set(xlim=ends, ylim=ends)
    label_axes(ax, f"Measured {symbol}", f"Predicted {symbol}")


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
