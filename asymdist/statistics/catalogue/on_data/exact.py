"""The exact form of a statistic that is a ratio of quadratic forms in normal shocks."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.floats import Floats

MOST_SHOCKS = 1000  # beyond which the eigenvalues take longer than a simulation

Ratio: TypeAlias = tuple[Quadratic, Quadratic] | None


def ratio_of_forms(parts: Callable[[Floats], tuple[Floats, Floats]], shocks: int) -> Ratio:
    """The matrices of a numerator and a denominator, unless they would be too large.

    ``parts`` finds the two from one sample's shocks, by linear steps and then ``inner``. Given a
    column for each shock, it thus finds their matrices.
    """
    if shocks > MOST_SHOCKS:
        return None
    above, below = parts(np.eye(shocks))
    return Quadratic(above), Quadratic(below)
