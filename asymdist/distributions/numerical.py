"""A limit law from the laws of quadratic forms on finer and finer grids."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from scipy.special import expit, logit

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.piecewise import piecewise
from asymdist.distributions.quadratic_forms import Quadratic, Spectrum
from asymdist.distributions.transforms import Transform
from asymdist.errors import InputError
from asymdist.floats import Floats

MAX_ORDER = 2100  # the rows of a matrix whose eigenvalues are sought
FEWEST_GRIDS = 5
_TOLERANCE, _FLOOR = 5e-6, 1e-9  # of the log-odds, and so of a small chance relative to itself
_FAR = 35  # log-odds, about 1e-15, beyond which the finest grids are not worth their time
_ROUNDING = 1e-15  # of the map to positive numbers
_LARGEST_BASE, _LONGEST_SERIES = 200, 7

# The independent parts of a numerator, and of any denominator.
Forms: TypeAlias = tuple[Sequence[Quadratic], Sequence[Quadratic] | None]


def step_sequence(rate: float, times: Iterable[float], rows: float) -> list[int]:
    """Numbers of steps, in ratios near √2, for a form with so many rows to a step.

    Where they can, all have the functional's own times on the grid. Otherwise they have no
    common factor but 2, so that a time rounded by the functional cannot seem to converge.
    """
    fractions = {time: Fraction(time).limit_denominator(_LARGEST_BASE) for time in times}
    base = math.lcm(2, *(near.denominator for near in fractions.values()))
    aligned = base <= _LARGEST_BASE and all(abs(t - near) < 1e-12 for t, near in fractions.items())
    for unit in [base, 2][not aligned :]:
        first = max(32, rate / 2, 2 / min((t for t in fractions if t), default=1))
        steps = sorted({unit * math.ceil(first * 2 ** (k / 2) / unit) for k in range(14)})
        steps = [n for n in steps if n * rows <= MAX_ORDER]
        if len(steps) >= FEWEST_GRIDS:
            break
    return steps


class NumericalLaw(Distribution):
    """The law of a quadratic functional, or of a ratio, with bounds on its errors.

    ``forms`` gives it on a grid with so many steps. Each answer takes as many of ``steps`` as it
    needs, and does not depend on what was asked before.
    """

    source = "numerical"
    _unsettled = 5e-3  # an error in the middle of the law that shows that there is no limit

    def __init__(self, name: str, forms: Callable[[int], Forms], steps: Sequence[int]) -> None:
        self._name, self._steps = name, steps
        # Fine grids are large, so they are kept only for the laws in use.
        self._forms = functools.partial(_kept, forms)
        self._spectra: dict[int, Spectrum] = {}
        self._on_grid = functools.lru_cache(maxsize=4096)(self._log_odds_on)
        self._roots: dict[float, Estimate] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return NumericalLaw, (self._name, self._forms.args[0], self._steps)

    @functools.cached_property
    def location(self) -> tuple[float, float]:
        """Roughly the law's middle and spread. Refuses a law that does not settle."""
        above, below = self._forms(self._steps[FEWEST_GRIDS - 1])
        centre, scale = Spectrum.of(above).mean, 1.0
        if below:
            scale = Spectrum.of(below).mean
            centre /= scale
            above = [part.less(centre, other) for part, other in zip(above, below, strict=True)]
        spread = Spectrum.of(above).sd / scale
        if not spread > 1e-12 * abs(centre):
            raise InputError(f"The functional {self._name} is the same on every path.")
        if not any(error < self._unsettled and abs(z) < _FAR for z, error in self._refined(centre)):
            raise self._no_limit()
        return centre, spread

    @functools.cached_property
    def lowest(self) -> float:
        """0 if the form takes no negative values, and otherwise -inf."""
        _ = self.location
        above = Spectrum.of(self._forms(self._steps[FEWEST_GRIDS - 1])[0])
        return 0.0 if above.mirrored().highest <= 0 else -math.inf

    def quantile(self, prob: float) -> Estimate:
        return self._quantile(float(logit(prob)))

    def quantile_at(self, z: Floats) -> Estimate:
        transform = self._transform

        def log_image(odds: float) -> tuple[float, float]:
            found = self._quantile(odds)
            image = transform.of(np.array(found.value))
            return math.log(image), found.se / float(transform.slope(image)) + _ROUNDING

        logs, errors = piecewise(log_image, z)
        return Estimate.stated(transform.back(np.exp(logs)), transform.slope(np.exp(logs)) * errors)

    def _log_odds(self, x: Floats) -> Estimate:
        back, logs = self._transform.back, np.log(self._transform.of(x).clip(5e-324, 1e308))
        return Estimate.stated(*piecewise(lambda log: self._odds(float(back(np.exp(log)))), logs))

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold). The two errors are bounds, so they add."""
        odds, error = self._odds(threshold.value)
        chance = float(expit(-odds))
        if math.isinf(odds):
            return Estimate(chance)
        error += threshold.se * self._slope(threshold.value)
        return Estimate.stated(chance, chance * float(expit(odds)) * error)

    def _chance_error(self, z: Floats, error: Floats) -> Floats:
        """A bound on a chance's error, from a bound on that of its log-odds z >= 0."""
        return expit(error - z) - expit(-z)

    @property
    def _transform(self) -> Transform:
        """The map to the positive numbers, in whose logarithm many answers are interpolated."""
        return Transform((0, 0)) if self.lowest == 0 else Transform((-1, 1), *self.location)

    def _odds(self, x: float) -> tuple[float, float]:
        """The log-odds of falling below x, and a bound on their error."""
        _ = self.location
        for steps, (odds, error) in zip(
            self._steps[FEWEST_GRIDS - 1 :], self._refined(x), strict=True
        ):
            if error <= _TOLERANCE:
                break
            if abs(plain := self._on_grid(steps, x)) > _FAR and steps >= 8 * self._steps[0]:
                # If the grids disagree, all that is known is that the chance is very small.
                doubt = abs(plain) / 2 if math.isfinite(plain) else 0.0
                return (odds, error) if error < doubt else (plain, doubt)
        if not error < 0.5:
            raise self._too_far(f"the value {x:g}")
        return odds, error

    def _slope(self, x: float) -> float:
        """Roughly the derivative of the log-odds."""
        steps, (centre, spread) = self._steps[FEWEST_GRIDS - 1], self.location
        size = abs(x) if abs(x) > 1e-9 * spread or self.lowest == 0 else spread  # a median at 0
        nudge = max(1e-6 * min(spread, size or 1), 1e-12 * abs(x))
        if abs(x - centre) > 1e4 * spread:  # a heavy tail, where rounding would swamp a small nudge
            nudge = 1e-2 * abs(x - centre)
        return (self._on_grid(steps, x + nudge) - self._on_grid(steps, x)) / nudge

    def _quantile(self, odds: float) -> Estimate:
        """The value below which the chance has these log-odds."""
        if odds not in self._roots:
            self._roots[odds] = self._root(odds)
        return self._roots[odds]

    def _root(self, odds: float) -> Estimate:
        """Solve on one grid; then correct that by secants, on as many grids as it takes."""
        from scipy.optimize import brentq

        (centre, spread), steps = self.location, self._steps[FEWEST_GRIDS - 1]

        def gap(x: float) -> float:
            return math.atan((self._on_grid(steps, x) - odds) / 10)

        side, near = -math.copysign(1, gap(centre)), centre
        for far in (centre + side * spread * 4.0**k for k in range(60)):
            if side * gap(far) >= 0:
                break
            near = far
        if not side * gap(far) >= 0:
            raise self._too_far("that quantile")
        x = brentq(gap, near, far, xtol=1e-15 * spread, rtol=1e-7, disp=False)
        for count in range(FEWEST_GRIDS, len(self._steps) + 1):
            slope, (found, error) = self._slope(x), self._limit(x, count)
            for _ in range(8):
                if not (math.isfinite(found) and 0 < slope < math.inf):
                    break
                if abs(found - odds) < max(error / 50, _FLOOR):
                    break
                move, last = (odds - found) / slope, found
                x, (found, error) = x + move, self._limit(x + move, count)
                slope = (found - last) / move if abs(found - last) > 10 * error else slope
            error += abs(found - odds)
            if error <= _TOLERANCE * max(1, abs(x * slope) / 4):
                break
        if not (error < 0.5 and 0 < slope < math.inf):
            raise self._too_far("that quantile")
        return Estimate.stated(x, error / slope)

    def _refined(self, x: float) -> Iterator[tuple[float, float]]:
        return (self._limit(x, count) for count in range(FEWEST_GRIDS, len(self._steps) + 1))

    def _limit(self, x: float, count: int) -> tuple[float, float]:
        """The log-odds and their error, from the first so many grids."""
        odds, error = self._extrapolated(x, count)
        if error > _TOLERANCE and count == len(self._steps) > FEWEST_GRIDS + 1:
            # Grids that are not closing in may yet agree by chance, so look further back.
            last, earlier = (abs(self._extrapolated(x, count - k)[0] - odds) for k in (1, 2))
            error = error if earlier > 4 * last else max(error, 2 * last, 2 * earlier)
        return odds, error

    def _extrapolated(self, x: float, count: int) -> tuple[float, float]:
        """Extrapolate from the first so many grids, by the series in the step that fits best.

        The error comes from moving the series back by one grid and by two.
        """
        steps = self._steps[:count]
        values = np.array([self._on_grid(n, x) for n in steps])
        if abs(np.sign(values[-3:]).sum()) == 3 and np.abs(values[-3:]).min() > 1000:
            return math.copysign(math.inf, values[-1]), 0.0  # as good as outside the law's range
        best = (math.inf, float(values[-1]))
        for power, terms in itertools.product(
            (2, 1), range(2, min(count - 2, _LONGEST_SERIES) + 1)
        ):
            if np.isfinite(values[-terms - 2 :]).all():
                windows = (slice(end - terms, end) for end in (count, count - 1, count - 2))
                a, b, c = (at_zero(tuple(steps[w]), power) @ values[w] for w in windows)
                best = min(best, (float(max(3 * abs(a - b), abs(a - c))), float(a)))
        return best[1], best[0] + _FLOOR * max(1, abs(best[1]))

    def _log_odds_on(self, steps: int, x: float) -> float:
        """For a ratio, P(N / D <= x) = P(N - x D <= 0)."""
        if steps not in self._spectra:
            above, below = self._forms(steps)
            if below:
                parts = [part.less(x, other) for part, other in zip(above, below, strict=True)]
                return Spectrum.of(parts).log_odds(0)
            self._spectra[steps] = Spectrum.of(above)
        return self._spectra[steps].log_odds(x)

    def _no_limit(self) -> InputError:
        return InputError(
            f"The functional {self._name} does not settle as its steps shrink, so it has no "
            "limit that can be computed. Use path.integral in place of a sum, and path.lag, "
            "path.at or over= in place of a rounded time."
        )

    def _too_far(self, what: str) -> InputError:
        return InputError(
            f"For {self._name}, {what} is too far in the tail, or too near an end of the law's "
            f"range, for grids of up to {self._steps[-1]:,} steps. Ask for a nearer one. Time "
            "integrals converge faster than path.ito, so Itô's formula may help."
        )


class OddsLaw(NumericalLaw):
    """A ``NumericalLaw`` whose log-odds on each grid are given, as ``odds(steps, x)``."""

    def __init__(
        self, name: str, odds: Callable[[int, float], float], steps: Sequence[int]
    ) -> None:
        self._name, self._steps, self._given, self._roots = name, steps, odds, {}
        self._on_grid = functools.lru_cache(maxsize=4096)(odds)

    def __reduce__(self) -> tuple[object, ...]:
        return OddsLaw, (self._name, self._given, self._steps)

    @functools.cached_property
    def location(self) -> tuple[float, float]:
        """Roughly the law's middle and spread, from its quartiles."""
        from scipy.optimize import brentq

        def gap(t: float, odds: float) -> float:
            return math.atan(self._on_grid(self._steps[FEWEST_GRIDS - 1], math.sinh(t)) - odds)

        end = next((t for t in range(2, 30) if gap(-t, -1.1) < 0 < gap(t, 1.1)), None)
        if end is None:
            raise self._too_far("the middle of the law")
        low, high = (math.sinh(brentq(gap, -end, end, (odds,), xtol=1e-4)) for odds in (-1.1, 1.1))
        return (low + high) / 2, (high - low) / 1.35

    @functools.cached_property
    def lowest(self) -> float:
        """0 if the law has no negative values, and otherwise -inf."""
        return 0.0 if self._on_grid(self._steps[0], 0.0) == -math.inf else -math.inf


class FiniteForm(NumericalLaw):
    """The exact law of a ratio of quadratic forms, which has no limit to extrapolate to.

    ``pair()`` gives the numerator and the denominator.
    """

    def __init__(self, name: str, pair: Callable[[], Sequence[Quadratic]]) -> None:
        super().__init__(name, functools.partial(_ratio, pair), [0] * FEWEST_GRIDS)
        self._pair = pair

    def __reduce__(self) -> tuple[object, ...]:
        return FiniteForm, (self._name, self._pair)

    def _limit(self, x: float, count: int) -> tuple[float, float]:
        odds = self._on_grid(0, x)
        return odds, _FLOOR * max(1, abs(odds)) if math.isfinite(odds) else 0.0

    def _too_far(self, what: str) -> InputError:
        return InputError(
            f"For {self._name}, {what} is too far in the tail, or too near an end of the law's "
            "range. Ask for a nearer one."
        )


def _ratio(pair: Callable[[], Sequence[Quadratic]], _: int) -> Forms:
    above, below = pair()
    return [above], [below]


@functools.lru_cache(maxsize=16)
def _kept(forms: Callable[[int], Forms], steps: int) -> Forms:
    return forms(steps)


@functools.lru_cache(maxsize=1024)
def at_zero(steps: tuple[int, ...], power: float) -> Sequence[float]:
    """The weights that give the limit of a polynomial in this power of the step."""
    return [math.prod(1 / (1 - (m / n) ** power) for m in steps if m != n) for n in steps]
