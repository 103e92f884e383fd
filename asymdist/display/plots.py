"""Charts drawn with matplotlib, without touching its global state."""

import io
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, SymmetricalLogLocator
from numpy.typing import NDArray

from asymdist.display.charts import RATES, Chart, Curve
from asymdist.display.formats import plot_format
from asymdist.display.report import printable
from asymdist.errors import InputError
from asymdist.files.output import PathLike, write_whole

MAX_PANELS, MAX_CURVES = 36, 35

# Curves differ in dashes and markers as well as colour, so that they survive printing in grey.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#8E4585", "#8A6D00")
_DASHES = ("-", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1.2, 1.2)), (0, (4, 1, 1, 1, 1, 1)))
_MARKERS = ("o", "s", "^", "D", "v", "P", "X")
_ERRORS_IN_A_BAND = 1.96  # standard errors either side
_LEAST_VISIBLE_ERROR = 1e-5  # a relative error; those of numerical laws are smaller


class _Picture(Figure):
    """A figure that a notebook shows even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        return _rendered(self, "png", dpi=100)


def draw(charts: Sequence[Chart]) -> Figure:
    """Lay the charts out in a grid."""
    curves = max(len(chart.curves) for chart in charts)
    if len(charts) > MAX_PANELS or curves > MAX_CURVES:
        raise InputError(
            f"The plot would have {len(charts)} panels of up to {curves} curves; the limits are "
            f"{MAX_PANELS} and {MAX_CURVES}. Plot a smaller grid."
        )
    columns = 3 if len(charts) % 3 == 0 or len(charts) > 8 else min(len(charts), 2)
    rows = math.ceil(len(charts) / columns)
    width = 6.2 if len(charts) == 1 else 5.0 * columns
    height = 3.9 + 0.2 * math.ceil(curves / _legend_columns(charts))
    figure = new_figure(width, height * rows)
    alike: dict[tuple[str, str], list[Axes]] = {}
    for place, chart in enumerate(charts, start=1):
        _panel(axes := figure.add_subplot(rows, columns, place), chart)
        alike.setdefault((chart.scale or str(place), chart.y_label), []).append(axes)
    for (scale, _), panels in alike.items():
        share_y(panels, (0, 1.01) if scale == RATES else (-math.inf, math.inf))
    points = (point for chart in charts for curve in chart.curves for point in curve.points)
    if any(se > _LEAST_VISIBLE_ERROR * abs(y) for _, y, se in points):
        figure.supxlabel("Bands and bars: 95% intervals for the simulation error.", fontsize=8)
    return figure


def share_y(panels: Sequence[Axes], within: tuple[float, float] = (-math.inf, math.inf)) -> None:
    """Give panels one vertical axis that covers all their ranges, as far as ``within`` allows."""
    lows, highs = zip(*(axes.get_ylim() for axes in panels), strict=True)
    for axes in panels[1:]:
        axes.sharey(panels[0])
    panels[0].set_ylim(max(min(lows), within[0]), min(max(highs), within[1]))


def legend_below(axes: Axes, columns: int, gap: float = 0.17) -> None:
    """Put a panel's legend below it, where the legend covers nothing."""
    look: dict[str, Any] = {"fontsize": 8, "frameon": False, "handlelength": 3.5}
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -gap), ncols=columns, **look)


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches."""
    return _Picture(figsize=(width, height), layout="constrained")


def styles(skip: int = 0) -> Iterator[tuple[Any, ...]]:
    """A colour, a pattern of dashes and a marker for each curve in turn."""
    cycles = map(itertools.cycle, (_COLOURS, _DASHES, _MARKERS))
    return itertools.islice(zip(*cycles, strict=False), skip, None)


def tidy(axes: Axes) -> None:
    """Give a panel a light grid and an open frame."""
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return printable(text).replace("$", r"\$")


def save_figure(figure: Figure, path: PathLike) -> bytes:
    """Write a PNG, PDF or SVG file, whole or not at all, and return its content."""
    write_whole(path, content := _rendered(figure, plot_format(path), dpi=160))
    return content


def _rendered(figure: Figure, format: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format, dpi=dpi)
    return buffer.getvalue()


def _legend_columns(charts: Sequence[Chart]) -> int:
    """The columns of a legend that fit under a panel. A TeX command counts as one letter."""
    labels = [curve.label for chart in charts for curve in chart.curves]
    longest = max(len(re.sub(r"\\[a-z]+", "x", re.sub(r"[${}_]", "", text))) for text in labels)
    return 3 if longest <= 14 else 2 if longest <= 28 else 1


def _panel(axes: Axes, chart: Chart) -> None:
    for curve, style in zip(chart.curves, styles(), strict=False):
        _curve(axes, curve, chart, *style)
    for (label, y), dashes in zip(chart.rules, itertools.cycle(("-", (0, (8, 4))))):
        axes.axhline(y, color="0.55", linewidth=1, linestyle=dashes, label=label, zorder=1)

    xs = np.unique([x for curve in chart.curves for x, _, _ in curve.points])
    finite = xs[np.isfinite(xs)]
    if _thins_out(finite):
        _logarithmic(axes)
    elif not (finite % 1).any():
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=(1, 2, 5, 10), integer=True))
    if len(finite) < len(xs):
        axes.annotate(
            r"$\infty$", (1, 0), (0, -7), "axes fraction", "offset points", ha="center", va="top"
        )
    if chart.categories:
        axes.set_xticks(range(len(chart.categories)), chart.categories)
        axes.set_xlim(-0.5, len(chart.categories) - 0.5)
    elif len(finite) < 2:
        axes.set_xticks(finite + 0.0, [f"{x + 0.0:g}" for x in finite])
    else:
        _leave_room_for_infinity(axes, finite[0], finite[-1])
    axes.set_title(chart.title, fontsize=10)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.ticklabel_format(axis="y", useOffset=False)
    tidy(axes)
    legend_below(axes, _legend_columns([chart]))


def _curve(
    axes: Axes, curve: Curve, chart: Chart, colour: str, dashes: object, marker: str
) -> None:
    x, y, se = np.array(sorted(curve.points)).T
    finite, low, high = np.isfinite(x), y - _ERRORS_IN_A_BAND * se, y + _ERRORS_IN_A_BAND * se
    if chart.scale == RATES:
        low, high = low.clip(0), high.clip(max=1)
    joined = not chart.categories
    look: dict[str, Any] = {
        "color": colour,
        "marker": marker,
        "markersize": 4,
        "markerfacecolor": "white",
    }
    every = max(1, len(x) // 11)
    line: dict[str, Any] = {
        "linestyle": dashes if joined else "",
        "linewidth": 1.3,
        "markevery": every,
        "label": curve.label,
    }
    axes.plot(x[finite], y[finite], **look, **line)
    if joined and finite.sum() > 1:
        axes.fill_between(x[finite], low[finite], high[finite], color=colour, alpha=0.18, lw=0)
    else:
        axes.vlines(x[finite], low[finite], high[finite], color=colour)
    if not finite[-1]:
        edge: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "clip_on": False}
        axes.plot([1, 1], [low[-1], high[-1]], color=colour, **edge)
        axes.plot([1], [y[-1]], **look, **edge)


def _thins_out(xs: NDArray[np.float64]) -> bool:
    """Whether a linear axis would crowd most points against its left end."""
    return len(xs) > 3 and xs[-1] > 50 and bool(np.median(xs) < xs[-1] / 5)


def _logarithmic(axes: Axes) -> None:
    """Make the x axis linear near 0 and logarithmic beyond."""
    axes.set_xscale("symlog", linthresh=2, linscale=0.4)
    axes.xaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1, subs=(1, 3)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))


def _leave_room_for_infinity(axes: Axes, first: float, last: float) -> None:
    axes.margins(x=0.09)
    ticks = [tick for tick in axes.get_xticks() if first <= tick <= last]
    if len(ticks) > 1:
        axes.set_xticks(ticks)
