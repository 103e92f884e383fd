"""Regressions in which the intercept and the slope change at one date; see docs/data-methods.md.

Every date is tried at once, by running sums, and the other coefficients are fitted afresh at each.
Arrays have samples on the first axis and time on the last.
"""

import math

import numpy as np
from numpy.typing import NDArray

from asymdist.caching import cached_property
from asymdist.floats import Floats
from asymdist.inference.statistics.projections import COLLINEAR, dot, ratio, without

TRIM, FEWEST_DATES = 0.05, 5  # on either side of a break: a share of the sample, and a count


class BreakScan:
    """Weighted regressions of y on some regressors, 1{t < k} and w_t 1{t < k}, for every k.

    y has the shape (samples, T), and ``regressors`` (samples, count, T). The first regressor is a
    constant and the second is w. Each date's row is multiplied by its ``scale``.

    Attributes
    ----------
    z
        The weighted residuals without a break.
    shift_gain, gain
        For each k, the fall in the sum of squares from a break in the intercept alone, and from
        one in both intercept and slope. It is -1 where the break is trimmed or not identified.
    """

    def __init__(self, y: Floats, regressors: Floats, scale: Floats, trim: float = TRIM) -> None:
        weighted = regressors * scale
        self._basis, self._one, self._w = _orthonormal(weighted), weighted[:, 0], weighted[:, 1]
        self.z = self._left(y * scale)
        ones, ws = (_before(self._basis * v[:, None]) for v in (self._one, self._w))
        squares = _before(self._w**2)
        aa = _before(self._one**2) - np.einsum("skt,skt->st", ones, ones)
        ab = _before(self._one * self._w) - np.einsum("skt,skt->st", ones, ws)
        bb = squares - np.einsum("skt,skt->st", ws, ws)
        az, bz = _before(self._one * self.z), _before(self._w * self.z)

        used = _before(np.sign(scale))
        count = np.count_nonzero(scale)
        inside = np.minimum(used, count - used) >= max(FEWEST_DATES, math.floor(trim * count))
        has_shift = inside & (aa > COLLINEAR * (scale @ scale))
        through = ab / (aa := np.where(has_shift, aa, np.inf))
        bb -= through * ab
        has_break = has_shift & (bb > COLLINEAR * squares[:, -1:])
        self.shift_gain = np.where(has_shift, az**2 / aa, -1)
        of_slope = (bz - through * az) ** 2 / np.where(has_break, bb, np.inf)
        self.gain = np.where(has_break, self.shift_gain + of_slope, -1)

    @cached_property
    def date(self) -> NDArray[np.intp]:
        """The first date of the second regime, where a break in both fits best; 0 if none can."""
        return self.gain.argmax(axis=1)

    @cached_property
    def shift_date(self) -> NDArray[np.intp]:
        """The first date of the second regime, where a break in the intercept alone fits best."""
        return self.shift_gain.argmax(axis=1)

    def slope_t(self) -> Floats:
        """The t ratio of a break in the slope at ``date``, beside one in the intercept."""
        early = np.arange(self.z.shape[1]) < self.date[:, None]
        shift, change = self._left(self._one * early), self._left(self._w * early)
        return _robust_t(without(self.z, shift), without(change, shift))

    def shift_t(self) -> Floats:
        """The t ratio of a break in the intercept at ``shift_date``, under a constant slope."""
        early = np.arange(self.z.shape[1]) < self.shift_date[:, None]
        return _robust_t(self.z, self._left(self._one * early))

    def _left(self, series: Floats) -> Floats:
        return series - (series[:, None] @ self._basis.mT @ self._basis)[:, 0]


def _orthonormal(rows: Floats) -> Floats:
    """For each sample, orthonormal rows with the same span. Collinear ones give rows of zeros."""
    gram = rows @ rows.mT
    inverse_sizes = ratio(1, np.sqrt(np.diagonal(gram, axis1=1, axis2=2)))[:, None]
    values, vectors = np.linalg.eigh(gram * inverse_sizes * inverse_sizes.mT)
    lengths = np.sqrt(np.where(values > COLLINEAR, values, np.inf))
    return (vectors.mT * inverse_sizes / lengths[..., None]) @ rows


def _before(series: Floats) -> Floats:
    """The sum over the dates before each."""
    return series.cumsum(axis=-1) - series


def _robust_t(z: Floats, regressor: Floats) -> Floats:
    """The t ratio of adding a regressor to a weighted regression whose residuals are z.

    The variance is White's, but no less than that for errors of equal variance: a short regime
    fits its own errors, and White's alone would then be far too small.
    """
    left = without(z, regressor)
    scores, usual = regressor * left, dot(regressor, regressor) * dot(left, left) / z.shape[-1]
    return ratio(dot(regressor, z), np.sqrt(np.maximum(dot(scores, scores), usual)))
