"""The liquid's width along its axis and over time, in which beads show as streaks."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from rheo.analyses.filament.result import SpaceTime
from rheo.plots import style

_RANGE = 300  # of the widths that get a colour of their own


def space_time_figure(picture: SpaceTime, unit: str, window: tuple[float, float] | None) -> Figure:
    figure = style.new_figure(1.5 * style.COLUMN_WIDTH, 3.2)
    ax, time = figure.add_subplot(), 1e3 * picture.time
    scale, name = (1e3, "mm") if unit == "m" else (1, unit)
    width = np.ma.masked_less_equal(scale * picture.width.T, 0)
    widest = float(np.max(width.filled(0))) or 1.0
    colours = LogNorm(widest / _RANGE, widest)
    mesh = ax.pcolormesh(time, scale * picture.place, width, norm=colours, cmap=style.COLOUR_MAP)
    ax.plot(time, scale * picture.neck, ".", color=style.VERMILION, ms=1.5, label="measured here")
    for end, label in zip(window or (), ("fitted window", None), strict=False):
        ax.axvline(1e3 * end, color="black", lw=0.6, ls="--", label=label)
    ax.invert_yaxis()
    style.label_axes(ax, "Time [ms]", f"Place along the axis [{name}]")
    bar = figure.colorbar(mesh)
    style.label_axes(bar.ax, "", f"Width [{name}]")
    figure.legend(loc="outside upper left", ncols=2, frameon=False, fontsize=style.FONT_SIZE - 1)
    return figure
