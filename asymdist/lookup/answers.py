"""Quantiles and p-values of one law, with their standard errors and sources."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from asymdist.arguments import MAX_VALUES, number
from asymdist.distributions.tabulated import Odds
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.lookup.computed import Numerical

SMALLEST_PVALUE = 1e-300  # a smaller one is reported as this bound
_NUDGE = 1e-4  # in log-odds, for a derivative


class Answers(NamedTuple):
    """Numbers, their standard errors, and where each came from."""

    values: Floats
    se: Floats
    source: NDArray[np.object_]


def quantiles(odds: Odds, z: Floats) -> Answers:
    """The quantiles at these log-odds."""
    image = odds.value(z)
    se = odds.transform.slope(image) * odds.relative_se(z)
    return Answers(odds.transform.back(image), se, _sources(odds, z))


def log_odds(odds: Odds, x: Floats) -> Floats:
    """The log-odds of falling at or below any value."""
    return _odds_with_errors(odds, x)[0]


def _odds_with_errors(odds: Odds, x: Floats) -> tuple[Floats, Floats]:
    """Only a numerical law has errors in its log-odds; others have them in their values."""
    x = odds.transform.of(x)
    z, errors = np.where(x > 0, np.inf, -np.inf), np.zeros(x.shape)
    inside = (x > 0) & (x < np.inf)
    if isinstance(odds, Numerical):
        z[inside], errors[inside] = odds.log_odds_with_errors(x[inside])
    else:
        z[inside] = odds.log_odds(x[inside])
    return z, errors


def pvalues(odds: Odds, x: Floats, tail: str = "upper") -> Answers:
    """The chance of a value further out than each: above, below, or twice the lesser of those."""
    (z, errors), x, sides = _odds_with_errors(odds, x), odds.transform.of(x), 1 + (tail == "both")
    outwards = np.abs(z) if tail == "both" else z if tail == "upper" else -z
    p, se, source = sides * expit(-outwards), np.zeros_like(z), _sources(odds, z)
    if odds.source == "numerical":
        se = sides * (expit(errors - np.abs(z)) - expit(-np.abs(z)))
    elif odds.source != "exact":
        known = (np.abs(z) < -np.log(SMALLEST_PVALUE)) & (x > 1e-300)  # elsewhere p is 0 or 1
        near = z[known]
        # The map is straight between close nodes, so a one-sided difference is its slope.
        inwards = near - np.copysign(_NUDGE, near)
        with np.errstate(divide="ignore"):
            slope = _NUDGE / np.abs(np.log(odds.value(inwards) / x[known]))
        se[known] = p[known] * expit(outwards[known]) * slope * odds.relative_se(near)
    source[x <= 0], source[p < SMALLEST_PVALUE] = "exact", "bound"
    return Answers(np.maximum(p, SMALLEST_PVALUE), se, source)


def _sources(odds: Odds, z: Floats) -> NDArray[np.object_]:
    return np.array([odds.source, f"{odds.source}-tail"], object)[odds.beyond(z).astype(np.intp)]


def array_of(name: str, given: Any) -> Floats:
    """Numbers of any shape, from an array, a scalar, or text as on the command line."""
    try:
        array = np.asarray(given.split(",") if isinstance(given, str) and "," in given else given)
    except ValueError:
        raise InputError(f"{name} must be a number or a regular array of numbers.") from None
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked entries; give numbers only.")
    if array.dtype.kind not in "fiu":
        if array.size > MAX_VALUES:
            raise InputError(f"{name} has over {MAX_VALUES:,} entries that are not plain numbers.")
        array = np.reshape([number(name, item) for item in array.ravel().tolist()], array.shape)
    if np.isnan(array).any():
        raise InputError(f"{name} is NaN; give a number.")
    return array.astype(float)
