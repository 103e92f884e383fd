"""The t ratios of the drift test. docs/data-methods.md has the steps.

A slope with any memory makes the scores w_t z_t serially correlated, where w is x_{t-1} less its
mean and z the residual. Volatility alone never does. Time runs along the last axis.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from asymdist.caching import cached_property
from asymdist.floats import Floats
from asymdist.inference.statistics.autoregression import filtered
from asymdist.inference.statistics.projections import basis_of, dot, levels, ratio, residuals, total
from asymdist.inference.statistics.variance import smooth_variance
from asymdist.processes.either import library, recursive
from asymdist.statistics.paper.regression import PERFECT_FIT

_LAG_PENALTY = 2  # times BIC's, because a random slope also makes y serially correlated
_LEAST_ROOT, _LEAST_DIP, _DIP_IN_ERRORS = 0.25, 0.2, 2.4  # the signs of an overlap
_UNDONE = 0.55  # the share of a sum's oldest term that is added back, to confirm an overlap
_CLIP = 3  # in mean absolute values
_DATES_IN_A_BATCH, _LONGEST_IN_SINGLE_PRECISION = 30_000, 5000


def slope_roots(nobs: int) -> Floats:
    """The slope's candidate AR(1) roots, with memories 1 / (1 - root) of 2, 6, 18, ... to T / 2."""
    memories = 2 * 3.0 ** np.arange(20)
    return 1 - 1 / memories[memories <= nobs / 2]


class WildNull(NamedTuple):
    """What the wild bootstrap holds fixed from draw to draw."""

    z: Floats  # the errors, whose signs are drawn
    plain: Floats  # an orthonormal basis of any constant and x
    basis: Floats  # a basis of those regressors times ``scale``
    scale: Floats  # one over each date's standard deviation
    w: Floats  # x less any weighted mean, times ``scale``
    controls: list[tuple[Floats, float, float]]  # at most one: its values, root and loading on z


class DriftRegression:
    """The regression of y_t on x_{t-1} and any lagged controls, with weights for the variance.

    y and x have the shape (T + 1,), and ``controls`` has such a row for each control. With a
    ``shift``, the intercept is another from that row of the regression on.

    Attributes
    ----------
    regressors
        Any constant, and then x, any dummy for the shift, and the controls, as rows.
    errors
        The residuals of plain least squares. Their lags stand in for lags of y, so that the true
        slopes change no statistic.
    perfect_fit
        Whether the regressors and one lag of the errors fit y exactly. If they do, the weights and
        the t ratios are undefined.
    """

    def __init__(
        self, y: Floats, x: Floats, controls: Floats, intercept: bool, shift: int | None = None
    ) -> None:
        dummies = [] if shift is None else [np.arange(len(y)) >= shift]
        self.regressors = levels(np.vstack([x, *dummies, controls])[:, :-1], intercept)
        self._intercept, self._kept = intercept, 1 + intercept + len(dummies)
        self._plain = basis_of(self.regressors)
        self.errors = residuals(y[1:], self._plain)
        self._whitened = _unexplained(self.errors, self._plain, np.ones(len(y) - 1), 1)[0]
        self.perfect_fit = bool(self._whitened @ self._whitened <= PERFECT_FIT * (y[1:] @ y[1:]))

    @cached_property
    def scale(self) -> Floats:
        """The weight of each date: one over the estimated standard deviation of its error."""
        return smooth_variance(self._whitened, self.regressors[int(self._intercept)]) ** -0.5

    @cached_property
    def overlap(self) -> int | None:
        """The number K of terms in each error, if the errors look like overlapping sums.

        Any persistent series can show the signs of that by chance, so undoing the sums must also
        make the errors smaller.
        """
        if not (span := self.possible_overlap):
            return None
        left = self._first_autoregression[1]
        most = _CLIP * np.abs(left).mean()
        left = left.clip(-most, most)  # or one jump and its reversal would pass for an overlap
        share = _UNDONE * min(span / 4, 1)  # the AR(1) leaves less of a short sum's oldest term
        undone = filtered(left, share * (np.arange(1, span + 1) == span))
        return span if undone @ undone < left @ left else None

    @cached_property
    def possible_overlap(self) -> int | None:
        """The number K of terms in each error, if the errors show the signs of overlapping sums.

        Such sums have a first autocorrelation of 1 - 1/K, and their AR(1) residuals have an
        autocorrelation of -1/3 to -1/2 at the lag K. A random slope can cause the first symptom,
        but not the second.
        """
        from scipy.signal import fftconvolve  # slow to import

        if self.perfect_fit:
            return None
        nobs, (root, left) = len(self.errors), self._first_autoregression
        if root < _LEAST_ROOT:
            return None
        spans = np.arange(2, 1 + min(nobs // 2, int(4 / max(1 - root, 1 / nobs))))
        dips = -ratio(fftconvolve(left, left[::-1])[len(left) - 1 + spans], left @ left)
        dips /= np.sqrt(1 - spans / nobs)  # so that all have the same standard error
        is_clear = dips.max() >= max(_LEAST_DIP, _DIP_IN_ERRORS / math.sqrt(nobs))
        return int(spans[dips.argmax()]) if is_clear else None

    @cached_property
    def _first_autoregression(self) -> tuple[float, Floats]:
        """The root and the residuals of the errors' weighted AR(1)."""
        now, before = self.errors[1:] * self.scale[1:], self.errors[:-1] * self.scale[1:]
        root = float(ratio(now @ before, before @ before))
        return root, now - root * before

    def best_lags(self, most: int) -> int:
        """The number of lags of the errors, from 1 to ``most``, by BIC with a stiffer penalty.

        A random slope correlates the errors only where x is far from its mean, so those dates
        count for less.
        """
        scale = self.scale / np.sqrt(1 + self._w**2 / np.mean(self._w**2))
        z, lags = _unexplained(self.errors, basis_of(self.regressors * scale), scale, most)
        gains = (np.array(lags) @ (self.errors * scale)) ** 2
        squares = np.maximum(z @ z + gains.sum() - gains.cumsum(), np.finfo(float).tiny)
        penalties = _LAG_PENALTY * math.log(len(z)) * np.arange(most)
        return 1 + int(np.argmin(len(z) * np.log(squares) + penalties))

    def t_ratios(
        self,
        lags: int,
        draws: int,
        rng: np.random.Generator,
        device: str | None = None,
        rough: bool = False,
        persistence: Floats | None = None,
    ) -> Floats:
        """The t ratio at each root, for the data and then for each draw: (1 + draws, roots).

        Each root's column is standardised by its own mean and standard deviation.

        A ``device`` compiles the formula, and changes no draw. ``rough`` allows single precision
        there, which takes half the time and moves a t by a few millionths. Single precision is not
        used with controls, which may be nearly collinear, or for roots too near 1 to hold.

        ``persistence`` has the slopes of an autoregression through which the drawn errors pass. It
        cannot be compiled.
        """
        basis = basis_of(self.regressors * self.scale)
        z = _unexplained(self.errors, basis, self.scale, lags)[0] / self.scale
        kept, w = slice(self._kept), self._w * self.scale
        null = WildNull(z, self._plain[kept], basis[kept], self.scale, w, self._control(z))
        drawn, step = partial(drawn_t, lags, null, persistence=persistence), batch_size(len(z))
        if device:
            from asymdist.inference.statistics import compiled

            step = compiled.lanes_for(draws, len(z))
            run = partial(compiled.drift_kernel, drawn_t, lags, null)
            double = not rough or bool(null.controls) or len(z) > _LONGEST_IN_SINGLE_PRECISION
            padded = partial(compiled.in_padded_lanes, device, run, step, double=double)
            drawn = partial(lambda signs: padded(signs.T).T)
        found = [_white_t(self.errors[None], basis, self.scale, w, lags)]
        found += map(drawn, kept_signs(rng, draws, len(z), step))
        return standardised(np.concatenate(found))

    @cached_property
    def _w(self) -> Floats:
        """The lagged predictor, less its weighted mean if the regression has an intercept."""
        x = self.regressors[int(self._intercept)]
        return x - np.average(x, weights=self.scale**2) if self._intercept else x

    def _control(self, z: Floats) -> list[tuple[Floats, float, float]]:
        """The one control that enters the draws, with its root and its loading on z.

        The chosen control is the one whose AR(1) shocks are most correlated with z. Controls that
        are held fixed pull t down further than endogenous ones, and would make the critical value
        too low.
        """
        controls = self.regressors[self._kept :]
        if not len(controls):
            return []
        now, before = controls[:, 1:], controls[:, :-1]
        roots = ratio(dot(now, before), dot(before, before)).clip(-1, 1)
        shocks = now - roots[:, None] * before
        products = shocks @ z[:-1]
        k = ratio(products**2, dot(shocks, shocks)).argmax()
        return [(controls[k], roots[k], products[k] / (z @ z))]


def batch_size(nobs: int) -> int:
    """The number of draws that NumPy works on at once."""
    return -(-_DATES_IN_A_BATCH // nobs)


def kept_signs(rng: np.random.Generator, draws: int, nobs: int, step: int) -> Iterator[Any]:
    """Whether each error keeps its sign, for ``step`` draws at a time. No draw depends on that."""
    return (rng.random((min(step, draws - k), nobs)) >= 0.5 for k in range(0, draws, step))


def standardised(values: Floats) -> Floats:
    """Each column less its mean, over its standard deviation."""
    return ratio(values - values.mean(axis=0), values.std(axis=0))


def drawn_t(
    lags: int, null: WildNull, keeps_sign: Any, persistence: Floats | None = None
) -> Floats:
    """The t ratio at each root, for errors whose signs are flipped unless ``keeps_sign``.

    A control is rebuilt as it would have been under the flipped errors.
    """
    flipped = library(keeps_sign).where(keeps_sign, null.z, -null.z)
    own = [level + recursive(flipped - null.z, root, load) for level, root, load in null.controls]
    flipped = flipped if persistence is None else filtered(flipped, persistence)
    return _white_t(residuals(flipped, null.plain), null.basis, null.scale, null.w, lags, own)


def _white_t(
    errors: Floats, basis: Floats, scale: Floats, w: Floats, lags: int, own: Sequence[Floats] = ()
) -> Floats:
    """White's t for adding r_t = w_t sum_{s<t} root^(t-s-1) w_s z_s / h_s, for each root."""
    z, units = _unexplained(errors, basis, scale, lags, own)
    scores, found = w * z, []
    for root in slope_roots(len(w)).tolist():
        terms = residuals(w * recursive(scores, root), basis, units) * z
        found.append(ratio(total(terms), dot(terms, terms) ** 0.5))
    return library(z).stack(found, axis=-1)


def _unexplained(
    errors: Floats, basis: Floats, scale: Floats, lags: int, own: Sequence[Floats] = ()
) -> tuple[Floats, list[Floats]]:
    """The weighted errors' residuals on the basis, on the ``own`` regressors and on their lags.

    The ``own`` regressors and the lags are returned too, as orthonormal vectors. Lags from before
    the sample are 0.
    """
    units: list[Floats] = []
    xp = library(errors)
    padded = xp.concatenate([xp.zeros_like(errors[..., :lags]), errors], axis=-1)
    for regressor in (*own, *(padded[..., lags - k : -k] for k in range(1, lags + 1))):
        left = residuals(regressor * scale, basis, units)
        units.append(left * ratio(1, xp.sqrt(dot(left, left)))[..., None])
    return residuals(errors * scale, basis, units), units
