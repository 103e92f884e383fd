"""How a slope moves: its kind, its size and its path, once constancy has been tested."""

import math
from typing import Any, NamedTuple

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.break_dates import best_break, break_fields, described
from asymdist.inference.report.analysis_rows import BAND_REACH, SlopePath
from asymdist.inference.samples import FittedSample
from asymdist.inference.statistics.breaks import TRIM
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.slope_break import SlopeBreaks, lead_of_a_curve
from asymdist.inference.statistics.stability import Stability
from asymdist.inference.statistics.variation import Variation
from asymdist.inference.verdicts import ConstancyPValues, Examined

_TAIL = 0.05  # that a 90% interval leaves on either side
_DRAWS_FOR_THE_REST, _REST_LEVEL = 199, 0.025  # of the test of what a break leaves
_MOST_BREAKS, _CLEAR_CHANGE = 3, 4  # the second is the t ratio that each of several must have
_NEGLIGIBLE = 0.25  # the most that such further moves can be, beside the least that the breaks are
TRIM_OF_THE_BOUND = 0.15
_WIDEST_CLEAR_INTERVAL = 0.25  # of a break's date, as a share of the sample
_CLEAR_LEAD = 1  # standard errors, between the fits of the breaks and of a gradual change
_Path = tuple[Floats, Floats, Floats]  # the slope and the ends of its band


class _Fit(NamedTuple):
    """A model of the slope's moves, in the units of the fitted sample."""

    fields: dict[str, Any]
    omega: tuple[float, ...]  # its value and the ends of its interval
    path: _Path


def measured(examined: Examined, pvalues: ConstancyPValues) -> tuple[dict[str, Any], SlopePath]:
    """The fields of a row that describe the slope's moves, and its path."""
    fitted, level = examined.fitted, examined.options.level
    y, x, unit = fitted.data[0, 1:], fitted.regressors[1], float(fitted.slope_units[0])
    rejects = pvalues.joint.value <= level
    steps = clear_breaks(examined, pvalues) if rejects else None
    fit = (steps and _as_breaks(examined, steps)) or _as_a_wander(examined, rejects, steps)
    omega, lower, upper = fit.omega
    fields = fit.fields | {
        "omega": unit * omega,
        "omega_lower": unit * lower * (pvalues.joint.value <= _TAIL),  # the test judges 0 better
        "omega_upper": unit * upper,
        "share_upper": min(float(upper * x.std() / y.std()) ** 2, 1.0),
    }
    whole = unit * float(np.linalg.lstsq(fitted.regressors.T, y)[0][1])
    sample, (slope, low, high) = fitted.sample, (unit * values for values in fit.path)
    return fields, SlopePath(
        sample.x_name, sample.dates[1:], slope, low, high, whole, sample.y_name, examined.gaps
    )


def clear_breaks(examined: Examined, pvalues: ConstancyPValues) -> SlopeBreaks | None:
    """The most breaks that are all clear; or else one, if the break test rejects."""
    for count in range(_MOST_BREAKS, 1, -1):
        found = best_break(examined.fitted, count, TRIM)
        if found and found.least_t > _CLEAR_CHANGE:
            return found
    found, level = best_break(examined.fitted), max(examined.options.level, _TAIL)
    return found if found and pvalues.of_break.value <= level else None


def _as_a_wander(examined: Examined, rejects: bool, steps: SlopeBreaks | None) -> _Fit:
    """The slope as an AR(1).

    Lags of y can absorb much of a large and lasting move. So the bound is also above those of the
    best breaks. Once constancy is rejected, the bound and the band also hold those of the same
    model without the lags.
    """
    fitted, regression = examined.fitted, examined.fitted.regression
    y, past = fitted.data[0, 1:], [*fitted.past.values()]
    variation = Variation(regression, examined.lags_for(regression), past)
    (moves, se), (omega, lower, upper) = variation.path(), variation.omega
    if found := best_break(fitted, trim=TRIM_OF_THE_BOUND):
        upper = max(upper, found.omega[2])
    if steps:
        upper = max(upper, bound_of(fitted, steps))
    whole = np.linalg.lstsq(regression.regressors.T, y)[0][1]
    path = _banded(whole + moves, se)
    if rejects and past:
        bare = Variation(regression, 0)
        (moves, se), upper = bare.path(), max(upper, bare.omega.upper)
        path = _widened(path, _banded(whole + moves, se))
    fields = _memory(variation, len(y)) if rejects else {"kind": "constant"}
    return _Fit(fields, (omega, lower, upper), path)


def _banded(slope: Floats, se: Floats) -> _Path:
    return slope, slope - BAND_REACH * se, slope + BAND_REACH * se


def _widened(path: _Path, other: _Path) -> _Path:
    """A path whose band also holds that of another."""
    return path[0], np.minimum(path[1], other[1]), np.maximum(path[2], other[2])


def _memory(variation: Variation, nobs: int) -> dict[str, Any]:
    """A slope is persistent if its half-life is above T^(1/3)."""
    half_life, lower, upper = variation.half_life
    border = nobs ** (1 / 3)
    return {
        "kind": "persistent" if half_life > border else "short-lived",
        "kind_is_clear": not lower <= border <= upper,
        "half_life": half_life,
        "half_life_lower": lower,
        "half_life_upper": upper,
    }


def _as_breaks(examined: Examined, found: SlopeBreaks) -> _Fit | None:
    """The slope as these breaks, if what they leave is negligible or the joint test sees no moves.

    The bound and the band still allow for such moves, by a filter on the residuals. Breaks that
    only follow a gradual change are passed over.
    """
    fitted = examined.fitted
    if (lead := lead_of_a_curve(fitted.data[0, 1:], fitted.regressors, found)) > _CLEAR_LEAD:
        return None
    _, x, controls = fitted.series
    series = np.append(0, found.residuals), x, controls
    rest, nobs = DriftRegression(*series, True), len(found.residuals)
    moves, se, more = np.zeros(nobs), np.zeros(nobs), 0.0
    if not (found.perfect_fit or rest.perfect_fit):
        variation = Variation(rest, examined.lags_for(rest))
        if variation.omega.upper > _NEGLIGIBLE * found.omega[1]:
            stability = Stability(*series, rest, examined.lags_for)
            remains = ConstancyPValues.of(stability, _DRAWS_FOR_THE_REST, examined.options.seed)
            if remains.joint.value <= _REST_LEVEL:
                return None
        (moves, se), more = variation.path(), variation.omega.upper

    rows, (_, firsts, lasts) = np.arange(nobs), np.transpose(found.dates)
    slopes, reaches = (
        found.slopes[:, None] + moves,
        BAND_REACH * np.hypot(found.errors[:, None], se),
    )
    # Where a date is in doubt, the band holds the regimes on both sides of it.
    possible = (np.append(0, firsts)[:, None] <= rows) & (rows < np.append(lasts, nobs)[:, None])
    low = np.where(possible, slopes - reaches, np.inf).min(axis=0)
    high = np.where(possible, slopes + reaches, -np.inf).max(axis=0)
    breaks, (omega, lower, _) = described(fitted, found, examined.gaps), found.omega
    places = examined.places
    widest = max(places[lasts] - places[firsts - 1] - 1)
    is_clear = bool(widest <= _WIDEST_CLEAR_INTERVAL * (places[-1] - places[0] + 1))
    is_clear &= lead < -_CLEAR_LEAD
    fields = {"kind": "break", "kind_is_clear": is_clear, "breaks": breaks, **break_fields(breaks)}
    path: _Path = slopes[found.regime, rows], low, high
    if fitted.past and more:  # the lags may have absorbed slow moves between the breaks
        bare = _without_lags(fitted, found)
        moves, se = Variation(
            DriftRegression(np.append(0, bare.residuals), x, controls, True), 0
        ).path()
        slope, se = bare.slopes[bare.regime] + moves, np.hypot(bare.errors[bare.regime], se)
        path = _widened(path, _banded(slope, se))
    return _Fit(fields, (omega, lower, math.hypot(bound_of(fitted, found), more)), path)


def bound_of(fitted: FittedSample, found: SlopeBreaks) -> float:
    """The upper end of omega's interval for some breaks, with the lags of y or without them."""
    return max(found.omega[2], _without_lags(fitted, found).omega[2])


def _without_lags(fitted: FittedSample, found: SlopeBreaks) -> SlopeBreaks:
    return SlopeBreaks(fitted.data[0, 1:], fitted.regressors[: len(fitted.data)], found.dates)
