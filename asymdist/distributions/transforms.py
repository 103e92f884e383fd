"""How each statistic's law is held for interpolation: as a positive variable with known tails."""

from typing import NamedTuple

import numpy as np

from asymdist.floats import Floats

EXPONENTIAL = (-1, 1)  # the tails that a law is taken to have, if nothing is known of them


class Quantiles(NamedTuple):
    """One law's quantiles at increasing probabilities, with their standard errors."""

    probs: tuple[float, ...]
    values: Floats
    se: Floats


class Transform(NamedTuple):
    """The increasing map exp(asinh((x - centre) / scale)) from the line to the positive numbers.

    A statistic that is positive already has no ``centre``, and is its own image. ``tails`` holds
    the powers of the image in which the log-odds become linear, far down and far up.
    """

    tails: tuple[float, float]
    centre: float | None = None
    scale: float = 1.0

    def of(self, x: Floats) -> Floats:
        """The image of each value."""
        if self.centre is None:
            return x
        with np.errstate(over="ignore"):
            return np.exp(np.arcsinh((x - self.centre) / self.scale))

    def back(self, image: Floats) -> Floats:
        """The inverse of ``of``."""
        if self.centre is None:
            return image
        with np.errstate(divide="ignore"):
            return self.centre + self.scale * (image - 1 / image) / 2

    def slope(self, image: Floats) -> Floats:
        """The derivative of the value in the log of its image."""
        return image if self.centre is None else self.scale * (image + 1 / image) / 2

    def quantiles(self, probs: tuple[float, ...], values: Floats, se: Floats) -> Quantiles:
        """The image's quantiles, from the statistic's."""
        image = self.of(values)
        return Quantiles(probs, image, se * (image / self.slope(image)))

    def undone(self, image: Quantiles) -> Quantiles:
        """The inverse of ``quantiles``."""
        probs, values, se = image
        return Quantiles(probs, self.back(values), se / values * self.slope(values))


def straight(size: float) -> Transform:
    """So wide a map that values of this size are interpolated as they stand."""
    return Transform((0, 0), 0.0, 1e3 * size)


def transform_around(quartiles: Floats, tails: tuple[float, float] = EXPONENTIAL) -> Transform:
    """The transform that centres and scales a law with these quartiles."""
    low, middle, high = quartiles.tolist()
    return Transform(tails, middle, high - low)
