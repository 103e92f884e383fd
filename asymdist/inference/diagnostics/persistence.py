"""A confidence interval for c_x, by inverting the Dickey-Fuller t (Stock 1991)."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from asymdist.arguments import choice, number, probability_list, whole_number
from asymdist.curves.nuisance.belt import Belt, Crossing
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.parameters import C_X_HIGHEST, TRENDS
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.statistics.catalogue.on_data.unit_roots import gls_detrended
from asymdist.statistics.paper.longrun import truncation
from asymdist.statistics.paper.sums import in_own_units
from asymdist.statistics.registry import law_of

_MIN_NOBS = 12
_HIGHEST_CONFIDENCE = 0.999
_COLLINEAR = 1e-10
# Increasing values of c_x, between which quantiles are all but linear in (20 - c_x)^(1/2).
_C_X = (
    np.concatenate(
        [-np.geomspace(1e12, 2000, 12), -np.geomspace(1000, 12, 28), np.arange(-11, -3, 1.0)]
    ).tolist()
    + np.arange(-3, C_X_HIGHEST + 0.1, 0.25).tolist()
)


@dataclass(frozen=True)
class PersistenceInterval:
    """The values of c_x that the augmented Dickey-Fuller t does not reject in either tail.

    Attributes
    ----------
    lower, upper
        The least and the greatest. The table stops at c_x = 5, so an interval that goes on has
        ``upper`` = inf, and one that lies wholly beyond also has ``lower`` = 5.
    lower_se, upper_se
        Their errors from the simulation of the table.
    statistic, lags
        The t statistic, and the number of lagged differences in its regression.
    """

    lower: float
    upper: float
    lower_se: float
    upper_se: float
    confidence: float
    statistic: float
    lags: int
    trend: str
    nobs: int


def persistence_interval(
    x: Any, *, confidence: float | str = 0.95, trend: str = "c", lags: int | str | None = None
) -> PersistenceInterval:
    """An equal-tailed interval for c_x, where the largest root of x is 1 + c_x/T.

    Parameters
    ----------
    x : array_like of shape (T + 1,)
    confidence
        From 0.5 to 0.999.
    trend
        ``n``, ``c`` or ``ct``: what the regression allows for.
    lags
        Lagged differences. By default, BIC chooses up to floor(4 (T/100)^(1/3)).

    Examples
    --------
    >>> import asymdist
    >>> data = asymdist.example_data()
    >>> found = persistence_interval(data.BAA - data.AAA)
    >>> found.lower < found.upper < 0
    True
    """
    from asymdist.files.arrays import dataset_from_arrays  # needs pandas

    (level,) = probability_list("confidence", number("confidence", confidence))
    if not 0.5 <= level <= _HIGHEST_CONFIDENCE:
        raise InputError(f"confidence must lie from 0.5 to {_HIGHEST_CONFIDENCE}, but got {level}.")
    if np.ndim(x) != 1:
        raise InputError("x must be one series of numbers.")
    dataset = dataset_from_arrays(x, x)
    values = dataset.sample(next(iter(dataset.predictors))).x
    if len(values) <= _MIN_NOBS:
        raise InputError(f"x is too short: T = {len(values) - 1}, and it needs {_MIN_NOBS}.")
    chosen = None if lags is None else whole_number("lags", lags, 0, len(values) // 4)
    found = interval(in_own_units(values)[0], level, choice("trend", trend, TRENDS), chosen)
    if found is None:
        raise InputError("x is constant or follows its lags exactly, so it has no random root.")
    return found


def interval(
    x: Floats, confidence: float, trend: str = "c", lags: int | None = None
) -> PersistenceInterval | None:
    """``persistence_interval`` for checked arguments; ``None`` if x has no random error."""
    lags = _best_lags(x, trend) if lags is None else lags
    if (t := _unit_root_t(x, trend, lags)) is None:
        return None
    nobs = len(x) - 1
    pieces = _belt(trend, confidence).pieces(_stabilised(t, nobs))
    lower, upper = (C_X_HIGHEST, 0.0), (math.inf, 0.0)  # with no piece, t is beyond the table
    if pieces:
        lower = _as_root(pieces[0][0], nobs)
        upper = upper if pieces[-1][1].is_end else _as_root(pieces[-1][1], nobs)
    (least, least_se), (most, most_se) = lower, upper
    return PersistenceInterval(least, most, least_se, most_se, confidence, t, lags, trend, nobs)


def gls_t(x: Floats) -> float | None:
    """The DF-GLS t with a constant, on the scale of its limit; ``None`` if x has no random error.

    BIC chooses the lags in the usual regression, where the first value of x does not mislead it.
    """
    x = in_own_units(x)[0]
    t = _unit_root_t(gls_detrended(x - x[0], "c"), "n", _best_lags(x, "c"))
    return None if t is None else _stabilised(t, len(x) - 1)


def _unit_root_t(x: Floats, trend: str, lags: int) -> float | None:
    R, rows = _regression(x, trend, lags, level_last=True)
    if (np.abs(np.diag(R)) <= _COLLINEAR * np.linalg.norm(R, axis=0)).any():
        return None
    return float(np.sign(R[-2, -2]) * R[-2, -1] / abs(R[-1, -1]) * math.sqrt(rows - len(R) + 1))


def _stabilised(t: float, nobs: int) -> float:
    """A function of the t whose variance is the limit law's 1/4 at every stationary root.

    Far from a unit root the t is about -(T (1 - root) / (1 + root))^(1/2). Near one, the function
    is the t itself.
    """
    return math.sqrt(nobs) * math.atan(t / math.sqrt(nobs)) if t < 0 else t


def _as_root(end: Crossing, nobs: int) -> tuple[float, float]:
    """T (root - 1), with its error, for the AR(1) whose stabilised t is the limit's at ``end``."""
    c_x, se = 20 - end.place**2, float(-2 * end.place * end.se)
    if c_x >= 0:
        return c_x, se
    angle = min(math.sqrt(-2 * c_x / nobs), math.pi)
    return nobs * (math.cos(angle) - 1), se * math.sin(angle) / angle


def _regression(x: Floats, trend: str, lags: int, level_last: bool) -> tuple[Floats, int]:
    """The triangular factor of the regressors followed by Δx_t, and the number of rows."""
    moves, rows = np.diff(x), len(x) - 1 - lags
    level = [x[lags:-1] - (0 if trend == "n" else x.mean())]
    terms = [np.ones(rows), np.linspace(-1, 1, rows)][: TRENDS.index(trend)]
    lagged = [moves[lags - k : -k] for k in range(1, lags + 1)]
    columns = [*terms, *(lagged + level if level_last else level + lagged), moves[lags:]]
    return np.asarray(np.linalg.qr(np.column_stack(columns), mode="r")), rows


def _best_lags(x: Floats, trend: str) -> int:
    most = truncation(len(x) - 1)
    R, rows = _regression(x, trend, most, level_last=False)
    unexplained = np.cumsum(R[::-1, -1] ** 2)[most::-1]  # with 0, 1, ..., most lags
    with np.errstate(divide="ignore"):
        return int(np.argmin(rows * np.log(unexplained) + np.arange(most + 1) * math.log(rows)))


@functools.lru_cache(maxsize=32)
def _belt(trend: str, confidence: float) -> Belt:
    """The belt of the Dickey-Fuller t, along -(20 - c_x)^(1/2)."""
    laws = [law_of("df", {"trend": trend, "c_x": c_x}) for c_x in _C_X]
    each = Resolver.of(Engine(Settings.of()), shipped_law).whole(laws)
    return Belt([-math.sqrt(20 - c_x) for c_x in _C_X], each, confidence)
