"""The frame of a friction map: logarithmic axes, reference lines, title and legend."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator
from matplotlib.typing import LineStyleType

from fits.linear import Array
from rheo.plots.maps.geometry import ReferenceLine, reference_lines, reynolds_span
from rheo.plots.maps.line_names import name_lines
from rheo.plots.style import FONT_SIZE, VERMILION, label_axes, plain
from rheo.readers.results import ResultPoint

RE_LABEL, CF_LABEL = "$Re$", "$C_f$ (Fanning)"

_INK = "#222222"
_DASHES: dict[str, LineStyleType] = {
    "newtonian": "-",
    "laminar": (0, (1, 1.5)),
    "virk": (0, (5, 2)),
}
_OTHER_WALLS: tuple[LineStyleType, ...] = (
    "-",
    (0, (6, 1, 1, 1)),
    (0, (3, 1, 1, 1, 1, 1)),
    (0, (2, 1)),
)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LEGEND_ROW = 0.135  # inches
_LEGEND_WIDTH, _HANDLE_WIDTH = 58, 5  # characters
_MOST_LEGEND_ENTRIES = 24

Projection = Callable[[Array, Array], tuple[Array, Array]]


def unprojected(re: Array, cf: Array) -> tuple[Array, Array]:
    return re, cf


def friction_axes(ax: Axes, points: Sequence[ResultPoint]) -> None:
    """Cf against Re, with the lines that bound drag reduction."""
    span = reynolds_span(points)
    lines = reference_lines(points, span)
    ax.set(xscale="log", yscale="log", xlim=span)
    cf = np.concatenate([[p.Cf or math.nan for p in points], *(line.Cf for line in lines)])
    margin = max(np.ptp(np.log(cf)) * 0.09, 0.1)
    ax.set_ylim(cf.min() / math.exp(margin), cf.max() * math.exp(margin))
    round_log_ticks(ax.xaxis, 5)
    round_log_ticks(ax.yaxis, 7)
    draw_lines(ax, points, lines, unprojected)
    frame(ax, points, RE_LABEL, CF_LABEL)


def frame(ax: Axes, points: Sequence[ResultPoint], x: str, y: str) -> None:
    pipes = {point.pipe for point in points}
    label_axes(ax, x, y)
    # A fixed height spares matplotlib a search for room, which is a sixth of the drawing time.
    title = "All pipes" if len(pipes) > 1 else pipe_name(points[0])
    ax.set_title(title, loc="left", y=1, fontsize=FONT_SIZE)
    if any(point.synthetic for point in points):
        ax.set_title("synthetic data", loc="right", y=1, fontsize=FONT_SIZE - 1, color=VERMILION)
    ax.tick_params(which="both", direction="in", top=True, right=True, width=0.6)
    for spine in ax.spines.values():
        spine.set_linewidth(0.6)


def draw_lines(
    ax: Axes, points: Sequence[ResultPoint], lines: Sequence[ReferenceLine], project: Projection
) -> None:
    """Each line carries its name, except that several Newtonian lines go in the legend."""
    newtonian = [line.label for line in lines if line.kind == "newtonian"]
    named = []
    for line in lines:
        x, y = project(line.Re, line.Cf)
        (drawn,) = ax.plot(x, y, color=_INK, linewidth=0.9, linestyle=_DASHES[line.kind], zorder=2)
        drawn.set_gid(line.kind)
        if line.kind == "newtonian" and len(newtonian) > 1:
            drawn.set_linestyle(_OTHER_WALLS[newtonian.index(line.label) % len(_OTHER_WALLS)])
            drawn.set_label(line.label)
        else:
            named.append((drawn, line.label))
    places = np.array([(point.Re, point.Cf) for point in points], dtype=float).T
    name_lines(ax, named, np.column_stack(project(*places)))


def legend_below(ax: Axes, grow: bool) -> None:
    """A legend that hides no data; ``grow`` makes the figure taller to hold it."""
    handles, labels = ax.get_legend_handles_labels()
    if not handles:
        return
    left_out = len(labels) - _MOST_LEGEND_ENTRIES
    handles, labels = handles[:_MOST_LEGEND_ENTRIES], labels[:_MOST_LEGEND_ENTRIES]
    columns = _legend_columns(labels)
    ax.legend(
        [handle[0] if isinstance(handle, tuple) else handle for handle in handles],
        labels,
        title=f"The first {len(labels)} of {len(labels) + left_out}" if left_out > 0 else None,
        title_fontsize=FONT_SIZE - 1,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=5.0,
        ncols=columns,
        fontsize=FONT_SIZE - 1.5,
        frameon=False,
        borderpad=0,
        columnspacing=1.0,
        handletextpad=0.4,
        handlelength=1.6,
        labelspacing=0.35,
    )
    if grow and isinstance(figure := ax.figure, Figure):
        rows = math.ceil(len(labels) / columns) + (left_out > 0)
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * rows)


def _legend_columns(labels: Sequence[str]) -> int:
    """The most that fit across the figure; matplotlib fills one column after another."""
    widths = np.array([len(label) + _HANDLE_WIDTH for label in labels])
    for columns in range(min(len(labels), 4), 1, -1):
        if sum(part.max() for part in np.array_split(widths, columns)) <= _LEGEND_WIDTH:
            return columns
    return 1


def short(name: str, length: int = 40) -> str:
    """Users' text cut in the middle, since names often differ only at their ends."""
    half = length // 2
    return plain(name if len(name) <= length else f"{name[: half - 1]}…{name[-half:]}")


def round_log_ticks(axis: Axis, most: int) -> None:
    axis.set_major_locator(_RoundLocator(most))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick_text(axis, value)))
    axis.set_minor_locator(NullLocator())


class _RoundLocator(Locator):
    """Round values on a logarithmic axis, whether it spans a tenth of a decade or seven."""

    def __init__(self, most: int) -> None:
        self.most = most

    def __call__(self) -> list[float]:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        locators: list[Locator] = [
            LogLocator(subs=subs, numticks=99)
            for subs in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))
        ]
        if vmax / vmin < 3:
            locators.insert(0, MaxNLocator(self.most, steps=[1, 2, 5, 10]))
        for locator in locators:
            ticks = [t for t in locator.tick_values(vmin, vmax) if vmin <= t <= vmax]
            if len(ticks) <= self.most:
                break
        return ticks[:: max(1, math.ceil(len(ticks) / 9))]


def _tick_text(axis: Axis, value: float) -> str:
    low, high = sorted(axis.get_view_interval())
    if low > 1e-5 and high < 1e6 and high / low < 300:
        return f"{value:,.0f}".replace(",", "\u202f") if value >= 1e4 else f"{value:g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


def pipe_name(point: ResultPoint) -> str:
    """The name of a point's pipe, with its bore unless the name gives it."""
    bore = f"{1000 * point.diameter:.4g} mm" if point.diameter else ""
    name = short(point.pipe, 24)
    return name if bore in point.pipe else f"{name} ({bore})"
