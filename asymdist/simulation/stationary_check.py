"""Whether a user's functional tends to its ``stationary`` law as c_x falls.

A true law may be neared slowly, so a gap alone proves nothing. The gap far from a unit root is set
against how much it closed on the way there, and against the bias of the time steps.
"""

import copy
import functools
import math
from typing import NamedTuple

import numpy as np

from asymdist.distributions.distribution import Distribution
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.simulation.cells import FunctionalCell
from asymdist.simulation.jobs import pilots
from asymdist.simulation.path_simulator import unplanned
from asymdist.simulation.settings import Settings
from asymdist.statistics.law import Law, located
from asymdist.statistics.tracing import needs_of

_PROBS = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
# The far c_x is at least so many times the functional's own fastest rate, and the near one's.
_FAR, _FURTHEST, _RATIO = 400, 1600, 16
_STEPS = 4096  # at the usual far c_x, and in proportion beyond
_PATHS = (2048, 8192, 32_768)  # of each round. Most laws need only the first.
_PLAUSIBLE, _CLEAR = 2.5, 4  # standard errors
# A gap that closes as |c_x|^-1/4 has as far to go as it has come, and as |c_x|^-0.1, three times.
_SLOW, _SLOWEST, _TURNING = 1, 3, -0.5
_SLIGHT = 0.02  # of the range between the quartiles


class _Quantiles(NamedTuple):
    """A functional's quantiles at one c_x, their errors, and how a coarser grid differs."""

    values: Floats
    se: Floats
    coarser: Floats


@functools.lru_cache(maxsize=1024)
def checked(law: Law) -> Distribution:
    """The supplied distribution of a law at c_x = -inf, with a notice if it is in doubt.

    Raises
    ------
    InputError
        If the functional clearly tends to something else.
    """
    supplied = copy.copy(law.definition.exact(law))
    assert supplied is not None
    place = located(tuple(pair for pair in law.values if pair[0] != "c_x"))
    subject = f"The stationary law of {law.statistic}{place}"
    claimed = np.array([supplied.quantile(prob).value for prob in _PROBS.tolist()])
    if not np.isfinite(claimed).all():
        raise InputError(f"{subject} has quantiles that are not finite. Check its parameters.")
    cell = pilots.with_extras(unplanned(law.at(c_x=-1.0), Settings.of()))
    rate = needs_of(cell.functional, cell.arguments).rate
    far_c_x = -_FAR if _RATIO * rate <= _FAR else -_FURTHEST
    try:
        evidence, refuted = _compared(cell, far_c_x, claimed)
    except InputError as error:
        supplied.notices = (f"{subject} is taken on trust, since it cannot be checked. {error}",)
        return supplied
    if refuted and _RATIO * rate <= _FURTHEST:
        raise InputError(
            f"{subject} is not the functional's limit: {evidence}. Correct stationary, which may "
            "be a function of the parameters, or leave it out."
        )
    if evidence:
        supplied.notices = (f"{subject} is false, or is neared very slowly: {evidence}.",)
    return supplied


def _compared(cell: FunctionalCell, far_c_x: float, claimed: Floats) -> tuple[str, bool]:
    """Any clear evidence against the claimed quantiles, in words, and whether it refutes them."""
    cell, near_c_x = cell.on(round(_STEPS * -far_c_x / _FAR)), far_c_x / _RATIO
    slight = _SLIGHT * (claimed[_PROBS == 0.75] - claimed[_PROBS == 0.25])
    tiny = 1e-3 * slight  # stands for the error of a quantile at an atom
    for paths in _PATHS:
        far = _quantiles(cell, far_c_x, paths)
        toward = np.sign(claimed - far.values)
        # A maximum's step bias is as large as the difference between the grids, and others' less.
        step_bias = 1.2 * (-toward * far.coarser).clip(0)
        gap = np.abs(claimed - far.values) - slight - step_bias
        if (gap < _PLAUSIBLE * far.se).all():
            return "", False
        near = _quantiles(cell, near_c_x, paths)
        closed = toward * (far.values - near.values) + step_bias
        if (gap - _SLOW * closed.clip(0) < _PLAUSIBLE * far.se).all():
            return "", False
        # The errors by which the gap exceeds what it may yet close. One that has grown may turn.
        turning, slow, slowest = (
            (gap - times * closed) / np.hypot((1 + times) * far.se, times * near.se).clip(tiny)
            for times in (_TURNING, _SLOW, _SLOWEST)
        )
        slow, slowest = np.minimum(turning, slow), np.minimum(turning, slowest)
        if refuted := bool(slowest.max() > _CLEAR):
            break
    if not refuted and slow.max() <= _CLEAR:
        return "", False
    k = int(np.argmax(slowest if refuted else slow))
    evidence = (
        f"its {_PROBS[k]:.0%} point is {claimed[k]:.3g}, and the functional's is "
        f"{near.values[k]:.3g} ± {near.se[k]:.1g} at c_x = {near_c_x:g} and "
        f"{far.values[k]:.3g} ± {far.se[k]:.1g} at {far_c_x:g}"
    )
    return evidence, refuted


def _quantiles(cell: FunctionalCell, c_x: float, paths: int) -> _Quantiles:
    cell = cell._replace(paths=cell.paths._replace(c_x=c_x))
    values = pilots.sample(cell, (1, 4), count=paths)
    pilots.require_finite(cell, values)
    fine, coarse = np.quantile(values.astype(float), _PROBS, axis=1).T
    reach = 2 * np.sqrt(_PROBS * (1 - _PROBS)) / math.sqrt(values.shape[1])
    low, high = np.quantile(values[0].astype(float), [_PROBS - reach, _PROBS + reach])
    return _Quantiles(fine, (high - low) / 4, coarse - fine)
