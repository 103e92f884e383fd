"""Signs that the errors are serially correlated, or are sums of returns that overlap."""

import math

import numpy as np
from scipy.special import ndtr

from asymdist.floats import Floats
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.projections import basis_of, ratio, residuals

_LEAST_ROOT, _LEAST_DIP, _DIP_IN_ERRORS = 0.25, 0.2, 2.4
_DATES_PER_COSINE, _MOST_COSINES = 30, 20


def serial_pvalue(errors: Floats) -> float:
    """The two-sided p-value of the first autocorrelation of the errors' ranks.

    The t ratio allows for any pattern of volatility.
    """
    from scipy.stats import rankdata

    # Values that differ by rounding error alone are ties.
    scores = rankdata(np.round(errors / np.abs(errors).max(), 10)) - (len(errors) + 1) / 2
    products = scores[1:] * scores[:-1]
    # Fitting a mean lowers the sum of the products by about one squared score.
    t = ratio(products.sum() + np.mean(scores**2), np.sqrt(products @ products))
    return float(2 * ndtr(-abs(t)))


def overlap_span(fit: DriftRegression) -> int | None:
    """The number K of terms in each error, if the errors look like overlapping sums; else ``None``.

    Such sums have a first autocorrelation of 1 - 1/K, and their AR(1) residuals have an
    autocorrelation of -1/3 to -1/2 at the lag K. A random slope can cause the first symptom, but
    not the second.
    """
    from scipy.signal import fftconvolve  # slow to import

    if fit.perfect_fit:
        return None
    now, before = fit.errors[1:] * fit.scale[1:], fit.errors[:-1] * fit.scale[1:]
    nobs, root = len(fit.errors), float(ratio(now @ before, before @ before))
    if root < _LEAST_ROOT:
        return None
    left = now - root * before
    spans = np.arange(2, 1 + min(nobs // 2, int(4 / max(1 - root, 1 / nobs))))
    dips = -ratio(fftconvolve(left, left[::-1])[len(left) - 1 + spans], left @ left)
    dips /= np.sqrt(1 - spans / nobs)  # so that all have the same standard error
    is_clear = dips.max() >= max(_LEAST_DIP, _DIP_IN_ERRORS / math.sqrt(nobs))
    return int(spans[dips.argmax()]) if is_clear else None


def serial_t_beside_a_moving_slope(errors: Floats, x: Floats, regressors: Floats) -> float:
    """White's t for positive autocorrelation that a slope which moves would not explain."""
    nobs, w = len(errors), ratio(x - x.mean(), x.std())
    # A slope and an intercept that drift slowly are the alternative, and no fault.
    orders = np.arange(1, min(nobs // _DATES_PER_COSINE, _MOST_COSINES) + 1)
    waves = np.cos(np.pi * orders[:, None] * (np.arange(nobs) + 0.5) / nobs)
    basis = basis_of(np.vstack([regressors, waves, w * waves]))
    e = residuals(errors, basis)
    e = np.clip(e, -2 * e.std(), 2 * e.std())
    # A short-lived slope correlates the errors only where x is far from its mean.
    weights = 1 / (1 + 2 * np.abs(w[1:] * w[:-1]))
    products = weights * e[1:] * e[:-1]
    # Fitting lowers each product by about the hat matrix's entry, times the variance.
    hat = np.sum(basis[:, 1:] * basis[:, :-1], axis=0)
    bias = (weights * hat) @ (e[1:] ** 2 + e[:-1] ** 2) / 2
    return float(ratio(products.sum() + bias, np.sqrt(products @ products)))
