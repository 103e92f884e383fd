"""From a law's quantiles at some probabilities, its nodes, to its whole distribution."""

import numpy as np
from scipy.special import expit, logit

from asymdist.arguments import complement
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.tabulated import Tabulated
from asymdist.distributions.transforms import (
    EXPONENTIAL,
    Quantiles,
    Transform,
    straight,
    transform_around,
)
from asymdist.errors import InputError
from asymdist.simulation.settings import MIN_TAIL_PATHS
from asymdist.statistics.law import Law
from asymdist.statistics.tabulation import PROBS

_FIRST_MISS, _MISS = 4, 2.5  # standard errors by which the usual nodes, and then lines, may miss
_ROUNDS = 6  # times that a gap between nodes may be cut in three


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


def reached(reps: int, both_tails: bool = False) -> tuple[float, ...]:
    """The nodes for so many paths. The outermost anchor the tails, so they need more than a few."""
    least = min(0.01, 10 * MIN_TAIL_PATHS / reps)
    probs = (0.0001, 0.0005, *PROBS) if both_tails else PROBS
    return tuple(prob for prob in probs if least <= min(prob, complement(prob)))


def continued(law: Law, counted: Distribution, probs: tuple[float, ...]) -> Tabulated:
    """A simulated law, quick for arrays and with its tails continued beyond the paths.

    A user's law may have gaps or several modes. So wherever the nodes miss the counted quantiles
    between them, more are added, and straight lines join them.
    """
    nodes = {prob: counted.quantile(prob) for prob in probs}

    def through_nodes(smooth: bool) -> Tabulated:
        some, (values, se) = (
            np.array(sorted(nodes)),
            np.transpose([(nodes[prob].value, nodes[prob].se) for prob in sorted(nodes)]),
        )
        rising = values > np.maximum.accumulate(np.append(-np.inf, values[:-1]))
        if smooth and not rising.all():
            raise InputError(
                f"The simulated quantiles of {law.statistic} do not rise steadily, so they "
                "cannot be made into a law. Use more paths, or ask table for single quantiles."
            )
        kept = Quantiles(tuple(some[rising].tolist()), values[rising], se[rising])
        return tabulated(law, kept, "simulated", smooth)

    found, z = through_nodes(smooth=True), logit(probs)
    gaps = np.transpose([z[:-1], z[1:]]) if law.functional else np.empty((0, 2))
    for cut in range(_ROUNDS * bool(len(gaps))):
        cuts = np.linspace(gaps[:, 0], gaps[:, 1], 4, axis=1)
        z = cuts[:, 1:3].ravel()
        tried = counted.quantile_at(z)
        missed = (
            np.abs(found.quantile_at(z).value - tried.value)
            > (_MISS if cut else _FIRST_MISS) * tried.se
        )
        if not missed.any():
            break
        nodes |= {prob: tried.item(k) for k, prob in enumerate(expit(z).tolist())}
        # The first miss ends the polynomials, so the lines must then be tried in every gap.
        cuts = cuts[missed.reshape(-1, 2).any(axis=1) | (cut == 0)]
        found, gaps = through_nodes(smooth=False), cuts[:, [0, 1, 1, 2, 2, 3]].reshape(-1, 2)
    return found
