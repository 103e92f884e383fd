"""Signs that the errors are serially correlated."""

import numpy as np
from scipy.special import ndtr

from asymdist.floats import Floats
from asymdist.inference.statistics.projections import basis_of, ratio, residuals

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
