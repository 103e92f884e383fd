"""A law's tail beyond its last quantile, by forms that are checked against the quantiles before.

With t the log-odds against passing a value, the log of a quantile's slope in t is a line in t for a
tail like Pareto's, or for one that ends; and a line in log t for a tail like Weibull's or the
normal's. Both are fitted.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.special import chdtrc, logit, pdtrc

from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats

FEWEST_NODES = 4
_FIT_LEVEL, _ALLOWED = (
    1e-3,
    0.03,
)  # of the check of a form; by how much a log slope may stray from it
_DRIFT = 0.15  # over the nodes' mean t: how far the line's slope may change beyond them, unseen
_FURTHEST, _VAGUEST = 9.0, 5.0  # in t: how far a chance is followed, and how unsure it may be there
_STEPS = np.expm1(np.linspace(0, math.log(660), 600))  # in t, from the last node


class Tail:
    """The values beyond some quantiles, whose ``chances`` of being passed fall towards 0.

    ``side`` is 1 for the upper tail and -1 for the lower. If no form is ``supported``, the
    values are those of the better one, and no error is known for them.
    """

    def __init__(self, side: int, chances: Floats, nodes: Estimate) -> None:
        self.side, self.chance, self.last = side, float(chances[-1]), float(nodes.value[-1])
        t, y, se = -logit(chances), side * nodes.value, nodes.se
        self._t, self.supported = t[-1] + _STEPS, False
        self._y = self._heavy = np.full_like(_STEPS, y[-1])  # the latter is three errors further
        self._se = 0 * _STEPS
        if len(t) < FEWEST_NODES or not (np.diff(y) > 0).all():
            return
        self._y, error, self.supported = _fitted(t, y, se)
        self._heavy, self._se = self._y + 3 * error, error
        if _nears_zero(t, y):  # then the log of the distance from 0 is the better scale
            logs, error, supported = _fitted(t, -np.log(-y), se / -y)
            if supported:
                self._y, self._heavy, self.supported = (
                    -np.exp(-logs),
                    -np.exp(-logs - 3 * error),
                    True,
                )
                self._se = (np.exp(-np.maximum.accumulate(logs - 3 * error)) + self._y) / 3

    def check(self, draws_beyond: Callable[[float, int], float], draws: float) -> None:
        """Withdraw the support if more of the draws lie further out than the form allows."""
        for further in (1.5, 3, 5, 7, 10):
            x = self.side * float(np.interp(further, _STEPS, self._y + 2 * self._se))
            count, expected = (
                round(draws_beyond(x, self.side)),
                draws * self.chance / math.exp(further),
            )
            if count and pdtrc(count - 1, expected) < _FIT_LEVEL:
                self.supported = False

    def quantiles(self, t: Floats) -> Estimate:
        """The values that are passed against the log-odds t."""
        values, se = (np.interp(t, self._t, one) for one in (self._y, self._se))
        return Estimate.stated(self.side * values, se)

    def log_odds(self, x: Floats) -> Estimate:
        """The log-odds against passing each x. ``is_bound`` marks those too unsure to state.

        Three times the error, as a share of the chance, leads to the chance under the heavy curve.
        """
        y = self.side * x
        t, least = (
            np.interp(y, np.maximum.accumulate(one), self._t) for one in (self._y, self._heavy)
        )
        # Before the heavy curve starts, the error is that of the last node.
        start = 3 * (np.interp(self._y[0] + self._se[0], self._y, self._t) - self._t[0])
        least = np.where(
            y < self._heavy[0], np.minimum(least, np.maximum(t - start, least - 3)), least
        )
        is_vague = (t - least > _VAGUEST) | (t > self._t[0] + _FURTHEST)
        return Estimate.stated(t, np.expm1((t - least).clip(0, 700)) / 3, is_vague)


def _fitted(t: Floats, y: Floats, se: Floats) -> tuple[Floats, Floats, bool]:
    """The values at ``_STEPS`` beyond the last node, their errors, and whether either form fits."""
    logs, middles = np.log(np.diff(y) / np.diff(t)), (t[1:] + t[:-1]) / 2
    slopes = np.exp(np.polyval(np.polyfit(middles, logs, 1), t))
    # The nodes' errors in t are those of a sample's order statistics, and they show its size.
    size = np.median(np.exp(t) * (slopes / np.maximum(se, 1e-12 * slopes)) ** 2)
    effects = (
        np.diff(np.diag(slopes), axis=0) / (np.sqrt(slopes[1:] * slopes[:-1]) * np.diff(t))[:, None]
    )
    covariance = effects @ np.exp(np.minimum.outer(t, t)) @ effects.T / size
    whiten = np.linalg.inv(np.linalg.cholesky(covariance + _ALLOWED**2 * np.eye(len(logs))))

    curves, errors, fits = [], [], []
    for form in (np.positive, np.log):
        terms, beyond = (np.vander(form(some), 2) for some in (middles, t[-1] + _STEPS))
        solver = np.linalg.pinv(whiten @ terms)
        line = solver @ whiten @ logs
        curves.append(beyond @ line)
        errors.append(np.linalg.norm(beyond @ solver, axis=1))
        fits.append(chdtrc(len(logs) - 2, np.sum((whiten @ (logs - terms @ line)) ** 2)) + 1e-300)
    weights = np.array(fits) / sum(fits)
    best = weights @ curves
    rivals = [curve for curve, fit in zip(curves, fits, strict=True) if fit > _FIT_LEVEL]
    drift = _DRIFT * ((t[-1] + _STEPS) / middles.mean() - 1)
    heavier, lighter = np.max([best, *rivals], axis=0), np.min([best, *rivals], axis=0)
    error = np.linalg.norm([weights @ errors, (heavier - best) / 2, drift], axis=0)
    rise, steep, gentle = (
        _integral(np.exp(one.clip(-600, 600))) for one in (best, best + 3 * error, lighter)
    )
    anchor = max(se[-1], math.exp(best[0] + error[0]) * math.sqrt(math.exp(t[-1]) / size))
    return (
        y[-1] + rise,
        np.hypot(anchor, np.maximum((steep - rise) / 3, (rise - gentle) / 2)),
        bool(rivals),
    )


def _nears_zero(t: Floats, y: Floats) -> bool:
    """Whether negative values close in on 0 ever more slowly, as if the law ended there."""
    if not y[0] / 2 < y[-1] < 0:
        return False
    plain, logged = (np.diff(one) / np.diff(t) for one in (y, -np.log(-y)))
    return bool(
        plain[-2:].mean() < 0.6 * plain[:2].mean() and logged[-2:].mean() < 1.4 * logged[:2].mean()
    )


def _integral(f: Floats) -> Floats:
    """The running integral of a function that is given at ``_STEPS``."""
    return np.append(0, np.cumsum(np.diff(_STEPS) * np.sqrt(f[1:]) * np.sqrt(f[:-1])))
