"""A law of unknown shape, whole: what was counted or tabulated, and its checked tails beyond."""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.histograms import Counted
from asymdist.distributions.tails import Tail
from asymdist.errors import InputError
from asymdist.floats import Floats

INNERMOST = 0.2  # the largest chance of a node to which a tail is fitted
_FEWEST_DRAWS, _NODES, _RATIO = (
    16,
    6,
    3,
)  # beyond a tail's last node; its nodes; their chances' ratio
_MOSTLY_ATOMS = (
    0.9  # of the mass. Such a law may end at any value, and no form holds for its tails.
)
_WIDENED, _COARSE = 3, 40  # times a chance's noise, from which it is tried on so many quantiles
_ONE_BY_ONE, _GRID = 500, 1500  # values that are read singly from counts; points for more


class Continued(Distribution):
    """The law ``inner`` as far as its two ``tails`` begin, lower first, and those from there."""

    def __init__(self, name: str, inner: Distribution, tails: list[Tail]) -> None:
        self._name, self._inner, self._tails = name, inner, tails
        self.source, self.notices = inner.source, inner.notices

    def quantile(self, prob: float) -> Estimate:
        inside = not self.in_a_tail(logit([prob])).any()
        return self._inner.quantile(prob) if inside else super().quantile(prob)

    def quantile_at(self, z: Floats) -> Estimate:
        for tail in (tail for tail in self._tails if not tail.supported):
            if _passes(tail, z).any():
                raise InputError(
                    f"A quantile of {self._name} lies beyond the chance {tail.chance:.2g} that its "
                    "draws reach, and their tail fits no form that could be extrapolated. Use more "
                    "reps, or ask for a nearer one."
                )
        return self._quantiles(z)

    def draws(self, z: Floats) -> Floats:
        return np.asarray(self._quantiles(z).value)

    def _quantiles(self, z: Floats) -> Estimate:
        found, inside = np.empty((2, len(z))), ~self.in_a_tail(z)
        found[:, inside] = _pair(self._inner_quantiles(z[inside]))
        for tail in self._tails:
            beyond = _passes(tail, z)
            found[:, beyond] = _pair(tail.quantiles(np.abs(z[beyond])))
        return Estimate.stated(found[0], found[1])

    def odds_against(self, x: Floats, tail: str) -> Estimate:
        """The log-odds; but where a tail's form says too little, a bound that needs no form."""
        return self._whole_odds(x, bounded=True)

    def _log_odds(self, x: Floats) -> Estimate:
        return self._whole_odds(x, bounded=False)

    def _whole_odds(self, x: Floats, bounded: bool) -> Estimate:
        found, is_bound = np.empty((2, len(x))), np.zeros(len(x), bool)
        outside = [tail.side * (x - tail.last) > 0 for tail in self._tails]
        inside = ~(outside[0] | outside[1])
        found[:, inside] = _pair(self._inner_odds(x[inside]))
        for tail, beyond in zip(self._tails, outside, strict=True):
            if not beyond.any():
                continue
            t, least = tail.log_odds(x[beyond]), -logit(self._most(tail, x[beyond]))
            is_bound[beyond] = vague = (t.is_bound & bounded) | (not tail.supported)
            least = least if bounded else np.maximum(least, -logit(tail.chance))  # or it would fall
            found[:, beyond] = tail.side * np.where(vague, least, t.value), t.se
        return Estimate.stated(found[0], found[1], is_bound)

    def exceedance(self, threshold: Estimate) -> Estimate:
        if all(tail.side * (threshold.value - tail.last) <= 0 for tail in self._tails):
            return self._inner.exceedance(threshold)
        z = self.log_odds(threshold.value + np.array([0, threshold.se]))
        if z.is_bound[0] and min(expit(z.value[0]), expit(-z.value[0])) > 1e-3:
            raise InputError(
                f"The table does not reach the chance beyond {threshold.value:.4g}. Write it with "
                "probabilities from 0.001 to 0.999, or leave it out."
            )
        chances = self.pvalue(z)
        return Estimate.stated(chances.value[0], math.hypot(chances.se[0], np.ptp(chances.value)))

    def in_a_tail(self, z: Floats) -> NDArray[np.bool_]:
        return _passes(self._tails[0], z) | _passes(self._tails[1], z)

    def reaches(self, z: Floats) -> bool:
        """Whether all these log-odds are within the nodes, or within a tail that is supported."""
        return all(tail.supported or not _passes(tail, z).any() for tail in self._tails)

    def covers(self, x: Floats) -> bool:
        """Whether all these values are within the nodes, or within a tail that is supported."""
        return all(t.supported or (t.side * (x - t.last) <= 0).all() for t in self._tails)

    def _inner_quantiles(self, z: Floats) -> Estimate:
        return self._inner.quantile_at(z)

    def _inner_odds(self, x: Floats) -> Estimate:
        return self._inner.log_odds(x)

    def _most(self, tail: Tail, x: Floats) -> Floats:
        """An upper bound on the chance of passing each x, without any form for the tail."""
        last = self._inner.pvalue(self._inner.log_odds(np.array([tail.last])), "both")
        return np.full(len(x), min(tail.chance + 1.5 * np.nan_to_num(last.se[0]), 0.5))


class WholeCounts(Continued):
    """A simulated law, read from its counts as far as enough draws reach."""

    def __init__(self, name: str, counted: Counted) -> None:
        self._finest, self.atoms = counted.finest, getattr(counted, "atoms", [])
        self._may_shift = counted is not self._finest and not self.atoms
        draws = self._finest.total
        last = min(_FEWEST_DRAWS / draws, 0.01)
        ratio = min(_RATIO, (INNERMOST / last) ** (1 / 4))
        chances = last * ratio ** np.arange(_NODES - 1, -1, -1.0)
        chances, tails = chances[chances <= 1.001 * INNERMOST], []
        for side in (-1, 1):
            tails.append(Tail(side, chances, counted.quantile_at(-side * logit(chances))))
            tails[-1].check(self._finest.draws_beyond, draws)
            tails[-1].supported &= sum(atom.mass for atom in self.atoms) < _MOSTLY_ATOMS
        super().__init__(name, counted, tails)

    def odds_against(self, x: Floats, tail: str) -> Estimate:
        """At an atom, the chance of the atom itself counts towards the p-value."""
        moved = x.copy()
        for atom in self.atoms:
            if (at_atom := (atom.low <= x) & (x <= atom.high)).any():
                ends = np.array([atom.low, atom.high])
                inwards = int(np.abs(self.log_odds(ends).value).argmin())
                moved[at_atom] = ends[{"upper": 0, "lower": 1, "both": inwards}[tail]]
        return super().odds_against(moved, tail)

    def log_odds(self, x: Floats) -> Estimate:
        """The log-odds of falling at or below each x, with the whole of any atom there."""
        moved = x.copy()
        for atom in self.atoms:
            moved[(atom.low < x) & (x < atom.high)] = atom.high
        return super().log_odds(moved)

    def _inner_quantiles(self, z: Floats) -> Estimate:
        if len(z) <= _ONE_BY_ONE:
            return self._inner.quantile_at(z)
        return _interpolated(z, *self._quantile_grid)

    def _inner_odds(self, x: Floats) -> Estimate:
        if len(x) <= _ONE_BY_ONE:
            return self._finite_odds(x)
        return _interpolated(x, *self._odds_grid)

    def _finite_odds(self, x: Floats) -> Estimate:
        """The counted log-odds. Where no draw lies beyond, as past an atom, half a one does."""
        found, most = self._inner.log_odds(x), math.log(2 * self._finest.total)
        z, se = found.value.clip(-most, most), np.where(np.isinf(found.value), 2, found.se)
        # In a steep tail, a bias that shifts all values is taken out of quantiles far better.
        noise = (expit(z) * expit(-z) * self._finest.total) ** -0.5
        for k in np.flatnonzero((se > _WIDENED * noise) & self._may_shift).tolist():
            other = self._from_quantiles(float(x[k]))
            if other and (error := max(other.se, noise[k])) < se[k]:
                z[k], se[k] = other.value, error
        return Estimate.stated(z, se)

    def _from_quantiles(self, x: float) -> Estimate | None:
        """The log-odds at which the quantile is x, unless the quantiles do not rise there."""
        z, found = self._coarse_quantiles
        if not (np.diff(found.value) > 0).all():
            return None
        odds = float(np.interp(x, found.value, z))
        slope = float(np.interp(odds, z, np.gradient(found.value, z)))
        near, fine = (one.quantile(float(expit(odds))) for one in (self._inner, self._finest))
        if near.se > 2 * _WIDENED * fine.se:  # then the bias is no mere shift
            return None
        return Estimate.stated(
            odds + (x - near.value) / slope, math.hypot(near.se, x - near.value) / slope
        )

    @functools.cached_property
    def _coarse_quantiles(self) -> tuple[Floats, Estimate]:
        z = np.linspace(logit(self._tails[0].chance), -logit(self._tails[1].chance), _COARSE)
        return z, self._inner.quantile_at(z)

    @functools.cached_property
    def _quantile_grid(self) -> tuple[Floats, Estimate]:
        ends = np.arcsinh([-tail.side * logit(tail.chance) for tail in self._tails])
        z = np.sinh(np.linspace(ends[0], ends[1], _GRID))
        return z, self._inner.quantile_at(z)

    @functools.cached_property
    def _odds_grid(self) -> tuple[Floats, Estimate]:
        (low, high), edges = (tail.last for tail in self._tails), self._finest.edges
        x = np.unique([low, *edges[(low < edges) & (edges < high)], high])
        return x, self._finite_odds(x)

    def _most(self, tail: Tail, x: Floats) -> Floats:
        """The bound from the draws that may lie beyond each x. It fails once in 1,000 times."""
        beyond = self._finest.most_beyond(x, tail.side)
        return np.minimum((beyond + 3.1 * np.sqrt(beyond) + 7) / self._finest.total, 0.5)


def _passes(tail: Tail, z: Floats) -> NDArray[np.bool_]:
    """Which log-odds lie beyond a tail's last node."""
    return np.asarray(tail.side * z > -logit(tail.chance) + 1e-9)


def _pair(found: Estimate) -> tuple[Floats, Floats]:
    return found.value, found.se


def _interpolated(points: Floats, grid: Floats, found: Estimate) -> Estimate:
    """A rising function between the points of a fine grid. Its error covers any jump there."""
    values = np.maximum.accumulate(found.value)
    right = np.searchsorted(grid, points).clip(1, len(grid) - 1)
    se = np.maximum(found.se[right - 1], found.se[right])
    return Estimate.stated(np.interp(points, grid, values), se)
