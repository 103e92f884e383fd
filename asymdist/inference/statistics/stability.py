"""The break test, the impact test, and their union with the drift test.

docs/data-methods.md has the steps. All three use the same random signs, so the draws give the law
of their largest. Time runs along the last axis.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asymdist.caching import cached_property
from asymdist.floats import Floats
from asymdist.inference.statistics.autoregression import (
    filtered,
    fit_autoregression,
    not_explosive,
    redrawn,
)
from asymdist.inference.statistics.breaks import BreakScan
from asymdist.inference.statistics.drift import (
    DriftRegression,
    batch_size,
    kept_signs,
    standardised,
)
from asymdist.inference.statistics.projections import centred, dot, lagged, ratio, without
from asymdist.processes.either import recursive

_CLEAR_SHIFT = 5  # the t ratio of a shift in the intercept; even a random walk seldom reaches it
PERSISTENT = 0.5  # the sum of the errors' lag slopes from which the drift test's draws have them
_DOMINANT = 0.85  # a share of the squared errors that a break in overlapping sums seldom explains
_CLIP = 1.5  # in mean absolute values
# What each statistic gives up before the largest is taken, in standard deviations. Signs of a shift
# in the level of y make a break the likelier, so its handicap fades between two t ratios of that.
_DRIFT_HANDICAP_BESIDE_A_SHIFT, _BREAK_HANDICAP, _IMPACT_HANDICAP = 0.5, 1.4, 1.8
_SIGNS_OF_A_SHIFT = (3.5, 4.5)


class Drawn(NamedTuple):
    """Statistics of the data and then of each draw, each of the shape (1 + draws,)."""

    joint: Floats
    of_break: Floats


class Stability:
    """The null of a constant slope for one sample, and the statistics that are drawn from it.

    y and x have the shape (T + 1,), and ``controls`` has such a row for each control. ``plain`` is
    their regression with an intercept, and ``lags_for`` chooses a regression's number of lags.

    Attributes
    ----------
    shift
        If the intercept clearly shifts, the first row after that. The null then has the shift.
    fit, lags
        The regression under the null, and its number of lags.
    """

    def __init__(
        self,
        y: Floats,
        x: Floats,
        controls: Floats,
        plain: DriftRegression,
        lags_for: Callable[[DriftRegression], int],
    ) -> None:
        self._series, self._errors = centred(np.vstack([x, controls])), plain.errors
        self.fit, self.lags = plain, lags_for(plain)
        self.scan, self.shift = self._scanned(self._errors[None], self._series[None]), None
        self._shift_t = abs(float(self.scan.shift_t()[0]))
        if self._shift_t > _CLEAR_SHIFT:
            shifted = DriftRegression(y, x, controls, True, shift := int(self.scan.shift_date[0]))
            if not shifted.perfect_fit:
                self.shift, self.fit, self.lags = shift, shifted, lags_for(shifted)
                self.scan = self._scanned(self._errors[None], self._series[None])

    @property
    def can_break(self) -> bool:
        """Whether x varies on both sides of some date, so that a break can be fitted."""
        return bool(self.scan.date[0])

    def joined(self, draws: int, seed: np.random.SeedSequence) -> Drawn:
        """The largest of the three standardised statistics, each less its handicap."""
        own = self._null[0]
        persistence = own if own.sum() >= PERSISTENT else None
        rng = np.random.default_rng(seed)
        drift = self.fit.t_ratios(self.lags, draws, rng, persistence=persistence).max(axis=1)
        others = self.break_and_impact(draws, seed)
        parts = standardised(np.column_stack([drift, others]))
        handicaps = (
            _DRIFT_HANDICAP_BESIDE_A_SHIFT * (self.shift is not None),
            np.interp(self._shift_t, _SIGNS_OF_A_SHIFT, (_BREAK_HANDICAP, 0)),
            _IMPACT_HANDICAP,
        )
        return Drawn((parts - np.array(handicaps)).max(axis=1), others[:, 0])

    def break_and_impact(self, draws: int, seed: np.random.SeedSequence) -> Floats:
        """Both statistics, for the data and then for each draw: (1 + draws, 2)."""
        own, level, z = self._null
        fits, nobs = [fit_autoregression(one) for one in self._series], len(z)
        found = [_statistics(self.scan, self._series[None, 0])]
        step = -(-batch_size(nobs) // (1 + self.lags + len(fits)))
        for kept in kept_signs(np.random.default_rng(seed), draws, nobs, step):
            signs = np.where(kept, 1.0, -1.0)
            series = redrawn(self._series, fits, np.pad(signs, ((0, 0), (1, 0))))
            scan = self._scanned(filtered(level + signs * z, own), series)
            found.append(_statistics(scan, series[:, 0]))
        return np.concatenate(found)

    @cached_property
    def _null(self) -> tuple[Floats, Floats, Floats]:
        """The slopes on the errors' lags, the part of any shift, and the residuals."""
        lags = [lagged(self._errors, k) for k in range(1, self.lags + 1)]
        regressors, scale = np.array([*lags, *self.fit.regressors]), self._scale
        slopes = np.linalg.lstsq((regressors * scale).T, self._errors * scale)[0].astype(float)
        dummy = self.lags + 2  # its place, after the constant and x
        level = 0 * scale if self.shift is None else slopes[dummy] * regressors[dummy]
        return not_explosive(slopes[: self.lags]), level, self._errors - slopes @ regressors

    @property
    def _scale(self) -> Floats:
        """The weights of the null regression, and 0 for the dates that lack their lags."""
        return self.fit.scale * (np.arange(len(self._errors)) >= self.lags)

    def _scanned(self, errors: Floats, series: Floats) -> BreakScan:
        """Lags of both the errors and x enter, so it does not matter which of y and e has lags."""
        w, *controls = centred(series[..., :-1]).swapaxes(0, 1)
        lags = [lagged(one, k) for k in range(1, self.lags + 1) for one in (errors, w)]
        regressors = np.stack([np.ones_like(w), w, *controls, *lags], axis=1)
        return BreakScan(errors, regressors, self._scale)


def overlap_beside_a_break(
    y: Floats, x: Floats, controls: Floats, plain: DriftRegression
) -> int | None:
    """The overlap that ``plain`` shows, unless one break makes both it and most of the errors."""
    if not plain.overlap or not (date := dominant_break(plain)):
        return plain.overlap
    change = centred(x) * (np.arange(len(x)) >= date)
    return DriftRegression(y, x, np.vstack([change, controls]), True, date).overlap


def dominant_break(plain: DriftRegression) -> int | None:
    """The first row after a break that explains nearly all of the errors, if there is one."""
    e = plain.errors
    scan = BreakScan(e[None], plain.regressors[None], np.ones(len(e)))
    return int(scan.date[0]) if scan.gain.max() > _DOMINANT * (e @ e) else None


def _statistics(scan: BreakScan, x: Floats) -> Floats:
    return np.column_stack([np.abs(scan.slope_t()), impact(scan.z, x[:, :-1])])


def impact(z: Floats, x: Floats) -> Floats:
    """The serial correlation, over about √T dates, of the residuals times the news in lagged x.

    Lags of y can absorb what a moving slope does to the level of y, but not how y answers a shock
    to x. Both factors are clipped, so that the few dates on which y jumps do not hide the rest.
    """

    def clipped(series: Floats) -> Floats:
        size = np.abs(series).mean(axis=-1, keepdims=True)
        return centred(ratio(series, size).clip(-_CLIP, _CLIP))

    news = without(centred(x[:, 1:]), centred(x[:, :-1]))
    scores = centred(clipped(news) * clipped(z[:, 1:]))
    return ratio(dot(scores, recursive(scores, 1 - 1 / math.sqrt(x.shape[1]))), dot(scores, scores))
