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
from asymdist.floats import Floats
from asymdist.inference.report.analysis_rows import AnalysisRow, Break, SlopePath
from asymdist.inference.report.analysis_wording import kind_text
from asymdist.inference.report.wording import has_several_responses, labels, pvalue_text

MAX_PATHS, _BAND, _BLUE, _ORANGE = 60, "pointwise 90% band", "#0072B2", "#D55E00"
_PAGE, _LONGEST_TITLE = (7.2, 9.4), 34  # inches, within the margins of A4 or Letter; characters


def draw_paths(paths: Sequence[SlopePath], rows: Sequence[AnalysisRow]) -> Figure:
    """A page with a panel for each regression's smoothed slope, its 90% band and any break."""
    if not 0 < len(paths) <= MAX_PATHS:
        raise InputError(
            f"A page shows from 1 to {MAX_PATHS} slopes, and {len(paths)} predictors have a path."
        )
    columns = 1 if len(paths) < 3 else 2 if len(paths) < 9 else 3 if len(paths) < 25 else 5
    figure = new_figure(_PAGE[0], min(1.2 + 2.1 * math.ceil(len(paths) / columns), _PAGE[1]))
    by_pair = {
        (r.response, r.predictor): (r, label) for r, label in zip(rows, labels(rows), strict=True)
    }
    size = 9 if columns < 5 else 6
    for axes, path in zip(time_panels(figure, len(paths), columns), paths, strict=True):
        row, label = by_pair[path.response, path.predictor]
        draw_slope(axes, path, "smoothed slope")
        if row.breaks:
            _draw_breaks(axes, path, row.breaks)
        p = pvalue_text(*(row.pvalue("constancy") or [1.0]))
        kind = kind_text(row).replace("none seen", "no move seen")
        verdict = f"{kind}, p = {p}".replace("= <", "< ")
        axes.set_title(f"{short(label)}\n{verdict}", fontsize=size)
        axes.tick_params(labelsize=size - 1)
    y_name = "each response" if has_several_responses(rows) else paths[0].response
    x_name = "each lagged predictor" if rows[1:] else f"lagged {paths[0].predictor}"
    figure.suptitle(literal(f"The slope of {y_name} on {x_name}"), fontsize=11, wrap=True)
    legend_for_all(figure, max(figure.axes, key=lambda axes: len(axes.lines)))
    return figure


def _draw_breaks(axes: Axes, path: SlopePath, breaks: Sequence[Break]) -> None:
    """Draw the slopes between breaks, and the intervals for their dates."""
    times, steps = _times(path.dates), np.full(len(path.dates), breaks[0].before)
    rows = {date: row for row, date in (*enumerate(path.dates), *path.gaps.items())}
    for one in breaks:
        steps[rows[one.date] :] = one.after
        ends = times[rows[one.lower] - 1], times[rows[one.upper]]
        label = "90% interval for the date" * (one is breaks[0])
        axes.axvspan(*ends, color=_BLUE, alpha=0.15, linewidth=0, label=label)
    axes.plot(*_parted(path, steps), color=_BLUE, linewidth=1.2, label="slope between breaks")


def _parted(path: SlopePath, *series: Floats) -> tuple[Any, ...]:
    """The times and some series, with a NaN in each gap, so that nothing is drawn across it."""
    times, rows = _times(path.dates), np.array([*path.gaps], int)
    return np.insert(times, rows, times[rows]), *(np.insert(one, rows, np.nan) for one in series)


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
    figure.legend(
        *entries,
        loc="outside lower center",
        ncols=3 + (len(entries[0]) == 4),
        fontsize=8,
        frameon=False,
    )


def draw_slope(axes: Axes, path: SlopePath, label: str) -> None:
    """Draw a slope's path and its band, the whole sample's slope and 0, against any dates."""
    times, slope, lower, upper = _parted(path, path.slope, path.lower, path.upper)
    axes.plot(times, slope, color="black", linewidth=0.8, label=label)
    axes.fill_between(times, lower, upper, color="0.8", linewidth=0, label=_BAND)
    axes.axhline(path.whole, color=_ORANGE, linestyle="--", linewidth=1, label="full-sample slope")
    axes.axhline(0, color="0.4", linestyle=":", linewidth=0.7, label="zero")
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
