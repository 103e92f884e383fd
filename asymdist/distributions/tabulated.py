"""A whole law from its quantiles at some probabilities.

Laws are handled here as the log-odds z of the chance below x, which keeps both tails precise.
"""

import functools
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from asymdist.distributions.transforms import (
    EXPONENTIAL,
    Quantiles,
    Transform,
    transform_around,
    transform_of,
)
from asymdist.floats import Floats
from asymdist.sources.surface import lagrange, orders
from asymdist.statistics.law import Law
from asymdist.statistics.registry import definition

_SUBDIVISIONS = 16
_TAIL_FROM = float(logit(0.99)) - 1e-9  # a tail is continued only from this far out
_DECADE = 2.0  # in log-odds, near enough


class Odds(Protocol):
    """The law of a statistic's positive image, as an increasing map from values to log-odds."""

    source: str
    transform: Transform

    def log_odds(self, x: Floats) -> Floats:
        """The log-odds of falling below each positive value."""

    def value(self, z: Floats) -> Floats:
        """The inverse of ``log_odds``."""

    def relative_se(self, z: Floats) -> Floats:
        """The standard error of ``value``, as a share of it."""

    def beyond(self, z: Floats) -> NDArray[np.bool_]:
        """Where the answer comes from a form for the tail."""


class Tabulated:
    """Log quantiles interpolated in the log-odds, and continued by the form of each tail."""

    def __init__(self, quantiles: Quantiles, transform: Transform, source: str) -> None:
        self.source, self.transform = source, transform
        self._z, best, rough = _refinement(quantiles.probs)
        nodes, logs = logit(quantiles.probs), np.log(quantiles.values)
        errors = quantiles.se / quantiles.values
        self._logs, other = best @ logs, rough @ logs
        if not all(np.diff(self._logs) > 0):  # noisy nodes; straight lines cannot turn back
            self._logs, other = np.interp(self._z, nodes, logs), self._logs
        self._errors = np.hypot(np.interp(self._z, nodes, errors), other - self._logs)
        self._tails = [
            _Tail(nodes[::step], logs[::step], errors[::step], power)
            for step, power in zip((1, -1), transform.tails, strict=True)
            if len(nodes) > 1 and -step * nodes[::step][0] >= _TAIL_FROM
        ]

    def reaches(self, z: Floats) -> bool:
        """Whether all these log-odds are within the nodes, or within a tail that is continued."""
        outside = (z < self._z[0] - 1e-9) | (z > self._z[-1] + 1e-9) | np.isnan(z)
        return not (outside & ~self.beyond(z)).any()

    def log_odds(self, x: Floats) -> Floats:
        """The log-odds of falling below each positive value; NaN where that is out of reach."""
        logs = np.log(x)
        z = np.interp(logs, self._logs, self._z)
        z[(logs < self._logs[0] - 1e-12) | (logs > self._logs[-1] + 1e-12)] = np.nan
        for tail in self._tails:
            within = tail.side * (logs - tail.edge_log) > 0
            z[within] = tail.log_odds(logs[within])
        return z

    def value(self, z: Floats) -> Floats:
        logs = np.interp(z, self._z, self._logs)
        for tail in self._tails:
            logs[tail.holds(z)] = tail.log_value(z[tail.holds(z)])
        return np.exp(logs)

    def relative_se(self, z: Floats) -> Floats:
        errors = np.interp(z, self._z, self._errors)
        for tail in self._tails:
            errors[tail.holds(z)] = tail.error(z[tail.holds(z)])
        return errors

    def beyond(self, z: Floats) -> NDArray[np.bool_]:
        return np.any([np.zeros(z.shape, bool), *(tail.holds(z) for tail in self._tails)], axis=0)


def tabulated(law: Law, quantiles: Quantiles, source: str) -> Tabulated:
    """A law from the statistic's own quantiles, with the tails that its table declares."""
    table, (probs, values, _) = definition(law).tabulation, quantiles
    if table and not table.signed and not law.functional:
        image = transform_of(law)
    elif len(values) > 1:
        spanned = probs[0] <= 0.25 and probs[-1] >= 0.75
        some = [0.25, 0.5, 0.75] if spanned else np.quantile(probs, [0, 0.5, 1])
        tails = table.tails if table and table.signed else EXPONENTIAL
        image = transform_around(np.interp(some, probs, values), tails)
    else:
        image = Transform(EXPONENTIAL, values[0], abs(values[0]) or 1.0)
    return Tabulated(image.quantiles(*quantiles), image, source)


class _Tail:
    """The line through the outermost node and one a decade further in, against x^power.

    The arrays start at the outermost node.
    """

    def __init__(self, z: Floats, logs: Floats, errors: Floats, power: float) -> None:
        self._power, self._edge, self.edge_log = power, z[0], logs[0]
        self.side, self._edge_error = np.sign(z[0] - z[1]), errors[0]
        inner, inmost = (
            int(np.abs(np.abs(z - z[0]) - k * _DECADE)[1:].argmin()) + 1 for k in (1, 2)
        )
        bent = self._bend(logs)
        self._slope = (bent[0] - bent[inner]) / (z[0] - z[inner])
        noise = np.hypot(errors[0], errors[inner] * (1 + power * bent[inner])) / abs(
            z[0] - z[inner]
        )
        # The slope settles only slowly, so it may yet change by more than it did over the last
        # decade. Without an earlier decade to compare, allow it a quarter of its size.
        drift = self._slope / 4
        if inmost > inner:
            drift = 2 * (self._slope - (bent[inner] - bent[inmost]) / (z[inner] - z[inmost]))
        self._slope_error = np.hypot(noise, drift)

    def holds(self, z: Floats) -> NDArray[np.bool_]:
        return self.side * (z - self._edge) > 1e-9

    def log_odds(self, logs: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self._edge + self._bend(logs) / self._slope

    def log_value(self, z: Floats) -> Floats:
        bent = self._slope * (z - self._edge)
        return self.edge_log + (np.log1p(self._power * bent) / self._power if self._power else bent)

    def error(self, z: Floats) -> Floats:
        distance = z - self._edge
        spread = self._edge_error + self._slope_error * np.abs(distance)
        return spread / (1 + self._power * self._slope * distance)

    def _bend(self, logs: Floats) -> Floats:
        """(x^power - 1) / power, with x measured from the edge; log x at the power 0."""
        shifted = logs - self.edge_log
        return np.expm1(self._power * shifted) / self._power if self._power else shifted


@functools.lru_cache(maxsize=8)
def _refinement(probs: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """A finer grid of log-odds, and the best and a rougher matrix that interpolate onto it."""
    nodes = logit(probs)
    pieces = max(1, min(_SUBDIVISIONS, 1000 // len(nodes)))
    fine = np.interp(
        np.arange(pieces * (len(nodes) - 1) + 1) / pieces, np.arange(len(nodes)), nodes
    )
    matrices, listed = np.zeros((2, len(fine), len(nodes))), nodes.tolist()
    for matrix, points in zip(matrices, orders(len(nodes)), strict=True):
        for row, z in zip(matrix, fine.tolist(), strict=True):
            for place, weight in lagrange(listed, z, points):
                row[place] = weight
    return fine, matrices[0], matrices[1]
