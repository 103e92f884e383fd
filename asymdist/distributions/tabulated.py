"""A whole law from its quantiles at some probabilities."""

import bisect
import functools
import math
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from asymdist.distributions.distribution import SMALLEST_PVALUE, Distribution
from asymdist.distributions.estimates import GROUPS, Estimate
from asymdist.distributions.transforms import Quantiles, Transform
from asymdist.errors import InputError
from asymdist.floats import Floats

_SUBDIVISIONS = 16
_POINTS = 6  # the nodes through which a polynomial passes
_TAIL_FROM = float(logit(0.99)) - 1e-9  # a tail is continued only from this far out
_COMPONENTS = 1024  # pairs of them, among which a law's quantiles choose by their digest
_NUDGE = 1e-4  # in log-odds, for a derivative
_DECADE = 2.0  # in log-odds, near enough


class Tabulated(Distribution):
    """Log quantiles interpolated in the log-odds, and continued by the form of each tail.

    ``quantiles`` are those of the statistic's positive image under ``transform``. A law that is
    not ``smooth`` has straight lines between its nodes. A table does not say how its errors are
    related, so ``quantile`` takes those of different laws and tails as independent.
    """

    def __init__(
        self, quantiles: Quantiles, transform: Transform, source: str, smooth: bool = True
    ) -> None:
        self.source, self.transform = source, transform
        self._z, best, rough = _refinement(quantiles.probs, smooth)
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

    @property
    def lowest(self) -> float:
        """0 if the statistic is its own positive image, and otherwise -inf."""
        return 0.0 if self.transform.centre is None else -math.inf

    def quantile_at(self, z: Floats) -> Estimate:
        image = self.image_at(z)
        se = self.transform.slope(image) * self.relative_se(z)
        return Estimate.stated(self.transform.back(image), se)

    def quantile(self, prob: float) -> Estimate:
        found, own = super().quantile(prob), zlib.crc32(self._logs.round(4).tobytes()) % _COMPONENTS
        return Estimate.stated(found.value, found.se, component=2 * (GROUPS + own) + (prob < 0.5))

    def _log_odds(self, x: Floats) -> Estimate:
        image = self.transform.of(x)
        z, errors = self._odds_of(image), np.zeros_like(x)
        known = (np.abs(z) < -math.log(SMALLEST_PVALUE)) & (image > 1e-300)  # or it is 0 or 1
        # The map is straight between close nodes, so a one-sided difference is its slope.
        inwards = self.image_at(z[known] - np.copysign(_NUDGE, z[known]))
        with np.errstate(divide="ignore"):
            slope = _NUDGE / np.abs(np.log(inwards / image[known]))
        errors[known] = slope * self.relative_se(z[known])
        return Estimate.stated(z, errors)

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold). The errors of the law and of the threshold are independent."""
        image = self.transform.of(threshold.value + np.array([0, threshold.se]))
        own = image[:1] * np.exp(self.relative_se(self._odds_of(image[:1])))
        chance, *moved = expit(-self._odds_of(np.append(image, own))).tolist()
        se = math.hypot(*(one - chance for one in moved))
        if math.isnan(se):
            raise InputError(
                f"The table does not reach the chance beyond {threshold.value:.4g}. Write it with "
                "probabilities from 0.01 to 0.99, or leave it out."
            )
        return Estimate.stated(chance, se, component=int(chance > 0.5))

    def reaches(self, z: Floats) -> bool:
        """Whether all these log-odds are within the nodes, or within a tail that is continued."""
        outside = (z < self._z[0] - 1e-9) | (z > self._z[-1] + 1e-9) | np.isnan(z)
        return not (outside & ~self.in_a_tail(z)).any()

    def covers(self, x: Floats) -> bool:
        """Whether all these values are within the nodes, or within a tail that is continued."""
        return self.reaches(self.log_odds(x).value[x > self.lowest])

    def _odds_of(self, image: Floats) -> Floats:
        """The log-odds of falling below each value of the image; NaN where that is out of reach."""
        with np.errstate(divide="ignore"):
            logs = np.log(image.clip(0))
        z = np.interp(logs, self._logs, self._z)
        z[(logs < self._logs[0] - 1e-12) | (logs > self._logs[-1] + 1e-12)] = np.nan
        for tail in self._tails:
            within = tail.side * (logs - tail.edge_log) > 0
            z[within] = tail.log_odds(logs[within])
        return z

    def image_at(self, z: Floats) -> Floats:
        """The quantiles of the positive image at the log-odds z."""
        logs = np.interp(z, self._z, self._logs)
        for tail in self._tails:
            logs[tail.holds(z)] = tail.log_value(z[tail.holds(z)])
        return np.exp(logs)

    def relative_se(self, z: Floats) -> Floats:
        """The standard error of ``image_at``, as a share of it."""
        errors = np.interp(z, self._z, self._errors)
        for tail in self._tails:
            errors[tail.holds(z)] = tail.error(z[tail.holds(z)])
        return errors

    def in_a_tail(self, z: Floats) -> NDArray[np.bool_]:
        return np.any([np.zeros(z.shape, bool), *(tail.holds(z) for tail in self._tails)], axis=0)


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
def _refinement(probs: tuple[float, ...], smooth: bool) -> tuple[Floats, Floats, Floats]:
    """A finer grid of log-odds, and the best and a rougher matrix that interpolate onto it."""
    nodes = logit(probs)
    pieces = max(1, min(_SUBDIVISIONS, 1000 // len(nodes))) if smooth else 1
    fine = np.interp(
        np.arange(pieces * (len(nodes) - 1) + 1) / pieces, np.arange(len(nodes)), nodes
    )
    matrices, listed = np.zeros((2, len(fine), len(nodes))), nodes.tolist()
    for matrix, points in zip(matrices, orders(len(nodes)), strict=True):
        for row, z in zip(matrix, fine.tolist(), strict=True):
            for place, weight in lagrange(listed, z, points):
                row[place] = weight
    return fine, matrices[0], matrices[1]


def lagrange(nodes: Sequence[float], x: float, points: int) -> list[tuple[int, float]]:
    """The places and weights of the polynomial through so many sorted nodes around x."""
    right = bisect.bisect_left(nodes, x)
    if right < len(nodes) and nodes[right] == x:
        return [(right, 1.0)]
    nearer_left = right == len(nodes) or (right > 0 and x - nodes[right - 1] < nodes[right] - x)
    first = max(0, min(right - (points + nearer_left) // 2, len(nodes) - points))
    places = range(first, min(first + points, len(nodes)))
    return [
        (i, math.prod((x - nodes[j]) / (nodes[i] - nodes[j]) for j in places if j != i))
        for i in places
    ]


def orders(count: int) -> tuple[int, int]:
    """The points to use among so many nodes, and the fewer whose answer shows the error."""
    return min(count, _POINTS), max(min(count, _POINTS) - 1, 1)
