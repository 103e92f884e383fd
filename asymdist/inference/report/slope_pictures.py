"""Pictures of slopes against time."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator

from asymdist.display.plots import literal, new_figure, tidy
from asymdist.errors import InputError
from asymdist.inference.report.analysis_rows import AnalysisRow, SlopePath
from asymdist.inference.report.wording import pvalue_text

MAX_PATHS = 60
_PAGE, _LONGEST_TITLE = (7.2, 9.4), 34  # inches, within the margins of A4 or Letter; characters


def draw_paths(y_name: str, paths: Sequence[SlopePath], rows: Sequence[AnalysisRow]) -> Figure:
    """A page with a panel for each predictor's smoothed slope and its 90% band."""
    if not 0 < len(paths) <= MAX_PATHS:
        raise InputError(
            f"A page shows from 1 to {MAX_PATHS} slopes, and {len(paths)} predictors have a path."
        )
    columns = 1 if len(paths) < 3 else 2 if len(paths) < 9 else 3 if len(paths) < 25 else 5
    figure = new_figure(_PAGE[0], min(1.2 + 2.1 * math.ceil(len(paths) / columns), _PAGE[1]))
    by_name = {row.predictor: row for row in rows}
    for axes, path in zip(time_panels(figure, len(paths), columns), paths, strict=True):
        row, size = by_name[path.predictor], 9 if columns < 5 else 6
        draw_slope(axes, path, "smoothed slope", "pointwise 90% band")
        axes.axhline(0, color="#D55E00", linewidth=0.7, linestyle="--", label="zero")
        p = pvalue_text(*(row.pvalue("constancy") or [1.0]))
        verdict = f"{row.kind}{'?' * (row.kind_is_clear is False)}, p {'= ' * (p[0] != '<')}{p}"
        axes.set_title(f"{short(path.predictor)}\n{verdict}", fontsize=size)
        axes.tick_params(labelsize=size - 1)
    figure.suptitle(
        literal(f"The slope of {y_name} on each lagged predictor"), fontsize=11, wrap=True
    )
    legend_for_all(figure, figure.axes[0])
    return figure


def time_panels(figure: FigureBase, count: int, columns: int) -> list[Axes]:
    """Panels that share their time axis. Slopes have their own units, so y axes are not shared."""
    panels: list[Axes] = []
    for k in range(count):
        first = panels[0] if panels else None
        panels.append(figure.add_subplot(math.ceil(count / columns), columns, k + 1, sharex=first))
        panels[-1].tick_params(labelbottom=k >= count - columns)
    return panels


def legend_for_all(figure: FigureBase, axes: Axes) -> None:
    """Put one legend under a figure whose panels are all drawn as ``axes`` is."""
    entries = axes.get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=3, fontsize=8, frameon=False)


def draw_slope(axes: Axes, path: SlopePath, label: str, band: str) -> None:
    """Draw a slope's path and its band, against dates if the data have dates."""
    times = _times(path.dates)
    axes.plot(times, path.slope, color="black", linewidth=0.8, label=label)
    axes.fill_between(times, path.lower, path.upper, color="0.8", linewidth=0, label=band)
    if times.dtype.kind == "M":
        dates: Any = matplotlib.dates  # which has no annotations
        axes.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=7))
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.margins(x=0)
    tidy(axes)


def short(name: str) -> str:
    """A user's name, cut to fit over a panel."""
    return literal(name if len(name) <= _LONGEST_TITLE else f"{name[: _LONGEST_TITLE - 1]}…")


def _times(labels: Sequence[str]) -> Any:
    """The time axis: each period's first day; or for data without dates, each row's number."""
    days = []
    for label in labels:
        if not (parts := re.fullmatch(r"(\d{4})(?:([-QH])(\d\d?)(?:-(\d\d))?)?", label)):
            numbered = all(re.fullmatch(r"row \d+", one) for one in labels)
            return np.array([int(one[4:]) for one in labels] if numbered else range(len(labels)))
        month = 1 + (int(parts[3] or 1) - 1) * {"Q": 3, "H": 6}.get(parts[2], 1)
        days.append(datetime.date(int(parts[1]), month, int(parts[4] or 1)))
    return np.array(days, "datetime64[D]")
