"""Response surfaces: a quantile as a polynomial in a power of 1/T."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.special import fdtrc

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow
from asymdist.curves.grid import Grid
from asymdist.curves.quantile_results import QuantileRow, QuantileTable
from asymdist.display.report import Panel, Report, measured
from asymdist.distributions.estimates import GROUPS
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.statistics.law import Statistic
from asymdist.statistics.notation import LAW, typeset

FEWEST_SIZES, LEVEL = 3, 0.01  # for a line and a check of it; the level of that check
_DEGREES = (2, 3)
_ALLOWED = 1e-4  # of a quantile, by which a surface may miss it even if it has no error
_TERMS = [f"b{k}" for k in range(_DEGREES[-1] + 1)]
_Row = TypeVar("_Row", bound=FamilyRow)


class SeriesFit(NamedTuple):
    """A weighted fit. ``pvalue`` is the chance of misses as large, if these terms are right."""

    coefficients: Floats
    se: Floats
    misses: Floats
    pvalue: float


def fit_series(nobs: Floats, values: Floats, se: Floats, powers: Sequence[float]) -> SeriesFit:
    """Fit values with independent errors by a sum of the terms nobs**-power.

    Where the misses exceed the errors, the coefficients' errors grow in that ratio. With only as
    many values as terms, nothing checks the fit, and ``pvalue`` is NaN.
    """
    terms, spare = np.power.outer(1 / nobs, powers), len(nobs) - len(powers)
    scales = terms.max(axis=0)
    solver = np.linalg.pinv(terms / scales / se[:, None]) / scales[:, None]
    coefficients = solver @ (values / se)
    misses = values - terms @ coefficients
    ratio = float(np.sum((misses / se) ** 2)) / max(spare, 1)
    errors = np.sqrt((solver**2).sum(axis=1) * max(ratio, 1))
    pvalue = float(fdtrc(spare, GROUPS - 1, ratio)) if spare else math.nan
    return SeriesFit(coefficients, errors, misses, pvalue)


@dataclass(frozen=True, kw_only=True)
class ResponseSurface(FamilyRow):
    """One quantile as b0 + b1 / T^order + b2 / T^(2 order) + ..., for T from ``smallest_nobs``.

    Attributes
    ----------
    coefficients, se
        b0, b1 and so on, and their standard errors, which are strongly correlated.
    largest_miss, fit_pvalue
        The furthest that a quantile of the table lies from the surface, and the chance of misses
        as large from the errors alone.
    """

    c_x: float | None
    prob: float
    order: float
    coefficients: tuple[float, ...]
    se: tuple[float, ...]
    smallest_nobs: int
    largest_miss: float
    fit_pvalue: float

    def __call__(self, nobs: float) -> float:
        """The surface's quantile at a sample size."""
        if not nobs >= self.smallest_nobs:
            raise InputError(
                f"The surface was fitted from nobs = {self.smallest_nobs}, not {nobs}."
            )
        return sum(b * nobs ** (-k * self.order) for k, b in enumerate(self.coefficients))


@dataclass(frozen=True, repr=False, eq=False)
class SurfaceTable(QuantileTable):
    """The result of ``quantile_table`` with ``surface``: the quantiles, and their ``surfaces``."""

    surfaces: tuple[ResponseSurface, ...] = ()
    _fitted: tuple[tuple[QuantileRow, ResponseSurface], ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """A quantile table's columns, and then those of the surface that each row lies on."""
        return (*super().columns, *_fields(self.surfaces[0]))

    @functools.cached_property
    def _surface_of(self) -> dict[QuantileRow, dict[str, Any]]:
        """A limit may lie on several surfaces, as for several lags, and then shows none."""
        found: dict[QuantileRow, dict[str, Any]] = {}
        for row, surface in self._fitted:
            found[row] = {} if row in found else _fields(surface)
        return found

    def _value(self, row: QuantileRow, column: str) -> Any:
        return self._surface_of.get(row, {}).get(column, super()._value(row, column))

    def _details(self) -> dict[str, Any]:
        records = [dataclasses.asdict(one) | dict(one.params) for one in self.surfaces]
        surfaces = [{k: v for k, v in record.items() if k != "params"} for record in records]
        return super()._details() | {"surfaces": surfaces}

    def _report(self) -> Report:
        table = super()._report()
        panels = [self._surfaces(some) for some in layout.grouped(self.surfaces, LAW[:2])]
        meaning = (
            f"A surface fits if the p-value of its misses is above {LEVEL}, given the errors and "
            f"a further {_ALLOWED:.2%} of each quantile. Use none below the smallest T."
        )
        return Report([*table.panels, *panels], table.note, [typeset(meaning)])

    def _surfaces(self, some: list[ResponseSurface]) -> Panel:
        names = [name for name in (*LAW, *self._own) if name != "nobs"]
        columns = layout.labels(some, [*layout.varying(some, names), "prob"])
        terms = _TERMS[: max(len(one.se) for one in some)]
        for k, term in enumerate(terms):
            columns[term] = [
                measured([(one.coefficients[k], one.se[k])])[0] if one.se[k:] else ""
                for one in some
            ]
        columns["largest miss"] = [f"{one.largest_miss:.2g}" for one in some]
        columns["fits"] = ["yes" if one.fit_pvalue > LEVEL else "no" for one in some]
        powers = (f"b{k}/T^{k * some[0].order:g}".removesuffix("^1") for k in range(1, len(terms)))
        formula = " + ".join(["b0", *powers])
        return layout.panel(f"Response surface {formula}: {layout.fixed(some, names)}", columns)


def require_sizes(grid: Grid, sizes: Sequence[float]) -> None:
    """Refuse, before any work, a grid that has too few sample sizes for a surface."""
    if len(sizes) < FEWEST_SIZES or not grid.finite:
        raise InputError(
            f"A response surface needs {FEWEST_SIZES} or more values of nobs, and is best with "
            "five, as in --nobs 25,50,100,250,inf."
        )


def with_surfaces(table: QuantileTable, grid: Grid) -> SurfaceTable:
    """The table, with a surface through each quantile's values at all its sample sizes."""
    limits = [row for row in table.rows if row.nobs == math.inf]
    statistics: dict[str, Any] = {law.statistic: law.definition for law in grid.finite}
    names = [*LAW, "prob"]
    names += {name: None for row in table.rows for name, _ in row.params if name != "nobs"}
    surfaces, fitted, notices = [], [], []
    for some in layout.grouped([row for row in table.rows if row.nobs < math.inf], names):
        statistic = statistics[some[0].statistic]
        rows = some + limit_of(some[0], statistic.limit, limits, names)
        if len(rows) < FEWEST_SIZES:
            raise InputError(f"{statistic.name} has no limit here, so give a further nobs.")
        surfaces.append(_surface(rows, statistic.on_data.order))
        fitted += [(row, surfaces[-1]) for row in rows]
    if failed := sum(one.fit_pvalue <= LEVEL for one in surfaces):
        notices.append(
            f"{failed} of {len(surfaces)} surfaces miss their quantiles by more than the errors "
            "explain. Add sample sizes, or leave out the smallest. With a trim, take sizes at "
            "which it cuts a whole number of rows."
        )
    fields = {field.name: getattr(table, field.name) for field in dataclasses.fields(table)}
    fields["notices"] += (*notices,)
    return SurfaceTable(**fields, surfaces=tuple(surfaces), _fitted=tuple(fitted))


def limit_of(
    row: _Row, limit: Statistic | None, limits: Sequence[_Row], names: Sequence[str]
) -> list[_Row]:
    """The row at nobs = inf, if there is one, that agrees with a finite one in all that both have.

    ``names`` are the attributes to compare, after a first that names the statistic.
    """

    def agrees(other: _Row) -> bool:
        pairs = ((getattr(row, n, None), getattr(other, n, None)) for n in names[1:])
        return all(None in pair or pair[0] == pair[1] for pair in pairs)

    found = [one for one in limits if limit and one.statistic == limit.name and agrees(one)]
    if found[1:]:
        raise InputError(
            f"The limit of {row.statistic} has a parameter that the statistic lacks. "
            "Give it one value."
        )
    return found


def _surface(rows: Sequence[QuantileRow], order: float) -> ResponseSurface:
    """A quadratic, or a cubic if that does not fit; less, if no size would be left for a check."""
    nobs, values, se = np.array([(row.nobs, row.quantile, row.se) for row in rows]).T
    se = np.hypot(se, _ALLOWED * np.abs(values).max())
    for degree in _DEGREES:
        fit = fit_series(
            nobs, values, se, [order * k for k in range(min(degree + 1, len(rows) - 1))]
        )
        if fit.pvalue > LEVEL:
            break
    law = {name: getattr(rows[0], name) for name in (*LAW, "prob")}
    return ResponseSurface(
        **law,
        params=tuple(pair for pair in rows[0].params if pair[0] != "nobs"),
        order=order,
        coefficients=tuple(fit.coefficients.tolist()),
        se=tuple(fit.se.tolist()),
        smallest_nobs=int(nobs.min()),
        largest_miss=float(np.abs(fit.misses).max()),
        fit_pvalue=fit.pvalue,
    )


def _fields(surface: ResponseSurface) -> dict[str, Any]:
    """A surface's columns in CSV. A term that it lacks is empty."""
    found: dict[str, Any] = {"surface_order": surface.order}
    for k, term in enumerate(_TERMS):
        pair = (surface.coefficients[k], surface.se[k]) if surface.se[k:] else (None, None)
        found[term], found[f"{term}_se"] = pair
    return found | {"largest_miss": surface.largest_miss, "fit_pvalue": surface.fit_pvalue}
