"""What lies behind a test: the windows' statistics, the choice of block, the rolling slope."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, ScalarFormatter

from asymdist.curves.layout import grouped
from asymdist.display.plots import legend_below, literal, new_figure, styles, tidy
from asymdist.errors import InputError
from asymdist.inference.methods.interface import Comparison
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.options import Options
from asymdist.inference.report.analysis_rows import BAND_REACH, SlopePath
from asymdist.inference.report.rows import ConstancyRow, PredictorResult
from asymdist.inference.report.slope_pictures import draw_slope, legend_for_all, short, time_panels
from asymdist.inference.statistics.block_choice import Subsamples
from asymdist.inference.statistics.rolling import rolling_slope

MAX_PREDICTORS = 20
_MOST_IN_DETAIL = 2  # predictors
_LEAST_PVALUE = 0.001


def draw_predictors(tested: Sequence[PredictorResult], options: Options) -> Figure:
    """The figure of a test of constancy: one or two predictors in detail, or more in overview."""
    if len(tested) > MAX_PREDICTORS:
        raise InputError(
            f"A plot shows at most {MAX_PREDICTORS} predictors, not {len(tested)}. Plot fewer."
        )
    if len(tested) > _MOST_IN_DETAIL:
        return _overview(tested, options)
    with_blocks = any(s.distances for f in tested for s in f.subsamples.values())
    panels = len(_by_statistic(tested[0].rows)) + 1 + with_blocks
    columns = panels if panels < 4 else 2 if panels == 4 else 3 if panels < 7 else 4
    lines = -(-panels // columns)
    figure = new_figure(3.9 * columns, (3.6 * lines + 0.3) * len(tested))
    for part, found in zip(
        figure.subfigures(len(tested), squeeze=False)[:, 0], tested, strict=True
    ):
        sample = found.sample
        title = (
            f"{sample.y_name} on lagged {sample.x_name}, {sample.dates[0]} to {sample.dates[-1]}"
        )
        part.suptitle(literal(f"{title}, {options.model} model"))
        axes = [part.add_subplot(lines, columns, k + 1) for k in range(panels)]
        for one, rows in zip(axes, _by_statistic(found.rows), strict=False):
            _statistic(one, rows, found)
        if with_blocks:
            _block_choice(axes[-2], found.subsamples)
        axes[-1].set_title(_rolling(axes[-1], found, options.model), fontsize=10)
        for one in axes:
            tidy(one)
            if one.get_legend_handles_labels()[0]:
                legend_below(one, 2 if one is axes[-2] and with_blocks else 1, gap=0.22)
    return figure


def _overview(tested: Sequence[PredictorResult], options: Options) -> Figure:
    columns = 2 if len(tested) < 7 else 3 if len(tested) < 13 else 4
    heights = [1.6 + 0.17 * len(tested), 0.7 + 1.3 * -(-len(tested) // columns)]
    figure = new_figure(7.8, sum(heights))
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=heights)[:, 0]
    top.suptitle(
        literal(f"Tests of a constant slope for {tested[0].sample.y_name}, {options.model} model"),
        fontsize=11,
    )
    _pvalues(axes := top.add_subplot(), tested, options.level)
    legend_for_all(top, axes)
    bare = ", without the controls" * bool(options.control)
    bottom.suptitle(f"Slopes in a moving window of an eighth of the sample{bare}", fontsize=11)
    for axes, found in zip(time_panels(bottom, len(tested), columns), tested, strict=True):
        _rolling(axes, found, options.model)
        axes.set_title(short(found.sample.x_name), fontsize=9)
        axes.tick_params(labelsize=7)
    legend_for_all(bottom, axes)
    return figure


def _pvalues(axes: Axes, tested: Sequence[PredictorResult], level: float) -> None:
    """Draw the p-values: a line for each predictor, and a mark for each test that decides."""
    by_test = list(zip(*(found.rows for found in tested), strict=True))
    for k, (rows, (colour, _, marker)) in enumerate(zip(by_test, styles(), strict=False)):
        places = np.arange(len(rows)) + 0.6 * ((k + 0.5) / len(by_test) - 0.5)
        values = [np.nan if r.reject is None else max(r.pvalue or 0, _LEAST_PVALUE) for r in rows]
        label = f"{TESTS[rows[0].test].label}, {rows[0].method}"
        axes.plot(
            values, places, marker, color=colour, markerfacecolor="none", markersize=5, label=label
        )
    axes.axvline(level, color="0.55", linewidth=1, label="level")
    axes.set_yticks(
        range(len(tested)), [short(found.sample.x_name) for found in tested], fontsize=8
    )
    axes.set(xscale="log", xlim=(_LEAST_PVALUE / 1.3, 1.3), ylim=(len(tested) - 0.5, -0.5))
    axes.set_xlabel(
        f"p-value, or its upper bound; drawn at {_LEAST_PVALUE} if it is smaller", fontsize=9
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda p, _: f"{p:g}"))
    tidy(axes)


def _by_statistic(rows: list[ConstancyRow]) -> list[list[ConstancyRow]]:
    """Group the rows by statistic. A method's own LM is not the LM of the other methods."""
    own = [row for row in rows if METHODS[row.method].own_statistics]
    shared = [row for row in rows if row not in own]
    return grouped(shared, ["test"]) + grouped(own, ["test", "method"])


def _statistic(axes: Axes, rows: list[ConstancyRow], found: PredictorResult) -> None:
    label, statistic = TESTS[rows[0].test].label, rows[0].statistic
    undecided = all(row.reject is None for row in rows)
    axes.set_title(label + (" (no decision)" if undecided else ""), fontsize=10)
    if statistic is None:
        _say(axes, "not computed")
        return
    critical = [(row.method, row.critical_value) for row in rows if row.critical_value]
    drawn = (found.comparisons[r.test, m] for m in METHODS for r in rows if r.method == m)
    comparison = next(filter(None, drawn), Comparison(np.empty(0), "", ""))
    if comparison.along is not None:
        _profile(axes, comparison, critical)
        return
    # The statistic may lie orders of magnitude beyond its windows.
    windows, kind, source, _ = comparison
    windows = windows[(windows > 0) & np.isfinite(windows)]
    marks = [statistic, *(value for _, value in critical)]
    high = 1.5 * max(*marks, windows.max(initial=0))
    low = max(min(*marks, np.quantile(windows, 0.01) if len(windows) else high) / 1.5, high / 1e8)
    axes.set(xscale="log", xlim=(low, high), xlabel="statistic", ylabel=kind)
    if len(windows):
        bins = np.geomspace(low, high, 40).tolist()
        axes.hist(windows, bins, color="0.75", label=source, histtype="stepfilled")
    else:
        axes.set(yticks=[], ylabel="")
    axes.axvline(statistic, color="black", label=f"full sample: {statistic:.4g}")
    for (method, value), (colour, dashes, _) in zip(critical, styles(skip=1), strict=False):
        axes.axvline(value, color=colour, linestyle=dashes, label=f"{method} value: {value:.4g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    if high < 300 * low:  # too few powers of ten to label
        ticks = [float(f"{tick:.2g}") for tick in np.geomspace(low, high, 9)[1::2]]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])


def _profile(axes: Axes, found: Comparison, critical: list[tuple[str, float]]) -> None:
    """Draw the values of which a statistic is the largest, and its critical values."""
    assert found.along is not None
    axes.plot(found.along, found.values, color="black", marker="o", markerfacecolor="white")
    for (_, value), (colour, dashes, _) in zip(critical, styles(skip=2), strict=False):
        axes.axhline(value, color=colour, linestyle=dashes, label=f"critical value: {value:.3g}")
    axes.set(xscale="log", xlabel=f"{found.label}, in periods", ylabel=found.kind)
    axes.set_xticks(found.along, [f"{float(f'{x:.2g}'):g}" for x in found.along])
    axes.set_xticks([], minor=True)


def _block_choice(axes: Axes, subsamples: dict[str, Subsamples]) -> None:
    axes.set_title("Choice of block (marked)", fontsize=10)
    chosen = {test: some for test, some in subsamples.items() if some.distances}
    if not chosen:
        _say(axes, "no block was chosen from the data")
        return
    for (test, some), (colour, dashes, marker) in zip(chosen.items(), styles(), strict=False):
        sizes = list(some.distances)
        axes.plot(
            sizes,
            list(some.distances.values()),
            color=colour,
            linestyle=dashes,
            linewidth=1,
            marker=marker,
            markevery=[size == some.block for size in sizes],
            label=f"{TESTS[test].label}: {some.block}",
        )
    axes.set(xscale="log", xlabel="block", ylabel="distance to the next size")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(FuncFormatter(lambda b, _: f"{b:g}" * (f"{b:g}"[0] in "235")))


def _rolling(axes: Axes, found: PredictorResult, model: str) -> str:
    """Draw the rolling slope with its 90% band, and return a title for the panel."""
    sample = found.sample
    width, slope, se = rolling_slope(sample.y, sample.x, model)
    band = slope - BAND_REACH * se, slope + BAND_REACH * se
    path = SlopePath("", sample.dates[width:], slope, *band, found.diagnostics.slope)
    draw_slope(axes, path, "rolling slope")
    return f"Slope over the last {width} observations" + ", no controls" * bool(sample.controls)


def _say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", color="0.4", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
