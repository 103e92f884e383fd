"""The law of a quadratic form in independent standard normals, with both tails precise.

Imhof's integral is taken along a contour through the saddle point. The integral's terms then hardly
cancel, so a chance of 1e-100 has as many good digits as a chance of 0.05.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asymdist.floats import Floats

_NOISE = 1e-13  # weights below this share of the largest are rounding error
_STEP, _NODES, _MOST_NODES = 0.08, 48, 1200  # of the trapezoid rule along the contour
_CONTOUR_SLOPES = (0.4, -0.4, 0.0)  # the slopes of the contour's arms, which are tried in turn


class Quadratic(NamedTuple):
    """The sum of ``copies`` independent terms z' matrix z + linear' z, and a constant.

    Attributes
    ----------
    matrix, linear
        A symmetric NumPy array of shape (n, n), and an array of shape (n,) or ``None``. z has n
        independent standard normals.
    constant, copies
        The constant is added once, however many copies there are.
    """

    matrix: Floats
    linear: Floats | None = None
    constant: float = 0.0
    copies: int = 1

    def less(self, x: float, other: "Quadratic") -> "Quadratic":
        """The quadratic form less x times ``other``, a form in the same normals."""
        pairs = ((1, self.linear), (-x, other.linear))
        linear: Any = sum(factor * one for factor, one in pairs if one is not None)
        matrix, constant = self.matrix - x * other.matrix, self.constant - x * other.constant
        return Quadratic(matrix, linear if np.any(linear) else None, constant, self.copies)


class Spectrum(NamedTuple):
    """A quadratic form in diagonal shape: constant + Σ (weight z² + √shift z).

    Each pair of a weight and a shift stands for ``copies`` terms, and all the z are independent.
    """

    weights: Floats
    shifts: Floats
    copies: Floats
    constant: float

    @classmethod
    def of(cls, parts: Sequence[Quadratic]) -> "Spectrum":
        """The spectrum of a sum of independent quadratic forms."""
        columns = []
        for matrix, linear, _, copies in parts:
            if linear is None:
                weights, shifts = np.linalg.eigvalsh(matrix), np.zeros(len(matrix))
            else:
                weights, vectors = np.linalg.eigh(matrix)
                shifts = (linear @ vectors) ** 2
            columns.append([weights, shifts, np.full(len(matrix), copies)])
        weights, shifts, counts = np.hstack(columns)
        noise = _NOISE * max(np.abs(weights).max(), math.sqrt(shifts.max()))
        weights[np.abs(weights) < noise], shifts[shifts < (1e3 * noise) ** 2] = 0, 0
        kept = (weights != 0) | (shifts != 0)
        return cls(weights[kept], shifts[kept], counts[kept], sum(p.constant for p in parts))

    @property
    def mean(self) -> float:
        """The form's mean."""
        return float(self.constant + self.copies @ self.weights)

    @property
    def sd(self) -> float:
        """The form's standard deviation."""
        return math.sqrt(self.copies @ (2 * self.weights**2 + self.shifts))

    @property
    def highest(self) -> float:
        """The largest value that the form can take, which may be infinite."""
        if (self.weights >= 0).any():
            return math.inf
        return float(self.constant - self.copies @ (self.shifts / (4 * self.weights)))

    def mirrored(self) -> "Spectrum":
        """The spectrum of minus the form."""
        return self._replace(weights=-self.weights, constant=-self.constant)

    def log_odds(self, x: float) -> float:
        """The log-odds that the form falls below x; NaN if the integral cannot be trusted."""
        side, sd = 1 if x >= self.mean else -1, self.sd
        if not sd:
            return side * math.inf
        scaled = Spectrum(
            side * self.weights / sd,
            self.shifts / sd**2,
            self.copies,
            side * (self.constant - x) / sd,
        )
        log_tail = scaled._log_positive()
        return side * (math.log1p(-math.exp(log_tail)) - log_tail)

    def _exponent(self, s: Any) -> Any:
        """The log of E exp(s Q) / s for the form Q, at each complex s."""
        rest = 1 - 2 * s[:, None] * self.weights
        terms = -np.log(np.abs(rest)) - 1j * np.angle(rest)
        if self.shifts.any():
            terms += self.shifts * s[:, None] ** 2 / rest
        return self.constant * s + terms @ self.copies / 2 - np.log(s)

    def _saddle(self) -> tuple[float, float]:
        """The real s > 0 at which the exponent is least, and the width of the peak there."""
        weights, shifts, copies, constant = self
        pole = 1 / (2 * weights.max()) if weights.max() > 0 else math.inf
        low, high = -10.0, 30.0 if pole < math.inf else 100.0
        while True:
            middle = (low + high) / 2
            s = 1 / (math.exp(-middle) + 1 / pole)
            rest = 1 - 2 * s * weights
            if high - low < 1e-3:
                curvature = copies @ (2 * (weights / rest) ** 2 + shifts / rest**3) + s**-2
                return s, 1 / math.sqrt(curvature)
            slope = constant + copies @ ((weights + shifts * s * (1 - s * weights) / rest) / rest)
            low, high = (low, middle) if slope > 1 / s else (middle, high)

    def _log_positive(self) -> float:
        """The log of P(Q > 0), for a form Q whose sd is 1 and whose mean is not positive."""
        if self.highest <= 0 or self.mean < -1e6:
            return -math.inf
        centre, width = self._saddle()
        peak, width = self._exponent(np.array([centre + 0j]))[0].real, 0.7 * width
        if peak < -1e4:  # far beyond the range of floating-point numbers
            return -math.inf
        for bend in _CONTOUR_SLOPES:
            terms = np.zeros(0, complex)
            for first in range(0, _MOST_NODES, _NODES):
                t = _STEP * np.arange(first, first + _NODES)
                s = centre + width * (1j * np.sinh(t) + bend * (np.cosh(t) - 1))
                logs = self._exponent(s) - peak + np.log(1j * np.cosh(t) + bend * np.sinh(t))
                spent = np.flatnonzero(logs.real < -30)
                logs = logs[: spent[0] if len(spent) else None]
                if logs.real.max(initial=0) > 5:  # the wrong way: the terms would cancel
                    break
                terms = np.append(terms, np.exp(logs))
                if len(spent):
                    fine, coarse = (k * (terms[::k].imag.sum() - 0.5) for k in (1, 2))
                    if abs(fine - coarse) < 1e-4 * fine:  # halving the step squares the error
                        return float(peak + math.log(fine * _STEP * width / math.pi))
                    break
        return math.nan
