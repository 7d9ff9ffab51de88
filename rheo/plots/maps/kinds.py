"""The Wi-Re-Cf maps. Error bars are one standard uncertainty."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.tri import Triangulation

from fits.linear import Array
from rheo.errors import DataError, UsageError
from rheo.plots.maps import axes as map_axes
from rheo.plots.maps.geometry import colour_levels, is_drawable, prandtl_karman, prandtl_karman_view
from rheo.plots.maps.mesh import contour_mesh
from rheo.plots.style import COLOUR_MAP, FONT_SIZE, GREY, Style, axes_or_new, series_style
from rheo.readers.results import ResultPoint, Results, read_points
from rheo.record import grouped

_WI_LABELS = {"Wi": r"$Wi = \lambda\dot\gamma_w$", "Wi_bulk": r"$Wi_\mathrm{bulk} = 8\lambda V/D$"}
_ON_FRICTION_AXES = ("Re", "Cf", "Re_u", "Cf_u")
_HOLLOW = {"marker": "o", "color": "#444444", "markerfacecolor": "white"}


def plot_friction(results: Results, ax: Axes | None = None, *, pipe: str | None = None) -> Axes:
    """Draw Cf against Re: a series for each test, or for each pipe if there are several.

    Parameters
    ----------
    results
        As for :func:`draw_maps`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure one column wide.
    pipe : str, optional
        Show only the pipe of this name.

    Returns
    -------
    matplotlib.axes.Axes
    """
    points, axes = _select(results, pipe), axes_or_new(ax)
    map_axes.friction_axes(axes, points)
    for label, style, members in _series(points):
        _draw(axes, _columns(members, *_ON_FRICTION_AXES), label, style)
        _join_one_test(axes, members, style["color"], map_axes.unprojected)
    _legend(axes, grow=ax is None)
    return axes


def plot_wi_points(
    results: Results,
    ax: Axes | None = None,
    *,
    pipe: str | None = None,
    quantity: str = "Wi",
    limits: tuple[float, float] | None = None,
) -> Axes:
    """Draw Cf against Re, each point coloured by its Weissenberg number.

    Parameters
    ----------
    results, ax, pipe
        As for :func:`plot_friction`.
    quantity : {"Wi", "Wi_bulk"}
    limits : (float, float), optional
        A range for the colour scale to cover, so that several panels can share one. It is
        widened to hold every point.

    Returns
    -------
    matplotlib.axes.Axes
    """
    points, axes = _select(results, pipe, quantity), axes_or_new(ax)
    levels = colour_levels([*_known(points, quantity), *(limits or ())])
    _colour_bar(axes, _coloured_points(axes, points, quantity, levels), quantity)
    _legend(axes, grow=ax is None)
    return axes


def plot_wi_contours(
    results: Results,
    ax: Axes | None = None,
    *,
    pipe: str | None = None,
    quantity: str = "Wi",
    limits: tuple[float, float] | None = None,
) -> Axes:
    """Draw filled contours of the Weissenberg number, only between neighbouring points.

    Parameters
    ----------
    results, ax, pipe, quantity, limits
        As for :func:`plot_wi_points`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    points, axes = _select(results, pipe, quantity), axes_or_new(ax)
    levels = colour_levels([*_known(points, quantity), *(limits or ())])
    mesh = contour_mesh(points, quantity)
    colours = _coloured_points(axes, points, quantity, levels, on_contours=mesh is not None)
    if mesh is None:
        axes.plot([], [], " ", label="Too few neighbours for contours")
    else:
        # Interpolated between logarithms, as the axes are, whatever their limits become.
        on_axes = axes.transLimits + axes.transAxes
        grid = Triangulation(np.log10(mesh.Re), np.log10(mesh.Cf), mesh.triangles)
        shared: Style = {"levels": levels, "transform": on_axes, "zorder": 1}
        colours = axes.tricontourf(grid, mesh.value, cmap=COLOUR_MAP, **shared)
        axes.tricontour(grid, mesh.value, colors="white", linewidths=0.3, alpha=0.6, **shared)
    _colour_bar(axes, colours, quantity)
    _legend(axes, grow=ax is None)
    return axes


def plot_friction_against_wi(
    results: Results, ax: Axes | None = None, *, pipe: str | None = None, quantity: str = "Wi_bulk"
) -> Axes:
    """Draw Cf against the Weissenberg number, with the series of :func:`plot_friction`.

    Parameters
    ----------
    results, ax, pipe
        As for :func:`plot_friction`.
    quantity : {"Wi_bulk", "Wi"}

    Returns
    -------
    matplotlib.axes.Axes
    """
    points = [p for p in _select(results, pipe, quantity) if getattr(p, quantity) is not None]
    axes = axes_or_new(ax)
    axes.set_yscale("log")
    for label, style, members in _series(points):
        columns = _columns(members, quantity, "Cf", f"{quantity}_u", "Cf_u")
        _draw(axes, columns, label, style)
    cf = _known(points, "Cf")
    axes.set(xlim=(0, 1.03 * axes.get_xlim()[1]), ylim=(min(cf) / 1.2, max(cf) * 1.2))
    map_axes.round_log_ticks(axes.yaxis, 7)
    map_axes.frame(axes, points, _WI_LABELS[quantity], map_axes.CF_LABEL)
    _legend(axes, grow=ax is None)
    return axes


def plot_prandtl_karman(
    results: Results, ax: Axes | None = None, *, pipe: str | None = None
) -> Axes:
    """Draw 1/sqrt(Cf) against Re sqrt(Cf), where the Newtonian line and Virk's are straight.

    Parameters
    ----------
    results, ax, pipe
        As for :func:`plot_friction`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    points, axes = _select(results, pipe), axes_or_new(ax)
    lines, x_limits, y_limits = prandtl_karman_view(points)
    axes.set(xscale="log", xlim=x_limits, ylim=y_limits)
    map_axes.round_log_ticks(axes.xaxis, 5)
    map_axes.draw_lines(axes, points, lines, prandtl_karman)
    for label, style, members in _series(points):
        re, cf, re_u, cf_u = _columns(members, *_ON_FRICTION_AXES)
        x, y = prandtl_karman(re, cf)
        x_u, y_u = x * np.hypot(re_u / re, cf_u / cf / 2), y * cf_u / cf / 2
        _draw(axes, (x, y, x_u, y_u), label, style)
        _join_one_test(axes, members, style["color"], prandtl_karman)
    map_axes.frame(axes, points, r"$Re\,\sqrt{C_f}$", r"$1/\sqrt{C_f}$")
    _legend(axes, grow=ax is None)
    return axes


def _select(results: Results, pipe: str | None, quantity: str | None = None) -> list[ResultPoint]:
    if quantity is not None and quantity not in _WI_LABELS:
        raise UsageError(f"quantity must be 'Wi' or 'Wi_bulk', not {quantity!r}.")
    points = read_points(results)
    pipes = list(dict.fromkeys(point.pipe for point in points))
    if pipe is not None and pipe not in pipes:
        raise UsageError(f"No pipe is named {pipe!r}; there are {', '.join(map(repr, pipes))}.")
    points = [point for point in points if pipe in (None, point.pipe) and is_drawable(point)]
    if not points:
        raise DataError("No point has both Re and Cf above zero, so there is nothing to draw.")
    if quantity is not None and not _known(points, quantity):
        raise DataError(f"No point has {quantity}, which needs a relaxation time.")
    return points


def _known(points: Sequence[ResultPoint], key: str) -> list[float]:
    return [getattr(point, key) for point in points if getattr(point, key) is not None]


def _columns(points: Sequence[ResultPoint], *keys: str) -> list[Array]:
    return [np.array([getattr(point, key) or 0.0 for point in points]) for key in keys]


def _series(points: Sequence[ResultPoint]) -> list[tuple[str | None, Style, list[ResultPoint]]]:
    """Label, style and members of each series. Baselines are hollow."""
    by_pipe = len({point.pipe for point in points}) > 1
    series: list[tuple[str | None, Style, list[ResultPoint]]] = []
    if baselines := [point for point in points if point.baseline]:
        names = {point.test for point in baselines}
        name = names.pop() if len(names) == 1 and not by_pipe else ""
        series.append((map_axes.short(name) or "Baseline", _HOLLOW, baselines))
    others = (point for point in points if not point.baseline)
    for index, members in enumerate(grouped(others, lambda p: p.pipe if by_pipe else p.test)):
        label = map_axes.pipe_name(members[0]) if by_pipe else map_axes.short(members[0].test)
        series.append((label or None, series_style(index), members))
    return series


def _draw(ax: Axes, columns: Sequence[Array], label: str | None, style: Style) -> None:
    x, y, x_u, y_u = columns
    ax.errorbar(
        x,
        y,
        xerr=x_u if x_u.any() else None,
        yerr=y_u if y_u.any() else None,
        label=label,
        linestyle="none",
        markersize=3.0 if len(x) < 100 else 2.2,
        markeredgewidth=0.5,
        elinewidth=0.6,
        zorder=3,
        **style,
    )


def _legend(ax: Axes, grow: bool) -> None:
    """Error bars are named, since those of a few percent hide behind their markers."""
    if any(getattr(c, "has_xerr", False) or getattr(c, "has_yerr", False) for c in ax.containers):
        ax.errorbar([], [], fmt="+", color="#222222", markeredgewidth=0.6, label="±1σ bars")
    map_axes.legend_below(ax, grow)


def _join_one_test(
    ax: Axes, points: Sequence[ResultPoint], colour: str, project: map_axes.Projection
) -> None:
    """A faint line leads the eye along a test, if it is one sweep through distinct flows."""
    re, cf = _columns(sorted(points, key=lambda point: point.Re or 0.0), "Re", "Cf")
    one_test = len({(point.pipe, point.test) for point in points}) == 1
    if one_test and points[0].test and not points[0].baseline and (re[1:] > 1.03 * re[:-1]).all():
        ax.plot(*project(re, cf), color=colour, linewidth=0.6, alpha=0.5, zorder=2)


def _coloured_points(
    ax: Axes, points: Sequence[ResultPoint], quantity: str, levels: Array, on_contours: bool = False
) -> ScalarMappable:
    map_axes.friction_axes(ax, points)
    known = [point for point in points if getattr(point, quantity) is not None]
    for label, style, baseline in (
        ("Baseline", _HOLLOW, True),
        ("No relaxation time", {"marker": "x", "color": GREY}, False),
    ):
        others = [p for p in points if getattr(p, quantity) is None and p.baseline == baseline]
        if others:
            _draw(ax, _columns(others, *_ON_FRICTION_AXES), label, style)
    re, cf, re_u, cf_u, values = _columns(known, *_ON_FRICTION_AXES, quantity)
    _draw(ax, (re, cf, re_u, cf_u), None, {"color": "#222222"})
    size = (11 if on_contours else 16) / (1 if len(known) < 100 else 2)
    if on_contours:  # a dark ring round a light one shows on every colour
        ax.scatter(re, cf, s=1.9 * size, color="#222222", linewidths=0, zorder=3)
    return ax.scatter(
        re,
        cf,
        c=values,
        s=size,
        cmap=COLOUR_MAP,
        norm=Normalize(levels[0], levels[-1]),
        edgecolors="white" if on_contours else "#222222",
        linewidths=0.5,
        zorder=4,
    )


def _colour_bar(ax: Axes, colours: ScalarMappable, quantity: str) -> None:
    bar = ax.figure.colorbar(colours, ax=ax, pad=0.02, aspect=24)
    bar.set_label(_WI_LABELS[quantity], fontsize=FONT_SIZE)
    bar.ax.tick_params(labelsize=FONT_SIZE - 1, width=0.6, length=2)
    bar.ax.spines["outline"].set_linewidth(0.6)
