"""An adaptive critical value, and its fit to the joint laws at some nodes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asymdist.curves.adaptive.joint import Joint
from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats

_KNOTS, _OUTERMOST = 20, 0.003  # the share of the guide's pooled law beyond either end
_EXCESS = 10  # how many times as much a size above the level counts as one below
# Many rules have nearly the same sizes. The flattest and straightest tend to have the most power.
_ON_BENDS, _ON_SLOPES = 0.2, 0.12
_SEPARATED = 3  # of the guide's interquartile ranges, between its medians at c_x and c_x / 4
_LEFT_OVER = (0.5, 0.25, 0.0)  # of the gap to the limit, each time that c_x grows fourfold


class AdaptiveRule(NamedTuple):
    """A critical value that is linear in the guide between the knots, and constant beyond them.

    Attributes
    ----------
    sign
        1 if larger values reject, and -1 if smaller ones do.
    far
        The place of the knot that holds as c_x tends to -inf, if one does.
    """

    knots: Floats
    values: Estimate
    sign: int = 1
    far: int | None = None

    @classmethod
    def constant(cls, value: float, sign: int) -> AdaptiveRule:
        """A rule that takes no notice of the guide."""
        return cls(np.zeros(1), Estimate.stated(np.array([value]), 0), sign)

    def __call__(self, guide: Any) -> Any:
        """The critical values at these values of the guide."""
        return np.interp(guide, self.knots, self.values.value)

    def rejects(self, guide: Any, statistic: Any) -> Any:
        """Whether each value of the statistic lies beyond its critical value."""
        return statistic > self(guide) if self.sign > 0 else statistic < self(guide)

    def continued(self, knots: Sequence[float], limit: Estimate) -> AdaptiveRule:
        """The rule with the knots of ``far_knots``, along which it tends to its ``limit``.

        The gap is taken to close as |c_x|^(-1/2), the slowest rate among our laws.
        """
        side = 0 if knots[0] < self.knots[0] else -1
        own = [self.values.item(k) for k in range(len(self.knots))]
        further = [own[side] * left + limit * (1 - left) for left in _LEFT_OVER[-len(knots) :]]
        order = np.argsort(places := np.append(self.knots, knots))
        values = Estimate.stacked([[*own, *further][k] for k in order])
        return AdaptiveRule(places[order], values, self.sign, side)


def knots_for(joints: Sequence[Joint]) -> Floats:
    """Quantiles of the guide's law, pooled over the nodes."""
    pooled = np.concatenate([one.guide_quantiles(np.arange(1, 200) / 200) for one in joints])
    return np.unique(
        np.quantile(pooled, np.linspace(0, 1, _KNOTS).clip(_OUTERMOST, 1 - _OUTERMOST))
    )


def far_knots(deepest: Sequence[Joint], knots: Floats) -> list[float]:
    """Where the guide lies when c_x is 4, 16 and 64 times the deepest node's, beyond the knots.

    The three joint laws are at c_x / 4, c_x / 2 and c_x. There are no such places for a guide
    that has stopped telling them apart.
    """
    (near, middle, far), (low, high) = (
        [float(one.guide_quantiles(0.5)) for one in deepest],
        deepest[-1].guide_quantiles([0.25, 0.75]),
    )
    if abs(far - near) < _SEPARATED * (high - low) or (far - middle) * (middle - near) <= 0:
        return []
    moves = (far - middle) * ((far - middle) / (middle - near)) ** np.arange(1, 7)
    places = (far + np.cumsum(moves)[1::2]).tolist()
    return [place for place in places if not knots[0] <= place <= knots[-1]]


def fit(joints: Sequence[Joint], level: float, knots: Floats, sign: int) -> AdaptiveRule:
    """The rule whose sizes at the nodes are nearest to the level, with none above it.

    ``joints`` are those of ``sign`` times the statistic. The fit is by least squares, with
    penalties on the rule's bends and slopes, and its errors are to first order.
    """
    from scipy.optimize import brentq, least_squares  # slow to import

    hats = np.eye(len(knots))
    bases = [np.array([np.interp(j.guide_values, knots, hat) for hat in hats]).T for j in joints]
    exact = np.array([one.upper_quantile(level) for one in joints])
    scale = level * (1 - level)
    # The move of a critical value that would use up the whole level, were the density constant.
    unit = np.median(
        [
            -scale / _slopes(j, b, q + 0 * knots).sum()
            for j, b, q in zip(joints, bases, exact, strict=True)
        ]
    )
    penalty = _roughness(knots) / unit

    def gaps(values: Floats) -> Floats:
        return np.array([j.size(b @ values) - level for j, b in zip(joints, bases, strict=True)])

    def weights(values: Floats) -> Floats:
        return np.where(gaps(values) > 0, _EXCESS, 1) / scale

    def jacobian(values: Floats) -> Floats:
        slopes = [_slopes(j, b, values) for j, b in zip(joints, bases, strict=True)]
        return np.vstack([weights(values)[:, None] * np.array(slopes), penalty])

    medians = np.array([one.guide_quantiles(0.5) for one in joints])
    start = np.interp(knots, np.sort(medians), exact[np.argsort(medians)])
    values = least_squares(
        lambda v: np.append(weights(v) * gaps(v), penalty @ v), start, jacobian, x_scale=unit
    ).x
    sizes = Estimate.stacked([j.estimate(b @ values) for j, b in zip(joints, bases, strict=True)])
    response = np.linalg.pinv(jacobian(values))[:, : len(joints)] * weights(values)
    if gaps(values).max() > 0:
        room = unit
        while gaps(values + room).max() > 0:
            room *= 2
        values = values + brentq(lambda up: gaps(values + up).max(), 0, room, xtol=1e-9 * unit)
    return AdaptiveRule(knots, Estimate(values, -sizes.errors @ response.T) * sign, sign)


def _slopes(joint: Joint, basis: Floats, values: Floats) -> Floats:
    """The derivatives of a size in the rule's values at the knots."""
    return joint.slopes(basis @ values) @ basis


def _roughness(knots: Floats) -> Floats:
    """The matrix whose product with a rule's values has its weighted bends and slopes."""
    widths = np.diff(knots) / np.median(np.diff(knots))
    slopes = np.diff(np.eye(len(knots)), axis=0) / widths[:, None]
    bends = np.diff(slopes, axis=0) / np.sqrt((widths[1:] + widths[:-1]) / 2)[:, None]
    return np.vstack([_ON_BENDS * bends, _ON_SLOPES * slopes * np.sqrt(widths)[:, None]])
