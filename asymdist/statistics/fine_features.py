"""Whether the grids of a quadratic functional see all of it, and so how its law is found.

A jump at the time 0.493 looks like one at 1/2 on every coarse grid. A form's matrix is too large
for a very fine grid, but its gauges (``Extractor.gauges``) cost only a few gradients.
"""

import functools
import math
from typing import Any

import numpy as np

from asymdist.distributions.gauged import GaugedLaw, Gauges
from asymdist.distributions.numerical import FEWEST_GRIDS, MAX_ORDER, NumericalLaw, step_sequence
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.statistics.extraction import Extractor
from asymdist.statistics.law import Law
from asymdist.statistics.tracing import needs_of

_FINEST, _BYTES = 2**18, 2**26  # the steps of a fine grid; its arrays, if in single precision
_FORESEEN = 2e-7  # a miss, relative to a gauge's scale, that shows no feature
_LONGEST_SERIES, _GRIDS, _USUAL_STEPS = 8, 16, 640
_EXPLAINED, _SEEN = 1e-4, 2e-3  # misses of the gauges that spare other grids, and larger ones


def extracted_law(name: str, statistic: Any, law: Law) -> NumericalLaw | None:
    """The law of a functional that is claimed to be quadratic, unless its forms are too large."""
    extractor = Extractor(statistic, law)
    rate, times = max(abs(law.c_x), extractor.usage.rate), extractor.usage.times
    ladder = step_sequence(rate, times, 1)
    if len(ladder) < FEWEST_GRIDS:
        return None
    steps = step_sequence(rate, times, extractor.rows)
    if len(steps) < FEWEST_GRIDS:
        return None
    unit = math.gcd(*steps)
    fine = _fine_steps(statistic, law, unit)
    finest, scales = extractor.gauges(fine[0])

    @functools.cache
    def gauges(n: int) -> Floats:
        return np.asarray((extractor.gauges(n)[0] - finest) / scales)

    # Gauges are cheap, so they may go on to grids whose forms would be too large.
    ladder = ladder if ladder[: len(steps)] == steps else steps
    for count in range(FEWEST_GRIDS, len(ladder) + 1):
        first = max(count - _LONGEST_SERIES, 0)
        some, sighted = ladder[first:count], steps[max(first - 1, 0) :]
        if (
            len(sighted) >= FEWEST_GRIDS
            and _miss(some, list(map(gauges, some)), fine[0]) < _FORESEEN
        ):
            return NumericalLaw(name, extractor, sighted)

    most, tried = int(MAX_ORDER / extractor.rows), []
    usual, least = min(max(_USUAL_STEPS, int(4 * rate)), most), _least_unit(statistic, law)
    for top, each, enough in ((usual, unit, _EXPLAINED), (usual, least, _SEEN), (most, least, 0)):
        uneven = _uneven_steps(top, each, least)
        coarse, finer = (np.array(list(map(gauges, some))) for some in (uneven, fine))
        tried.append(GaugedLaw(name, extractor, Gauges(uneven, coarse, fine, finer)))
        if tried[-1].unexplained < enough:
            break
    return min(tried, key=lambda found: found.unexplained)


def _miss(steps: list[int], gauges: list[Floats], fine: int) -> float:
    """How far the polynomial in the step through the gauges is from 0 on a fine grid."""
    weights = [
        math.prod((1 / fine - 1 / m) / (1 / n - 1 / m) for m in steps if m != n) for n in steps
    ]
    return float(np.abs(np.dot(weights, gauges)).max())


def _fine_steps(statistic: Any, law: Law, unit: int) -> list[int]:
    """The steps of three fine grids, finest first, in ratios near 8 but without a common factor."""
    arguments, steps = statistic.arguments(law), _FINEST
    draws = len(statistic.processes) + needs_of(statistic, arguments).usage.dim
    small, large = (needs_of(statistic, arguments, n).memory + 24 * draws * n for n in (256, 1024))
    while large * (steps / 1024) ** math.log(large / small, 4) > _BYTES and steps > 2 * MAX_ORDER:
        steps //= 2
    ratio = min(8, math.sqrt(steps / 256))
    return [unit * (math.ceil(steps / ratio**k / unit) | 1) for k in range(3)]


def _uneven_steps(top: int, unit: int, least: int) -> list[int]:
    """Numbers of steps from about a third of ``top`` to it, which round any time in many ways."""
    wanted = np.geomspace(top / 3, top, _GRIDS)
    for each in (unit, least):
        steps = sorted({each * int(n / each) for n in wanted} - {0})
        if len(steps) > _GRIDS - 3:
            break
    return steps


def _least_unit(statistic: Any, law: Law) -> int:
    """1 if a functional can be computed on an odd number of steps, and otherwise 2."""
    try:
        needs_of(statistic, statistic.arguments(law), 255)
    except InputError:
        return 2
    return 1
