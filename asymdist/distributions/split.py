"""The law of Wald combined with another statistic, where Wald is partly integrated exactly."""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from asymdist.distributions.estimates import Estimate
from asymdist.distributions.histograms import Histogram
from asymdist.floats import Floats

_RANGE = (2.0**-30, 2.0**12)  # of the values that are resolved


class Split(Histogram):
    """A law from two sets of counts on the same bins.

    ``central`` counts the other statistic, in the copies whose Wald is ``eta_3``² times an
    independent chi-square(2). ``plain`` counts the values of the rest.
    ``wald_needed(x, other)`` is the Wald with which the other statistic gives the value x.
    """

    def __init__(
        self,
        wald_needed: Callable[[Any, Any], Any],
        eta_3: float,
        plain: NDArray[np.int32],
        central: NDArray[np.int32],
        edges: Floats,
        paths: int,
    ) -> None:
        self._needed, self._rate = wald_needed, 0.5 / max(eta_3**2, 1e-30)
        self._plain = Histogram(plain, edges, paths) if plain.any() else None
        self._last = edges[min(np.flatnonzero(plain.any(axis=0)).max(initial=0), len(edges) - 1)]
        self._is_whole = not len(plain)
        self._edges, self._paths = edges if self._plain else np.array(_RANGE), paths
        totals = central.sum(axis=0, dtype=np.int64)
        middles = np.concatenate([edges[:1] / 2, (edges[:-1] + edges[1:]) / 2, edges[-1:]])
        self._central, self._used = central, np.flatnonzero(totals)
        self._middles, self._totals = middles[self._used], totals[self._used].astype(float)
        self._sizes = central.sum(axis=1, dtype=np.int64) + (
            self._plain._sizes if self._plain else 0
        )
        self.total = int(self._sizes.sum())

    @classmethod
    def wholly(cls, other: Any, wald_needed: Callable[[Any, Any], Any]) -> Self:
        """Where Wald is independent of the other statistic, the other's histogram is enough."""
        return cls(wald_needed, 1.0, other._counts[:0], other._counts, other._edges, other._paths)

    def _chances(self, x: float) -> Floats:
        """The chance that the statistic exceeds x, if the other is in the middle of each bin."""
        return np.exp(-self._rate * np.maximum(self._needed(x, self._middles), 0))

    def _beyond(self, x: float) -> float:
        plain = self._plain.total * self._plain._beyond(x) if self._plain and x < self._last else 0
        return float((self._totals @ self._chances(x) + plain) / self.total)

    def _counted_beyond(self, x: float) -> Floats:
        plain = self._plain._counted_beyond(x) if self._plain else 0
        return self._central[:, self._used] @ self._chances(x) + plain

    def _tail(self, x: float) -> Estimate:
        """Where few plain copies lie beyond x, the groups' spread misses them; so allow for one."""
        found = super()._tail(x)
        return found if self._is_whole else found.widened(1 / self.total)

    def _density(self, prob: float, middle: float) -> float:
        """The density, from the log-odds nearby, which rise about three times as fast as log x."""
        step = self._reach(prob) / 3 * middle
        chances = [self._beyond(middle + side * step) for side in (-1, 0, 1)]
        below, _, above = logit(np.clip(chances, 1e-300, 1 - 1e-16)).tolist()
        return chances[1] * (1 - chances[1]) * (below - above) / (2 * step)

    def _invert(self, prob: float) -> float:
        from scipy.optimize import brentq

        ends = np.log(self._edges[[0, -1]]).tolist()
        sides = zip(ends, (1, -1), strict=True)
        outside = [end for end, side in sides if side * _gap(end, self._beyond, prob) >= 0]
        # SciPy puts its function into a cycle of references, which must not hold the histograms.
        root = outside[0] if outside else brentq(_gap, *ends, (self._beyond, prob), xtol=1e-11)
        return math.exp(root)


def _gap(log: float, beyond: Callable[[float], float], prob: float) -> float:
    """How far exp(log) is from the quantile, in the log of the hazard, which is nearly straight."""
    hazard = -math.log(max(beyond(math.exp(log)), 1e-300))
    return math.log(max(hazard, 1e-20) / -math.log1p(-prob))
