"""p-values at once, for one value or for millions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from asymdist.arguments import ZERO, Numbers
from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, LawResult, rejecting
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import LongLookupKeywords
from asymdist.curves.nuisance.region import Over, Region, read_ranges, regions_asked
from asymdist.curves.nuisance.search import require_one_run
from asymdist.curves.selection import Statistics
from asymdist.display.numeric import Answer
from asymdist.display.report import Panel, Report, measured
from asymdist.display.result import announced
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.lookup.notes import sources_note
from asymdist.lookup.request import array_of, looked_up
from asymdist.lookup.worst_case import worst_cases
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import LAW, law_fields

if TYPE_CHECKING:
    import pandas as pd

MAX_PVALUES = 20_000_000
_MOST_PRINTED = 200


@dataclass(frozen=True, kw_only=True)
class PValueRow(FamilyRow):
    """The chance under the null of a value further out than ``value``."""

    c_x: float | None
    windows: str
    value: float
    pvalue: float
    se: float
    source: str


@dataclass(frozen=True, eq=False)
class _Rows(Sequence[PValueRow]):
    """Rows that are made only when they are asked for. The answers are (laws, values).

    Under ``over``, ``places`` has the law of each row's worst case.
    """

    laws: Sequence[Law]
    values: Floats
    found: Estimate
    sources: NDArray[np.object_]
    places: Sequence[Law] = ()

    def __len__(self) -> int:
        return self.sources.size

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        i, j = divmod(range(len(self))[index], self.values.size)
        found = self.found.item(i, j).named("pvalue", "se")
        source = self.sources.item(i, j)
        law = self.places[index] if self.places else self.laws[i]
        return PValueRow.of(law, value=self.values.item(j), source=source, **found)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


@dataclass(frozen=True, repr=False, eq=False)
class PValues(Answer, LawResult[PValueRow]):
    """The result of ``pvalue``. It compares and computes as its p-values do.

    ``pvalue``, ``se`` and ``source`` are read-only arrays of the values' shape, behind a first
    axis for the laws if there are several.
    """

    rows: _Rows

    _KIND = "pvalues"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, ``value``, ``pvalue``, ``se`` and ``source``; then any far ``windows``."""
        far = any(law.windows == "far" for law in self.rows.laws)
        return (*LAW, "value", "pvalue", "se", "source", *["windows"] * far, *self._own)

    @property
    def pvalue(self) -> Floats:
        """The p-values."""
        return self._shaped(self.rows.found.value)

    @property
    def se(self) -> Floats:
        """The p-values' standard errors."""
        return self._shaped(self.rows.found.se)

    @property
    def source(self) -> NDArray[np.object_]:
        """Where each p-value came from."""
        return self._shaped(self.rows.sources)

    @property
    def relative_error(self) -> float:
        """The largest standard error, relative to its p-value or to 0.01. ``tol`` bounds it."""
        return float((self.se / np.maximum(self.pvalue, 0.01)).max())

    def to_frame(self) -> pd.DataFrame:
        """The CSV's columns, with a plain index. Empty entries are NaN."""
        import pandas as pd

        if self.rows.places:
            return super().to_frame()
        laws, values, found = self.rows.laws, self.rows.values.ravel(), self.rows.found
        shown = map(law_fields, laws)
        frame = pd.DataFrame([{k: np.nan if v is None else v for k, v in d.items()} for d in shown])
        frame = frame.loc[frame.index.repeat(len(values))].reset_index(drop=True)
        p, se, source = (array.ravel() for array in (found.value, found.se, self.rows.sources))
        frame = frame.assign(value=np.tile(values, len(laws)), pvalue=p, se=se, source=source)
        return frame[list(self.columns)]

    def _numbers(self) -> Floats:
        return self.pvalue

    def _shaped(self, array: NDArray[Any]) -> NDArray[Any]:
        view = array.reshape((-1,) * (len(array) > 1) + self.rows.values.shape)
        view.flags.writeable = False
        return view

    def _report(self) -> Report:
        rows = self.rows[:_MOST_PRINTED]
        what = "The p-value" if self._is_finite else "The limiting p-value"
        meaning = f"{what} under the null; {rejecting(self.rows.laws)}.{self._about_nobs}"
        meaning += self._about_region
        if len(self.rows) > len(rows):
            meaning += f" These are the first {len(rows)} of {len(self.rows):,} rows; CSV has all."
        meaning += self._legend(rows) + self._about_steps
        note = sources_note(meaning, {row.source for row in rows}, self._run)
        groups = layout.grouped(rows, ("statistic", "model", "windows"))
        return Report([self._panel(some) for some in groups], note)

    def _panel(self, rows: list[PValueRow]) -> Panel:
        names = [name for name in (*LAW, *self._own) if name not in self._searched]
        columns = layout.labels(rows, [*layout.varying(rows, names), "value"])
        columns["p-value"] = [
            f"< {_rounded_up(row.pvalue)}"
            if row.source == "bound"
            else measured([(row.pvalue, row.se)], 1)[0]
            for row in rows
        ]
        columns |= layout.places(rows, self._searched) | layout.labels(rows, ["source"])
        shown = (*LAW, *self.columns[len(LAW) + 4 :])
        title = layout.fixed(rows, [name for name in shown if name not in self._searched])
        return layout.panel(f"{'Largest ' * bool(self._regions)}p-values: {title}", columns)


@spelled_out(LongLookupKeywords)
def pvalue(
    statistic: Statistics,
    value: Any,
    *,
    c_x: Numbers = ZERO,
    tail: str | None = None,
    over: Over | None = None,
    **keywords: Unpack[LongLookupKeywords],
) -> PValues:
    """The chance under the null, in the limit or at ``nobs``, of exceeding each value.

    For a statistic that rejects in the lower tail, such as ``df``, it is the chance of a smaller
    value; in both tails, twice the lesser chance.

    This inverts ``critical_value``, and takes its other parameters. A p-value is never 0: one
    below 1e-300, or beyond what a simulation supports, is an upper bound with the source ``bound``.

    Parameters
    ----------
    value : float or array of any shape
        Values of the statistic.
    over
        Ranges of parameters, as for ``critical_value``. Each p-value is then the largest there.

    Examples
    --------
    >>> round(float(pvalue("lm", 0.358, c_x=-5, rho_xy=-0.6)), 3)
    0.05
    >>> pvalue("wald", [[0, 2], [4, 6]]).pvalue.round(3).tolist()
    [[1.0, 0.368], [0.135, 0.05]]
    """
    given = completed(keywords, LongLookupKeywords)
    if over is None:
        grid = Grid.asked(statistic, c_x, given, tail=tail, any_c_x=True)
        laws: Sequence[Any] = grid.laws(given["windows"])
    else:
        require_one_run(given, "A search over a region")
        ranges, windows = read_ranges(over), given["windows"]
        grid, laws = regions_asked(statistic, c_x, given, ranges, windows, tail=tail, any_c_x=True)
    values = array_of("value", value)
    if not np.isfinite(values).all():
        raise InputError("value is infinite; give a finite value of the statistic.")
    if not 0 < len(laws) * values.size <= MAX_PVALUES:
        raise InputError(
            f"That makes {len(laws) * values.size:,} p-values; ask for 1 to {MAX_PVALUES:,}."
        )
    return announced(
        looked_up(
            given,
            grid,
            lambda _, table: table.covers(values.ravel()),
            partial(_look_up if over is None else _largest, grid, laws, values),
        )
    )


def _look_up(grid: Grid, laws: Sequence[Law], values: Floats, resolver: Resolver) -> PValues:
    each = zip(laws, resolver.whole(laws), strict=True)
    found, sources = zip(*(_pvalues(law, one, values.ravel()) for law, one in each), strict=True)
    return PValues.of(
        _Rows(laws, values, Estimate.stacked(found), np.stack(sources)), grid, resolver
    )


def _largest(grid: Grid, regions: Sequence[Region], values: Floats, resolver: Resolver) -> PValues:
    x, found, sources, places = values.ravel(), [], [], []
    for one in worst_cases(regions, lambda law, one: _pvalues(law, one, x)[0], x.size, resolver):
        found.append(Estimate.stacked([pvalue for _, pvalue in one.worst]))
        sources.append(
            [_pvalues(law, one.known[law], x[[k]])[1][0] for k, (law, _) in enumerate(one.worst)]
        )
        places += [law for law, _ in one.worst]
    laws = [region.law for region in regions]
    rows = _Rows(laws, values, Estimate.stacked(found), np.array(sources, object), places)
    return PValues.of(rows, grid, resolver, _regions=tuple(regions))


def _pvalues(
    law: Law, distribution: Distribution, x: Floats
) -> tuple[Estimate, NDArray[np.object_]]:
    """The p-values of some values under one law, and the source of each."""
    z = distribution.odds_against(x, law.tail)
    found, sources = distribution.pvalue(z, law.tail), distribution.sources(z.value)
    sources[x <= distribution.lowest], sources[found.is_bound] = "exact", "bound"
    return found, sources


def _rounded_up(bound: float) -> str:
    """A bound to two digits, which is no smaller than the bound."""
    return f"{Context(2, ROUND_CEILING).create_decimal(repr(bound)):.2g}"
