"""From a law's quantiles at some probabilities, its nodes, to its whole distribution."""

import math
from typing import Any

import numpy as np
from scipy.special import logit

from asymdist.arguments import complement
from asymdist.distributions.continued import INNERMOST, Continued, WholeCounts
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.tabulated import Tabulated
from asymdist.distributions.tails import Tail
from asymdist.distributions.transforms import (
    EXPONENTIAL,
    Quantiles,
    Transform,
    straight,
    transform_around,
)
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.simulation.settings import MIN_TAIL_PATHS
from asymdist.statistics.law import Law
from asymdist.statistics.notation import law_phrase
from asymdist.statistics.tabulation import PROBS

_UNEVEN = 2.5  # the ratio of slopes, from one gap between nodes to the next, that marks a fault


def transform_of(law: Law) -> Transform:
    """The map to the positive numbers under which a statistic's stored table is interpolated."""
    table = law.definition.tabulation
    assert table is not None
    if table.signed:
        return straight(1)
    return Transform(table.tails, table.centre(law.c_x) if table.centre else None)


def tabulated(law: Law, quantiles: Quantiles, source: str, smooth: bool = True) -> Tabulated:
    """A law from the statistic's own quantiles, with the tails that its table declares."""
    table, (probs, values, _) = law.definition.tabulation, quantiles
    if table and not table.signed and not law.functional:
        image = transform_of(law)
    elif len(values) > 1:
        spanned = probs[0] <= 0.25 and probs[-1] >= 0.75
        some = [0.25, 0.5, 0.75] if spanned else np.quantile(probs, [0, 0.5, 1])
        tails = table.tails if table and table.signed else EXPONENTIAL
        image = transform_around(np.interp(some, probs, values), tails)
    else:
        image = Transform(EXPONENTIAL, values[0], abs(values[0]) or 1.0)
    return Tabulated(image.quantiles(*quantiles), image, source, smooth)


def reached(reps: int) -> tuple[float, ...]:
    """The nodes for so many paths. The outermost anchor the tails, so they need more than a few."""
    least = min(0.01, 10 * MIN_TAIL_PATHS / reps)
    return tuple(prob for prob in PROBS if least <= min(prob, complement(prob)))


def continued(law: Law, counted: Any, probs: tuple[float, ...]) -> Distribution:
    """A simulated law, quick for arrays and with its tails continued beyond the paths.

    Our own limits are smooth, and the forms of their tails are known, so nodes serve for them.
    """
    if not has_known_shape(law):
        return WholeCounts(law_phrase(law), counted)
    found = Estimate.stacked([counted.quantile(prob) for prob in probs])
    if not all(np.diff(found.value) > 0):
        raise InputError(
            f"The simulated quantiles of {law.statistic} do not rise steadily, so they "
            "cannot be made into a law. Use more paths, or ask table for single quantiles."
        )
    return tabulated(law, Quantiles(probs, found.value, found.se), "simulated")


def atom_notices(law: Law, found: Distribution) -> list[str]:
    """A notice about the values that a simulated law takes with a chance of their own."""
    if not (atoms := getattr(found, "atoms", [])):
        return []
    largest = max(atoms, key=lambda atom: atom.mass)
    more = f", and has {len(atoms) - 1} more such values" * (len(atoms) > 1)
    return [
        f"The law of {law_phrase(law)} has an atom: it takes the value {largest.value:.4g} with a "
        f"chance of about {largest.mass:.2g}{more}. A p-value includes that chance. Reject only "
        "beyond a critical value, not at it; the size may then be below the level."
    ]


def has_known_shape(law: Law) -> bool:
    """Whether a law is one of our limits, which have no gaps or atoms, and known tails."""
    return not law.functional and law.nobs == math.inf


def from_table(law: Law, quantiles: Quantiles) -> Any:
    """A law from a user's table. If its shape is not known, its tails and gaps are checked."""
    if has_known_shape(law):
        return tabulated(law, quantiles, "user-table")
    probs, tails = np.array(quantiles.probs), []
    for side in (-1, 1):
        chances = (1 - probs if side > 0 else probs)[::side]
        # The outermost node, and those before it whose chances are each about twice the last.
        kept = [len(probs) - 1]
        for k in range(len(probs) - 2, -1, -1):
            if 1.9 * chances[kept[-1]] <= chances[k] <= 1.001 * INNERMOST:
                kept.append(k)
        values, se = (one[::side][kept[5::-1]] for one in (quantiles.values, quantiles.se))
        tails.append(Tail(side, chances[kept[5::-1]], Estimate.stated(values, se)))
    return Continued(law_phrase(law), _Unresolved(law, quantiles), tails)


class _Unresolved(Tabulated):
    """A table's law, with wide errors between nodes whose slope is far from their neighbours'."""

    def __init__(self, law: Law, quantiles: Quantiles) -> None:
        probs, values, se = quantiles
        self._nodes, self._spans = logit(probs), np.diff(values)
        steps = np.diff(self._nodes)
        slopes, noise = np.log(self._spans / steps), np.hypot(se[1:], se[:-1]) / self._spans
        # A long tail steepens steadily, so a gap is judged by the line through its neighbours.
        bends = np.abs(np.diff(slopes, 2)) / 2 - 2 * noise[1:-1] > math.log(_UNEVEN) / 2
        self._rough = np.pad(bends, 1, mode="edge") if len(bends) else np.zeros(len(steps), bool)
        usual = tabulated(law, quantiles, "user-table")
        image = usual.transform.quantiles(*quantiles)
        super().__init__(image, usual.transform, "user-table", smooth=not self._rough.any())
        if self._rough.any():
            first, last = np.flatnonzero(self._rough)[[0, -1]]
            self.notices = (
                f"The table cannot resolve {law_phrase(law)} between the probabilities "
                f"{probs[first]:g} and {probs[last + 1]:g}, where it may have a gap, an atom or a "
                "second mode. Errors are widened there. Add probabilities, or leave the table out.",
            )

    def relative_se(self, z: Floats) -> Floats:
        usual = super().relative_se(z)
        if not self._rough.any():
            return usual
        k = (np.searchsorted(self._nodes, z) - 1).clip(0, len(self._spans) - 1)
        between = np.abs(z[:, None] - self._nodes).min(axis=1) > 1e-9
        doubt = self._spans[k] * np.where(self._rough[k], 0.35, 0.05) * between
        return np.hypot(usual, doubt / self.transform.slope(self.image_at(z)))
