"""How each statistic's law is held for interpolation: as a positive variable with known tails."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from asymdist.laws.exact import Floats
from asymdist.laws.parameters import Law
from asymdist.laws.registry import STATISTICS


class Quantiles(NamedTuple):
    """One law's quantiles at increasing probabilities, with their standard errors."""

    probs: tuple[float, ...]
    values: Floats
    se: Floats


class Image(NamedTuple):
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


def image_of(law: Law) -> Image:
    """The image of a statistic that is known by name."""
    if law.statistic == "df":  # its tails are nearly normal
        return Image((-2, 2), centre=-math.sqrt((20 - law.c_x) / 2))
    return Image(STATISTICS["lm" if law.statistic == "kpss" else law.statistic].tails)


def image_around(quartiles: Floats) -> Image:
    """The image of a user's functional, whose tails are taken to be exponential."""
    low, middle, high = quartiles.tolist()
    return Image((-1, 1), middle, high - low)


def persistence_coordinate(law: Law) -> float:
    """The function of c_x in which a law's image nears its limit smoothly."""
    return float((20 - law.c_x) ** (-0.5 if law.statistic == "df" else -1))


def dickey_fuller_limit(probs: tuple[float, ...]) -> Quantiles:
    """The image at c_x = -inf, where t + (-c_x / 2)^(1/2) is normal with variance 1/4."""
    return Image((-2, 2), 0.0).quantiles(probs, ndtri(probs) / 2, np.zeros(len(probs)))
