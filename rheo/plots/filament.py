"""Evidence for a relaxation time: the thinning on a log scale, and frames with their edges."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rheo.output.numbers import with_uncertainty
from rheo.plots import style
from rheo.stages.filament_result import Drop, FilamentResult, Snapshot

_DIAMETER_AXES = {"m": (1e6, "$D$ [µm]"), "px": (1.0, "$D$ [px]"), "D0": (1.0, "$D/D_0$")}
_RASTER_ABOVE = 2000  # points; more would bloat a vector file
_MAX_LABELLED_DROPS = 4


def plot_thinning(result: FilamentResult, ax: Axes | None = None) -> Axes:
    """Diameter against time on a log scale, with each drop's window and fitted line."""
    ax = style.axes_or_new(ax)
    scale, label = _DIAMETER_AXES[result.diameter_unit]
    shown = _worth_showing(result)
    _plot_points(ax, result, 1e3 * result.time, scale * result.diameter, shown)
    fitted = [drop for drop in result.drops if drop.window]
    for drop in fitted:
        named = len(fitted) <= _MAX_LABELLED_DROPS
        _plot_fit(ax, drop, scale, _value(drop) if named else "")
    if len(fitted) > 1:
        ax.plot([], [], " ", label=f"mean {_value(result)}")
    if not fitted:
        ax.plot([], [], " ", label="no exponential regime")
    if (shown & np.isfinite(result.diameter)).any():
        _log_scale(ax)
    style.label_axes(ax, "$t$ [ms]", label, style.plain(Path(result.file).absolute().name[-55:]))
    ax.legend(fontsize=style.FONT_SIZE - 1, loc="lower left", frameon=len(fitted) > 1)
    return ax


def plot_extensional_viscosity(result: FilamentResult, ax: Axes | None = None) -> Axes:
    """Apparent extensional viscosity against Hencky strain; needs a surface tension."""
    ax = style.axes_or_new(ax)
    strain, viscosity = result.hencky_strain, result.extensional_viscosity
    if strain is not None and viscosity is not None and np.isfinite(viscosity).any():
        _plot_points(ax, result, strain, viscosity, strain > np.nanmin(strain) + 0.5)
        _log_scale(ax)
        ax.legend(fontsize=style.FONT_SIZE - 1, frameon=False)
    style.label_axes(ax, r"Hencky strain $2\ln(D_0/D)$", r"Apparent $\eta_E$ [Pa·s]")
    return ax


def extension_figure(result: FilamentResult) -> Figure:
    figure = style.new_figure()
    plot_extensional_viscosity(result, figure.add_subplot())
    return figure


def filament_figure(result: FilamentResult) -> Figure:
    """The thinning, the fit's residuals and, for footage, a strip of frames."""
    heights = [2.4] + [0.7] * bool(result.used.any()) + [0.85] * bool(result.snapshots)
    figure = style.new_figure(height=sum(heights) + 0.4)
    grid = figure.add_gridspec(len(heights), height_ratios=heights)
    thinning = plot_thinning(result, figure.add_subplot(grid[0]))
    if result.used.any():
        _plot_residuals(figure.add_subplot(grid[1], sharex=thinning), result)
        thinning.set_xlabel("")
        thinning.tick_params(labelbottom=False)
    if result.snapshots:
        strip = figure.add_subfigure(grid[-1]).subplots(1, len(result.snapshots), squeeze=False)
        for ax, snapshot in zip(strip[0], result.snapshots, strict=True):
            _plot_snapshot(ax, snapshot)
    return figure


def _worth_showing(result: FilamentResult) -> np.ndarray:
    """All but most of a long, still lead-in."""
    shown = np.ones(result.frames, dtype=bool)
    if result.drops:
        first = result.drops[0]
        during = (result.time >= first.start) & (result.time <= first.end)
        diameter = np.nan_to_num(result.diameter[during])
        moving = result.time[during][diameter >= 0.85 * diameter.max()][-1]
        shown = result.time >= moving - 0.5 * max(first.end - moving, 20 / result.fps)
    return shown


def _plot_points(
    ax: Axes, result: FilamentResult, x: np.ndarray, y: np.ndarray, shown: np.ndarray
) -> None:
    dense = np.count_nonzero(shown) > _RASTER_ABOVE
    for rows, colour, label in (
        (shown & ~result.used, style.GREY, "measured"),
        (result.used, style.BLUE, "fitted"),
    ):
        if rows.any():
            ax.plot(x[rows], y[rows], "o", ms=2, mew=0, color=colour, label=label, rasterized=dense)


def _line(drop: Drop, time: np.ndarray) -> np.ndarray:
    assert drop.window and drop.window_diameter and drop.relaxation_time
    return drop.window_diameter[0] * np.exp(-(time - drop.window[0]) / (3 * drop.relaxation_time))


def _around(drop: Drop) -> np.ndarray:
    """The window and a little on either side, to show where the data leave the line."""
    assert drop.window
    start, end = drop.window
    return np.array([start, end]) + 0.25 * (end - start) * np.array([-1, 1])


def _plot_fit(ax: Axes, drop: Drop, scale: float, label: str) -> None:
    time = _around(drop)
    ax.axvspan(*(1e3 * np.array(drop.window)), color=style.BLUE, alpha=0.1, lw=0)
    ax.plot(1e3 * time, scale * _line(drop, time), color=style.VERMILION, lw=0.8, label=label)


def _plot_residuals(ax: Axes, result: FilamentResult) -> None:
    percent = np.full(result.frames, np.nan)
    for drop in result.drops:
        if drop.window:
            start, end = _around(drop)
            near = (result.time >= start) & (result.time <= end)
            percent[near] = 100 * (result.diameter[near] / _line(drop, result.time[near]) - 1)
    _plot_points(ax, result, 1e3 * result.time, percent, np.isfinite(percent))
    ax.axhline(0, color=style.VERMILION, lw=0.8)
    limit = max(2 * np.abs(percent[result.used]).max(), 1)
    ax.set_ylim(-limit, limit)
    style.label_axes(ax, "$t$ [ms]", "Off line [%]")


def _plot_snapshot(ax: Axes, snapshot: Snapshot) -> None:
    ax.imshow(snapshot.pixels, cmap="gray", vmin=0, vmax=255)
    ax.set_autoscale_on(False)
    if len(snapshot.neck):
        # Marks that point at each edge from outside leave a thin thread visible between them.
        across = snapshot.neck[1] - snapshot.neck[0]
        reach = 0.12 * max(snapshot.pixels.shape) * across / (np.hypot(*across) or 1)
        for end, outwards in zip(snapshot.neck, (-reach, reach), strict=True):
            mark = np.array([end, end + outwards])
            ax.plot(*mark.T, color=style.VERMILION, lw=1.2, solid_capstyle="butt")
    ax.set_title(f"{1e3 * snapshot.time:.4g} ms", fontsize=style.FONT_SIZE - 2, pad=2)
    ax.set_axis_off()


def _log_scale(ax: Axes) -> None:
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    if high > 3 * low:
        ax.yaxis.set_minor_formatter(NullFormatter())


def _value(fit: Drop | FilamentResult) -> str:
    return f"λ = {with_uncertainty(fit.relaxation_time, fit.relaxation_time_u, 1e3)} ms"
