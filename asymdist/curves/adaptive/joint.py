"""The joint histogram of a guide and a statistic, and the size that it gives to any rule."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats
from asymdist.simulation.joint.pairs import Drawn

_PER_UNIT = 16  # bins, in asinh of the standardised value
_GUIDE_REACH, _STATISTIC_REACH = 2.5, 5.0  # of that function, on either side


@dataclass(frozen=True)
class Scale:
    """Bins that are even in asinh((x - centre) / spread), from -reach to reach.

    The first and the last are open.
    """

    centre: float
    spread: float
    reach: float

    @classmethod
    def around(cls, sample: Any, reach: float) -> Scale:
        """The bins that suit a sample."""
        low, centre, high = np.quantile(sample, [0.25, 0.5, 0.75]).tolist()
        return cls(centre, high - low or float(sample.std()) or 1.0, reach)

    @property
    def count(self) -> int:
        """The number of bins."""
        return round(2 * self.reach * _PER_UNIT)

    def place(self, x: Any) -> Any:
        """Where x lies among the bins, of which the one numbered k runs from k to k + 1."""
        return (np.arcsinh((x - self.centre) / self.spread) + self.reach) * _PER_UNIT

    def value(self, place: Any) -> Any:
        """The inverse of ``place``."""
        return self.centre + self.spread * np.sinh(place / _PER_UNIT - self.reach)

    def index(self, x: Any) -> Any:
        """The bin of each x."""
        return self.place(x).clip(0, self.count - 1).astype(np.int32)


class JointBins(NamedTuple):
    """A ``Counter`` of the guide and the statistic together."""

    guide: Scale
    statistic: Scale

    @classmethod
    def around(cls, pilot: Drawn) -> JointBins:
        """The bins that suit a pilot."""
        guide = Scale.around(pilot.guide, _GUIDE_REACH)
        return cls(guide, Scale.around(pilot.values, _STATISTIC_REACH))

    @property
    def size(self) -> int:
        """The number of counts."""
        return self.guide.count * self.statistic.count

    def __call__(self, drawn: Drawn) -> Any:
        """The counts, with the guide's bin as the slower index."""
        rows = self.guide.index(drawn.guide) * self.statistic.count
        return np.bincount((rows + self.statistic.index(drawn.values)).ravel(), None, self.size)


class Joint:
    """The joint law of a guide and of ``sign`` times a statistic, from counts by group."""

    def __init__(self, bins: JointBins, counts: Floats, sign: int = 1) -> None:
        counts = counts.reshape(len(counts), bins.guide.count, -1)[..., ::-sign]
        self.scale = replace(bins.statistic, centre=sign * bins.statistic.centre)
        self.guide_values = bins.guide.value(np.arange(bins.guide.count) + 0.5)
        # By group and bin of the guide: the draws from each bin of the statistic on.
        self._counted = np.pad(np.cumsum(counts, axis=2)[..., ::-1], ((0, 0), (0, 0), (0, 1)))
        self._sizes = self._counted[..., 0].sum(axis=1, dtype=float)
        self._beyond = self._counted.sum(axis=0, dtype=float) / self._sizes.sum()
        self._guide, self._rows = bins.guide, np.arange(bins.guide.count)

    def guide_quantiles(self, probs: Any) -> Floats:
        """The guide's quantiles."""
        below = np.maximum.accumulate(np.append(0, np.cumsum(self._beyond[:, 0])))
        return np.asarray(self._guide.value(np.interp(probs, below, np.arange(len(below)))))

    def upper_quantile(self, level: float) -> float:
        """The constant that the statistic exceeds with the chance ``level``."""
        beyond = np.maximum.accumulate(self._beyond.sum(axis=0)[::-1])
        return float(self.scale.value(np.interp(level, beyond, np.arange(len(beyond))[::-1])))

    def size(self, critical: Floats) -> float:
        """The chance of exceeding critical values that are given at ``guide_values``."""
        return float(self._read(self._beyond, self.scale.place(critical)).sum())

    def slopes(self, critical: Floats) -> Floats:
        """The derivatives of ``size``, each from two bins around its critical value."""
        places = self.scale.place(critical)
        fall = self._read(self._beyond, places + 1) - self._read(self._beyond, places - 1)
        return np.asarray(fall / (self.scale.value(places + 1) - self.scale.value(places - 1)))

    def estimate(self, critical: Floats) -> Estimate:
        """``size``, with its error."""
        return rate(self._read(self._counted, self.scale.place(critical)).sum(axis=1), self._sizes)

    def _read(self, table: Floats, places: Floats) -> Floats:
        places = places.clip(0, self.scale.count - 1e-9)
        left = places.astype(int)
        below, above = table[..., self._rows, left], table[..., self._rows, left + 1]
        return np.asarray(below + (places - left) * (above - below))


def rate(counts: Floats, draws: Floats) -> Estimate:
    """A share of the draws, from both numbers by group. None or all allows for one more."""
    found = Estimate.pooled(counts.astype(float), draws.astype(float))
    return found if found.se else Estimate.stated(found.value, 1 / float(draws.sum()))
