"""A quadratic law whose grids do not close in as a series in the step.

Each grid rounds a jump or a lag in its own way, and that moves its log-odds and its *gauges*
alike. Gauges are cheap numbers, which are known on very fine grids too. So the log-odds are
regressed on the step and the gauges, and are read off where the gauges have their fine values.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from asymdist.distributions.numerical import FEWEST_GRIDS, Forms, NumericalLaw
from asymdist.errors import InputError
from asymdist.floats import Floats

_MOST_DIRECTIONS, _MOST_DEGREE, _SPARE = 5, 3, 5  # spare grids, which measure a fit's error
_COVER = 4  # standard errors of a fit that make a bound
_FLOOR = 1e-9


class Gauges(NamedTuple):
    """Gauges (grids, numbers), less those of the finest grid, and each relative to its scale.

    The forms can be had on the grids with ``steps``, but not on those with ``fine_steps``, of
    which the finest comes first.
    """

    steps: Sequence[int]
    values: Floats
    fine_steps: Sequence[int]
    fine_values: Floats


class _Fit(NamedTuple):
    """One regression, as weights on the grids' values."""

    predictions: Floats  # (fine grids, grids)
    residuals: Floats  # (grids, grids), scaled so that their length is the prediction's error
    check: Floats  # (grids,), the first prediction if the step's root is a term too
    unexplained: float  # by how much it misses the finest grid's own gauges


class GaugedLaw(NumericalLaw):
    """A ``NumericalLaw`` whose grids are combined by way of their ``Gauges``."""

    _unsettled = 0.25

    def __init__(self, name: str, forms: Callable[[int], Forms], gauges: Gauges) -> None:
        # Every answer takes all the grids. The last of these serves to find a first guess.
        super().__init__(name, forms, [gauges.steps[-1]] * FEWEST_GRIDS)
        self._gauges, self._fits = gauges, _fits(gauges)

    def __reduce__(self) -> tuple[object, ...]:
        return GaugedLaw, (self._name, self._forms.args[0], self._gauges)

    @property
    def unexplained(self) -> float:
        """The least that any fit misses of the fine gauges: large if no grid sees some feature."""
        return min(fit.unexplained for fit in self._fits.values())

    def _limit(self, x: float, count: int) -> tuple[float, float]:
        steps, gauges = np.array(self._gauges.steps), self._gauges.values
        values = np.array([self._on_grid(n, x) for n in self._gauges.steps])
        if abs(np.sign(values).sum()) == len(values) and np.abs(values).min() > 1000:
            return math.copysign(math.inf, values[-1]), 0.0  # as good as outside the law's range
        if not np.isfinite(values).all():
            return float(values[-1]), math.inf
        # How much the log-odds may move with a gauge: as for a change of scale, or as they did.
        response = max(1 + abs(values[-1]), np.ptp(values) / (np.ptp(gauges, axis=0).max() + 1e-6))

        def judged(key: tuple[int, int]) -> tuple[float, float]:
            fit, richer = self._fits[key], [(key[0] + 1, key[1]), (key[0], key[1] + 1)]
            rivals = [self._fits[k] for k in richer if k in self._fits]
            rivals = rivals or [self._fits[k] for k in self._fits if sum(k) == sum(key) - 1]
            found = fit.predictions @ values
            others = np.array([fit.check, *(rival.predictions[0] for rival in rivals)]) @ values
            error = max(
                _COVER * np.linalg.norm(fit.residuals @ values), 2 * np.abs(others - found[0]).max()
            )
            return error + 2 * response * fit.unexplained + _to_come(found), found[0]

        error, odds = min(map(judged, self._fits))
        # The finest grid has a bias and a rounding of its own, of a size that the others show.
        error += 2 * (np.abs(values - odds) * steps).max() / self._gauges.fine_steps[0]
        return float(odds), float(error + _FLOOR * max(1, abs(odds)))

    def _no_limit(self) -> InputError:
        return InputError(
            f"The functional {self._name} does not settle on grids of up to {self._steps[-1]:,} "
            "steps. Either it has no limit, or it has a feature shorter than a step, or it "
            "converges too slowly. Use path.integral in place of a sum, path.fractional for a "
            "singular kernel, and path.lag, path.at or over= in place of a rounded time."
        )


def _to_come(found: Floats) -> float:
    """A bound on the rest of a slow series, from its values on three fine grids, finest first."""
    near, far = np.diff(found)
    if near * far <= 0 or abs(far) > 6 * abs(near):
        return 0.0
    return float(2 * abs(near) / (max(far / near, 1.1) - 1))


def _fits(gauges: Gauges) -> dict[tuple[int, int], _Fit]:
    """Regressions on a parabola in the step and on the gauges' leading directions.

    The keys are the number of directions, and the degree of the polynomial in the first.
    """
    count = len(gauges.steps)
    step = gauges.steps[-1] / np.array([*gauges.steps, *gauges.fine_steps])
    weights, parabola = step[:count, None] ** -1.5, step[:, None] ** np.arange(3)
    values = np.vstack([gauges.values, gauges.fine_values])
    smooth = np.linalg.lstsq(weights * parabola[:count], weights * gauges.values)[0]
    _, sizes, directions = np.linalg.svd(weights * (gauges.values - parabola[:count] @ smooth))
    scores = values @ directions[: (sizes > 1e-11).sum()].T

    found = {}
    for rank, degree in itertools.product(range(_MOST_DIRECTIONS + 1), range(1, _MOST_DEGREE + 1)):
        if rank > scores.shape[1] or (degree > 1 and not rank):
            continue
        powers = [scores[:, :1] ** k for k in range(2, degree + 1)]
        mixed = [scores[:, :1] * step[:, None]] * (degree > 1)
        terms = np.hstack([parabola, scores[:, :rank], *powers, *mixed])
        if (spare := count - terms.shape[1]) < _SPARE:
            continue
        terms = terms / np.linalg.norm(terms[:count], axis=0)
        solver = np.linalg.pinv(weights * terms[:count], 1e-13)
        reading = terms[count:] @ solver
        residuals = (np.eye(count) - weights * terms[:count] @ solver) * weights.T
        predictions = reading * weights.T
        more = np.hstack([terms, np.sqrt(step)[:, None] / count])
        found[rank, degree] = _Fit(
            predictions,
            residuals * np.linalg.norm(reading[0]) / math.sqrt(spare),
            more[count] @ np.linalg.pinv(weights * more[:count], 1e-13) * weights[:, 0],
            float(np.abs(predictions[0] @ gauges.values).max()),
        )
    return found
