"""A simulated law whose shape is not known beforehand: it may have gaps, edges and atoms."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asymdist.distributions.estimates import Estimate
from asymdist.distributions.histograms import Histogram
from asymdist.floats import Floats

_REPEATS, _FEW_PAIRS = 3, 2  # of one value in a pilot, which mark an atom among so few pairs
_ROUNDING = 2e-6  # relative: values that are so close are one atom
_UNKNOWN = 0.35  # of a bin's width or mass: the error where its draws could lie anywhere in it
_SPIKE, _CLEAR = 3, 5  # times its neighbours' density, and errors, by which a bin shows an atom


class Atom(NamedTuple):
    """A value that has a chance of its own. It lies between ``low`` and ``high``."""

    value: float
    low: float
    high: float
    mass: float


class Edges:
    """Bins for a law on the whole line. They are finest where a sample shows that it matters."""

    def __init__(self, edges: Floats, repeated: Any = ()) -> None:
        self.edges, self.count, self._repeated = edges, len(edges) + 1, np.array(repeated)

    @classmethod
    def around(cls, sample: NDArray[np.float32]) -> Edges:
        """Even steps in asinh of the standardised value, with more near 0 and in each tail."""
        values = np.sort(sample).astype(float)
        low, centre, high = np.quantile(values, [0.25, 0.5, 0.75])
        scale = high - low or values.std()
        steps = np.concatenate([np.arange(0.5, 640) / 128, 5 + np.arange(1, 320) / 16])
        from_centre, from_zero = scale * np.sinh(steps), scale * 2 ** -np.arange(2, 40, 1 / 8)
        sides = [centre + from_centre, centre - from_centre, from_zero, -from_zero]
        edges = np.sort(np.concatenate([*sides, values[:64], values[-64:]]))
        distinct, times = np.unique(values, return_counts=True)
        # Where rounding makes many pairs, as it does far from 0, three of a kind may be chance too.
        least = _REPEATS * (2 if (times == 2).sum() > _FEW_PAIRS else 1)
        return cls(edges, [_as_written(value, edges) for value in distinct[times >= least]])

    def index(self, values: Any) -> Any:
        """The bin of each value."""
        return np.searchsorted(self.edges, values, side="right")

    def histogram(self, counts: NDArray[np.int32], paths: int) -> AnyShape:
        """The law that has these counts."""
        return AnyShape(counts, self.edges, paths, self._repeated)


class AnyShape(Histogram):
    """A histogram whose errors allow for what its bins cannot resolve.

    Each of the values that a pilot has ``repeated`` gets a narrow bin of its own.
    """

    def __init__(
        self, counts: NDArray[np.int32], edges: Floats, paths: int, repeated: Floats
    ) -> None:
        counts, edges = _without_slivers(counts, edges)
        for value in repeated.tolist():
            counts, edges = _with_atom(counts, edges, value)
        super().__init__(counts, edges, paths)
        self.edges, totals = edges, counts.sum(axis=0, dtype=np.int64)
        self._masses, self._widths = (
            totals / self.total,
            np.diff(edges, prepend=-np.inf, append=np.inf),
        )
        self._doubts, spikes = _irregularity(totals, self._widths)
        self.atoms = []
        for k in np.flatnonzero(spikes).tolist():
            low, high = edges[k - 1 : k + 1].tolist()
            value = next(iter(repeated[(low <= repeated) & (repeated <= high)].tolist()), None)
            if value is not None:
                self._doubts[k] = 0
            middle = (low + high) / 2 if value is None else value
            self.atoms.append(Atom(middle, low, high, float(self._masses[k])))

    def quantile(self, prob: float) -> Estimate:
        found = super().quantile(prob)
        x, k = found.value, self._bin(found.value)
        # At the rim of a gap or an atom, and in a long tail, the error is far from symmetric.
        angle, spread = math.asin(math.sqrt(prob)), 1.5 / math.sqrt(self._paths)  # three errors
        if spread < min(angle, math.pi / 2 - angle) / 2:
            ends = (self._invert(math.sin(angle + side * spread) ** 2) for side in (-1, 1))
            found = _at_least(found, max(abs(end - x) for end in ends) / 2.5, 2)
        found = _at_least(found, self._doubts[k] * self._widths[k] if self._doubts[k] else 0, 1)
        for atom in (atom for atom in self.atoms if atom.low <= x <= atom.high):
            return _at_least(found.mapped(atom.value, 1), (atom.high - atom.low) / 3, 1)
        return found

    def exceedance(self, threshold: Estimate) -> Estimate:
        found, k = super().exceedance(threshold), self._bin(threshold.value)
        return _at_least(found, self._doubts[k] * self._masses[k], 1)

    def draws_beyond(self, x: float, side: int) -> float:
        """The number of draws above x; or if ``side`` is -1, below it."""
        above = float(self._counted_beyond(x).sum())
        return above if side > 0 else self.total - above

    def most_beyond(self, x: Floats, side: int) -> Floats:
        """The number of draws in the bin of each x, and in those further out on this side."""
        running = np.cumsum(self._masses[::-side])[::-side] * self.total
        return np.asarray(running[np.searchsorted(self._edges, x, side="right")])

    def _bin(self, x: float) -> int:
        return int(np.searchsorted(self._edges, x, side="right"))


def atom_width(value: float, edges: Floats) -> float:
    """How far from an atom rounding may leave its draws; but far less than a usual bin's width."""
    rounding = _ROUNDING * abs(value) or float(np.abs(edges[edges != 0]).min())
    return min(rounding, 0.01 * float(np.median(np.diff(edges))) or rounding)


def _as_written(value: float, edges: Floats) -> float:
    """A value without the digits that single precision adds, as it does to 0.1."""
    with np.errstate(over="ignore"):
        short = float(str(np.float32(value)))
    return short if abs(short - value) < atom_width(value, edges) / 2 else float(value)


def _at_least(found: Estimate, error: float, factor: float) -> Estimate:
    """The estimate with this error, if that is over ``factor`` times its own."""
    if not error > factor * found.se:
        return found
    return found.widened(math.sqrt(error**2 - found.se**2))


def _without_slivers(counts: Any, edges: Floats) -> tuple[Any, Floats]:
    """Merge the bins that have no width, as those between a pilot's equal values."""
    edges, first = np.unique(edges, return_index=True)
    return np.add.reduceat(counts, np.append(0, first + 1), axis=1), edges


def _with_atom(counts: Any, edges: Floats, value: float) -> tuple[Any, Floats]:
    """Give a repeated value a narrow bin, with the draws that its surroundings do not explain."""
    half = atom_width(value, edges)
    first, last = np.searchsorted(edges, [value - half, value + half], side="right").tolist()
    if not 2 <= first <= last <= len(edges) - 2:
        return counts, edges
    low, high = edges[first - 1], edges[last]
    within, totals = counts[:, first : last + 1].sum(axis=1), counts.sum(axis=0, dtype=np.int64)
    # The density on each side is taken from the next bin there, unless that holds more.
    left = totals[first - 1] / (low - edges[first - 2]) * (value - half - low)
    right = totals[last + 1] / (edges[last + 1] - high) * (high - value - half)
    shares = np.array([left, right]) / max(within.sum(), 1)
    if shares.sum() >= 1:
        shares = 0 * shares
    below, above = np.round(np.outer(shares, within)).astype(counts.dtype)
    above = np.minimum(above, within - below)
    split = np.stack([below, within - below - above, above], axis=1).astype(counts.dtype)
    counts = np.hstack([counts[:, :first], split, counts[:, last + 1 :]])
    inner = np.concatenate([edges[:first], [value - half, value + half], edges[last:]])
    return _without_slivers(counts, inner)


def _irregularity(totals: NDArray[np.int64], widths: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """For each bin, the share of it by which interpolation may be off, and whether it is a spike.

    That share follows the change in the log density across the bin, beyond what noise explains.
    """
    own, width = totals[1:-1], widths[1:-1]
    doubts, around = np.zeros(len(own)), np.zeros(len(own))
    for step in (-1, 1):
        other, span = np.roll(totals, step)[1:-1], np.roll(widths, step)[1:-1].clip(max=1e300)
        ratio = np.log((own + 0.5) / (other + 0.5)) + np.log(span) - np.log(width)
        change = np.abs(ratio) - 2.5 * np.sqrt(1 / (own + 0.5) + 1 / (other + 0.5))
        doubts = np.maximum(doubts, np.where(other > 0, change * width / (width + span) / 4, 0))
        # The law ends or pauses inside a bin whose neighbour should have had draws, and has none.
        doubts[(other == 0) & (own > 3) & (own / width > 8 / span)] = _UNKNOWN
        around = np.maximum(around, (other + 3) / span * width)
    # A bin that holds much of what is left of a tail cannot show that tail's shape.
    outwards = np.minimum(np.cumsum(totals), np.cumsum(totals[::-1])[::-1])[1:-1]
    doubts = np.maximum(doubts, _UNKNOWN * (own > 3) * (own / outwards.clip(1)) ** 1.5)
    spikes = own > _SPIKE * around + _CLEAR * np.sqrt(around + 1) + 10
    return np.pad(doubts.clip(0, _UNKNOWN), 1), np.pad(spikes, 1)
