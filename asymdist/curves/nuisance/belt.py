"""A confidence belt: quantiles along a parameter, read backwards from a statistic's value."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats

LOW, MEDIAN, HIGH = range(3)  # the belt's curves


class Crossing(NamedTuple):
    """A place on the parameter's scale, with its error. It lies past the node numbered ``node``.

    ``is_end`` marks an end of the scale, where no curve need cross.
    """

    place: float
    se: float
    node: int
    is_end: bool = False


class Belt:
    """The quantiles that bound an equal-tailed test, and the median, with lines between nodes.

    ``places`` must increase. They are on any scale along which quantiles are nearly straight.
    """

    def __init__(
        self, places: Sequence[float], laws: Sequence[Distribution], confidence: float
    ) -> None:
        z = logit([(1 - confidence) / 2, 0.5, (1 + confidence) / 2])
        found = Estimate.stacked([law.quantile_at(z) for law in laws])
        self.places = np.array(places, float)
        self.curves: Floats = found.value.T
        self._errors = found.se.T

    def crossings(self, curve: int, value: float) -> list[Crossing]:
        """Each place at which a curve passes the value."""
        heights, found = self.curves[curve], []
        above = heights >= value if curve == HIGH else heights > value
        for k in np.flatnonzero(above[1:] != above[:-1]).tolist():
            slope = float((self.places[k + 1] - self.places[k]) / (heights[k + 1] - heights[k]))
            place = float(self.places[k] + slope * (value - heights[k]))
            found.append(Crossing(place, abs(slope) * max(self._errors[curve, k : k + 2]), k))
        return found

    def accepts(self, value: float) -> list[bool]:
        """At each node, whether the value is in neither tail."""
        return list((self.curves[LOW] <= value) & (value <= self.curves[HIGH]))

    def pieces(self, value: float) -> list[tuple[Crossing, Crossing]]:
        """The ends of each stretch along which the value is in neither tail."""
        accepted, last = self.accepts(value), len(self.places) - 1
        ends = [Crossing(float(self.places[0]), 0.0, 0, True)] * bool(accepted[0])
        ends += sorted(self.crossings(LOW, value) + self.crossings(HIGH, value))
        ends += [Crossing(float(self.places[-1]), 0.0, last, True)] * bool(accepted[-1])
        return list(zip(ends[::2], ends[1::2], strict=True))
