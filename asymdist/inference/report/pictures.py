"""What lies behind a test: the windows' statistics, the choice of block, the rolling slope."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, ScalarFormatter

from asymdist.curves.layout import grouped
from asymdist.display.plots import literal, new_figure, styles, tidy
from asymdist.errors import InputError
from asymdist.inference.methods.interface import Comparison
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.report.rows import ConstancyRow, PredictorResult
from asymdist.inference.statistics.block_choice import Subsamples
from asymdist.inference.statistics.rolling import rolling_slope

MAX_PREDICTORS = 20


def draw_predictors(tested: Sequence[PredictorResult], model: str) -> Figure:
    """One predictor fills a page. Many get a row each."""
    if len(tested) > MAX_PREDICTORS:
        raise InputError(
            f"A plot shows at most {MAX_PREDICTORS} predictors, not {len(tested)}. Plot fewer."
        )
    with_blocks = any(s.distances for f in tested for s in f.subsamples.values())
    panels = len(_by_statistic(tested[0].rows)) + 1 + with_blocks
    in_a_line = panels < 5 or (len(tested) > 2 and panels < 8)
    columns = panels if in_a_line else 3 if panels < 7 else 4
    lines = -(-panels // columns)
    figure = new_figure(3.9 * columns, (3.1 * lines + 0.3) * len(tested))
    for part, found in zip(
        figure.subfigures(len(tested), squeeze=False)[:, 0], tested, strict=True
    ):
        sample = found.sample
        title = (
            f"{sample.y_name} on lagged {sample.x_name}, {sample.dates[0]} to {sample.dates[-1]}"
        )
        part.suptitle(literal(f"{title}, {model} model"))
        axes = [part.add_subplot(lines, columns, k + 1) for k in range(panels)]
        for one, rows in zip(axes, _by_statistic(found.rows), strict=False):
            _statistic(one, rows, found)
        if with_blocks:
            _block_choice(axes[-2], found.subsamples)
        _rolling(axes[-1], found, model)
        for one in axes:
            tidy(one)
            if one.get_legend_handles_labels()[0]:
                one.legend(fontsize=8, framealpha=0.9, edgecolor="none", loc="upper right")
    return figure


def _by_statistic(rows: list[ConstancyRow]) -> list[list[ConstancyRow]]:
    """A method's own LM is not the LM of the other methods."""
    own = [row for row in rows if METHODS[row.method].own_statistics]
    return grouped([row for row in rows if row not in own], ["test"]) + grouped(
        own, ["test", "method"]
    )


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
        counts = axes.hist(windows, bins, color="0.75", label=source)[0]
        axes.set_ylim(0, 1.5 * np.max(counts))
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
    """A statistic that is the largest of several values."""
    assert found.along is not None
    axes.plot(found.along, found.values, color="black", marker="o", markerfacecolor="white")
    for (_, value), (colour, dashes, _) in zip(critical, styles(skip=2), strict=False):
        axes.axhline(value, color=colour, linestyle=dashes, label=f"critical value: {value:.3g}")
    axes.set(xscale="log", xlabel=f"{found.label}, in periods", ylabel=found.kind)
    axes.set_xticks(found.along, [f"{float(f'{x:.2g}'):g}" for x in found.along])
    axes.set_xticks([], minor=True)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0), high + (high - min(low, 0)) / 4)  # room for the legend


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
    axes.set_ylim(0, 1.5 * axes.get_ylim()[1])
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(FuncFormatter(lambda b, _: f"{b:g}" * (f"{b:g}"[0] in "235")))


def _rolling(axes: Axes, found: PredictorResult, model: str) -> None:
    dates = found.sample.dates
    width, slope, se = rolling_slope(found.sample.y, found.sample.x, model)
    ends = np.arange(width, len(dates))
    band = slope - 1.96 * se, slope + 1.96 * se
    axes.fill_between(ends, *band, color="0.8", linewidth=0, label="pointwise 95% band")
    axes.plot(ends, slope, color="black", linewidth=1)
    axes.axhline(found.diagnostics.slope, color="#D55E00", linestyle="--", label="full sample")
    bare = ", no controls" * bool(found.sample.controls)
    axes.set_title(f"Slope over the last {width} observations{bare}", fontsize=10)
    ticks = np.linspace(ends[0], ends[-1], 3).round().astype(int)
    axes.set_xticks(ticks, [literal(dates[k]) for k in ticks])
    axes.margins(x=0.08, y=0.2)


def _say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", color="0.4", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
