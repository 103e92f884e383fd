"""What tests in several folders share."""

from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats

from asymdist import simulate_data
from asymdist.distributions.estimates import GROUPS

DATA = Path(__file__).parent / "data"
GOYAL = Path(__file__).parents[2] / "shared" / "data" / "PredictorData2018.xlsx"
NULL_QUANTILES = pd.read_csv(DATA / "null-quantiles.csv")
ALL = ["lm", "wald", "sum", "product", "lt"]
SEEDS = 60


def assert_errors_match_spread(values, errors):
    """Over seeds, variance / mean squared standard error has an F law."""
    ratio = np.var(values, axis=0, ddof=1) / np.mean(np.square(errors), axis=0)
    low, high = stats.f.interval(1 - 0.002 / ratio.size, SEEDS - 1, SEEDS * (GROUPS - 1))
    assert np.all((low < ratio) & (ratio < high)), ratio


def series(seed, nobs=150):
    rng = np.random.default_rng(seed)
    e = rng.standard_t(6, (2, nobs + 1))
    x = 3 + e[0].cumsum()
    return 0.5 + 0.1 * np.roll(x, 1) - 0.7 * e[0] + e[1], x


def one_sample(dgp="common", nobs=200, **options):
    data = simulate_data(dgp, nobs=nobs, **options)
    return data.y[0], data.x[0]


def assert_rates_within(rows, low, high):
    """To three binomial standard errors at the ends of the range."""
    for row in rows:
        reps = row.rate * (1 - row.rate) / row.se**2 or 1 / row.se
        least, most = (p + k * (p * (1 - p) / reps) ** 0.5 for p, k in ((low, -3), (high, 3)))
        assert least <= row.rate <= most, row


def literal(y, x, model, lags=None, residual_lambda=False):
    """Sections 2 and 5 with statsmodels. ``lags=None`` gives the plain statistics."""
    T, lagged, plain = len(y) - 1, x[:-1], lags is None
    z = sm.OLS(y[1:], lagged if model == "no-intercept" else sm.add_constant(lagged)).fit().resid
    used = lagged if model == "no-intercept" else lagged - lagged.mean()
    w = used if model == "demeaned" else lagged
    scale = np.mean(z**2) * np.sum(w**2) if plain else np.sum(w**2 * z**2)
    lm = np.sum(np.cumsum(w * z) ** 2) / (T * scale)
    shocks = sm.OLS(x[1:], sm.add_constant(lagged)).fit().resid if residual_lambda else np.diff(x)

    def wald(columns, correction):
        X = np.column_stack(columns)
        fit = sm.OLS(z**2, sm.add_constant(X)).fit()
        if plain:
            return len(columns) * fit.fvalue * T / fit.df_resid
        xi, variance, Lambda = fit.resid, np.mean(fit.resid**2), 0
        for i in range(1, lags + 1):
            u = i / (lags + 1)
            weight = 1 - 6 * u**2 + 6 * u**3 if u <= 0.5 else 2 * (1 - u) ** 3
            variance += weight * 2 * sum(xi[t - i] * xi[t] for t in range(i, T)) / T
            Lambda += weight * sum(shocks[t - i] * xi[t] for t in range(i, T)) / T
        XX = T * np.atleast_2d(np.cov(X.T, bias=True))
        theta = fit.params[1:] - np.linalg.solve(XX, Lambda * np.array(correction))
        return theta @ XX @ theta / variance

    W = wald([used, used**2], [T, 2 * used.sum()])
    if plain:
        lt = sm.OLS(z**2, sm.add_constant(used**2)).fit().ess / (2 * np.mean(z**2) ** 2)
    else:
        lt = wald([used**2], [2 * used.sum()])
    return {"lm": lm, "wald": W, "sum": W + lm, "product": W * lm, "lt": lt}
