"""The size of real subsampling at each T."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from asymdist.curves import layout
from asymdist.curves.nuisance.region import Region
from asymdist.curves.nuisance.search import Effort, search, worst
from asymdist.curves.procedures import PROCEDURE
from asymdist.curves.size_results import SizeCurve, SizeRow
from asymdist.curves.windows.request import C_X, REAL, Cut, RealRequest
from asymdist.curves.windows.subsampling import Outcome, Subsampler, Test, about_cuts
from asymdist.distributions.estimates import Estimate
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law

COARSE = Effort((6, 4, 3), 2, 1)
_SAMPLES, _PLAIN_SAMPLES = 8192, 512


@dataclass(frozen=True, kw_only=True)
class RealSizeRow(SizeRow):
    """The size at one ``nobs``, with windows of ``block`` rows. The critical value is a median."""

    block: int


@dataclass(frozen=True, repr=False)
class RealSizeCurve(SizeCurve):
    """The result of ``size_curve`` with real windows."""

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of any size curve, and then ``block``."""
        return *super().columns, "block"

    def _beside(self, rows: list[SizeRow]) -> dict[str, Any]:
        return dict(layout.labels(rows, ["block"]))


def real_sizes(request: RealRequest, resolver: Resolver) -> RealSizeCurve:
    """``size_curve`` for a request whose windows are real."""
    subsampler, rows = Subsampler(request, resolver), list[SizeRow]()
    regions = [one for region in request.regions for one in _scanned(region, request)]
    reps = resolver.settings.reps
    if request.reps is None:
        reps = _PLAIN_SAMPLES if subsampler.is_plain(regions[0].law, request.cuts[0]) else _SAMPLES
    settings = dataclasses.replace(resolver.settings, reps=reps)
    settings.require_tail(request.procedures.probs(request.grid))

    if any(region.axes for region in regions):
        for region, cut in ((region, cut) for region in regions for cut in request.cuts):
            outcomes, found = searched(subsampler, region, cut, reps)
            for test, (law, size) in zip(subsampler.tests, worst(found), strict=True):
                rows.append(_row(outcomes[law], test, size))
    else:
        laws = [(region.law, cut) for region in regions for cut in request.cuts]
        for outcome in subsampler.outcomes(laws, reps):
            rows += [_row(outcome, test, size) for test, size in outcome.rates.items()]
    assumed: tuple[str, ...] = (
        about_cuts(request.cuts),
        "The critical value is the median over the samples.",
    )
    if any(axis.name == "c_x" for region in regions for axis in region.axes):
        assumed += ("At each T, the search for c_x goes no further than -T, which is white noise.",)
    return RealSizeCurve.of(
        tuple(row for some in layout.grouped(rows, ("statistic", *PROCEDURE)) for row in some),
        request.grid,
        resolver.using(settings=settings),
        request.procedures.notices,
        assumptions=assumed,
        _regions=tuple(region for region in regions if region.axes),
    )


def searched(
    subsampler: Subsampler, region: Region, cut: Cut, reps: int
) -> tuple[dict[Law, Outcome], dict[Law, Estimate]]:
    """The outcomes at one cut, and each test's size, wherever a search for the largest goes."""
    outcomes: dict[Law, Outcome] = {}

    def measure(laws: Sequence[Law]) -> list[Estimate]:
        found = subsampler.outcomes([(law, cut) for law in laws], reps)
        outcomes.update(zip(laws, found, strict=True))
        return [Estimate.stacked([*outcome.rates.values()]) for outcome in found]

    # No root is below that of white noise.
    axes = (a._replace(low=max(a.low, -cut.nobs)) if a.name == "c_x" else a for a in region.axes)
    return outcomes, search(Region(region.law, tuple(axes)), measure, COARSE)


def _scanned(region: Region, request: RealRequest) -> list[Region]:
    """The region at each of the usual c_x, if the user has left those to us."""
    if not request.scans or any(axis.name == "c_x" for axis in region.axes):
        return [region]
    return list(dict.fromkeys(Region(region.law.at(c_x=c_x), region.axes) for c_x in C_X))


def _row(outcome: Outcome, test: Test, size: Estimate) -> RealSizeRow:
    upper, *lower = outcome.critical_values(test)
    found = size.named("size", "se") | upper.named("critical_value")
    found |= lower[0].named("lower_critical_value") if lower else {}
    procedure = dict(zip(PROCEDURE, (*test, REAL), strict=True))
    return RealSizeRow.of(outcome.law, **procedure, **found, block=outcome.cut.block)
