"""Diagnostics of a predictor and of the residuals, which say when a test cannot be trusted."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr, ndtri

from asymdist.floats import Floats
from asymdist.inference.diagnostics.garch import boundary, fit_volatility
from asymdist.inference.diagnostics.persistence import PersistenceInterval, interval
from asymdist.inference.diagnostics.serial import serial_pvalue
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.projections import basis_of, levels, ratio, residuals
from asymdist.statistics.paper.regression import Regression
from asymdist.statistics.paper.sums import in_own_units

if TYPE_CHECKING:
    from asymdist.files.dataset import Sample

# A predictor counts as stationary if its root is below the first figure, and T (1 - root) is
# above the second. A unit root gives that about once in a thousand samples.
STATIONARY_ROOT, STATIONARY_DISTANCE = 0.9, 30
CLUSTERING_LEVEL = SERIAL_LEVEL = CONSTANT_LEVEL = 0.01
FLAT_DATES = 12
SPENT = 0.01  # the chance that the interval for c_x misses
_CLUSTERING_LAGS, _CLUSTERING_DECAY = 20, 0.85
# The likelihood can have several peaks. A fit starts from the best of a grid; if that lies on a
# boundary or is not improved, others start from these values of (c2, c1).
_GARCH_STARTS = ((0.1, 0.85), (0.03, 0.96), (0.5, 0.3))


@dataclass(frozen=True)
class Garch:
    """An AR(1)-GARCH(1,1) fit of a predictor, by normal maximum likelihood.

    x_t = alpha + root x_{t-1} + e_t, where e_t has the variance
    h_t = c0 + c1 h_{t-1} + c2 e_{t-1}^2.
    """

    c0: float
    c1: float
    c2: float
    root: float


@dataclass(frozen=True)
class Diagnostics:
    """The span of one predictor's sample, and the properties of the data that bear on the tests.

    Attributes
    ----------
    start, end
        The first and last dates of the rows used. The first gives only a lagged x.
    slope, root
        Least-squares slopes on x_{t-1}: of y_t, and of x_t.
    garch
        The AR(1)-GARCH(1,1) fit of the predictor, or ``None`` if the fit failed.
    rho_xy, rho_xeta, rho_yeta
        Correlations among the residuals of x, the residuals of y, and the squared residuals of y
        (eta). They are long-run correlations if the statistics are robust, and ``None`` if a series
        does not vary.
    x_clustering, y_clustering
        p-values of the hypothesis that the volatility of the residuals does not cluster.
    start_offset, mean_offset
        How far the first value of x and its mean lie from 0, in standard deviations.
    persistence
        The 99% interval for c_x, or ``None`` if x has no random error.
    y_serial
        The p-value of the hypothesis that the residuals of y are serially uncorrelated.
    overlap
        If the residuals of y look like sums of returns that overlap, the number of returns in each.
    flat
        The first and last dates of the longest run of equal values of y, if it has 12 or more.
    constant_pvalue
        The p-value of the hypothesis that the regression needs no intercept.
    """

    predictor: str
    start: str
    end: str
    nobs: int
    lags: int
    slope: float
    root: float
    garch: Garch | None
    rho_xy: float | None
    rho_xeta: float | None
    rho_yeta: float | None
    x_clustering: float
    y_clustering: float
    start_offset: float
    mean_offset: float
    persistence: PersistenceInterval | None = None
    y_serial: float = 1.0
    overlap: int | None = None
    flat: tuple[str, str] | None = None
    constant_pvalue: float = 1.0

    @property
    def stationary_garch(self) -> bool:
        """Whether x is stationary with clustered volatility, where Wald is not identified."""
        stationary = (
            self.root < STATIONARY_ROOT and self.nobs * (1 - self.root) > STATIONARY_DISTANCE
        )
        return stationary and self.x_clustering < CLUSTERING_LEVEL

    @property
    def volatility_clusters(self) -> bool:
        """Whether the volatility of the residuals of y clusters."""
        return self.y_clustering < CLUSTERING_LEVEL

    @property
    def serially_correlated(self) -> bool:
        """Whether the residuals of y are serially correlated."""
        return self.y_serial < SERIAL_LEVEL


def diagnose(
    sample: Sample, fit: Regression, wider: DriftRegression, lags: int, y_unit: float, x_unit: float
) -> Diagnostics:
    """The diagnostics of a sample.

    ``fit`` regresses y / ``y_unit`` on lagged x / ``x_unit``, and ``wider`` adds any controls.
    """
    x = sample.x / x_unit
    random = not fit.follows_its_lag
    rho_xy, rho_xeta, rho_yeta = fit.correlations
    return Diagnostics(
        predictor=sample.x_name,
        start=sample.dates[0],
        end=sample.dates[-1],
        nobs=fit.nobs,
        lags=lags,
        slope=float(fit.slope) * y_unit / x_unit,
        root=float(fit.root),
        garch=fit_garch(x, fit, x_unit) if random else None,
        rho_xy=rho_xy,
        rho_xeta=rho_xeta,
        rho_yeta=rho_yeta,
        x_clustering=clustering_pvalue(fit.x_residuals) if random else 1.0,
        y_clustering=clustering_pvalue(fit.z),
        start_offset=float(abs(x[0]) / x.std()),
        mean_offset=float(abs(x.mean()) / x.std()),
        persistence=interval(x, 1 - SPENT),
        y_serial=serial_pvalue(wider.errors),
        overlap=wider.overlap,
        flat=flat_stretch(sample),
        constant_pvalue=_constant_pvalue(sample),
    )


def flat_stretch(sample: Sample) -> tuple[str, str] | None:
    """The first and last dates of the longest run of equal values of y, if it has 12 or more."""
    y = sample.y[1:]
    edges = np.concatenate([[0], 1 + np.flatnonzero(np.diff(y)), [len(y)]])
    first, after = edges[np.diff(edges).argmax() :][:2]
    return (sample.dates[1 + first], sample.dates[after]) if after - first >= FLAT_DATES else None


def _constant_pvalue(sample: Sample) -> float:
    """The p-value of White's t for the hypothesis that the regression's intercept is 0."""
    y, *regressors = (
        in_own_units(one)[0] for one in (sample.y, sample.x, *sample.controls.values())
    )
    basis = basis_of(levels(np.array(regressors)[:, :-1], False))
    ones, e = (residuals(one, basis) for one in (np.ones(len(y) - 1), y[1:]))
    scores = ones * (e - ones * ratio(ones @ e, ones @ ones))
    return float(2 * ndtr(-abs(ratio(ones @ e, np.sqrt(scores @ scores)))))


def clustering_pvalue(residuals: Floats) -> float:
    """The p-value of a test for volatility clustering: autocorrelation in the residuals' sizes.

    The test is one-sided, with weights that decay over the lags as in a GARCH. The sizes are
    replaced by the squared normal scores of their ranks, so that neither heavy tails nor one crash
    can make or hide the effect.
    """
    from scipy.stats import rankdata

    nobs = len(residuals)
    # Sizes that differ by rounding error alone are ties.
    sizes = np.round(np.abs(residuals) / np.abs(residuals).max(), 10)
    scores = ndtri(0.5 + rankdata(sizes) / (2 * nobs + 2)) ** 2
    scores -= scores.mean()
    if np.ptp(sizes) == 0:
        return 1.0
    lags = np.arange(1, min(_CLUSTERING_LAGS, nobs // 2) + 1)
    autocorrelations = np.array([scores[k:] @ scores[:-k] for k in lags]) / (scores @ scores)
    weights = _CLUSTERING_DECAY**lags
    return float(ndtr(-math.sqrt(nobs) * (weights @ autocorrelations) / np.linalg.norm(weights)))


def fit_garch(x: Floats, fit: Regression, unit: float) -> Garch | None:
    """The best converged AR(1)-GARCH(1,1) fit of ``unit`` times x; ``None`` if no fit converges."""
    from arch import arch_model  # slow to import

    spread = float(fit.x_residuals.std())
    model = arch_model((x - x.mean()) / spread, mean="ar", lags=1, rescale=False)
    rough = fit_volatility(fit.x_residuals)
    first, *others = (
        np.array([0, fit.root, 1 - c2 - c1, c2, c1])
        for c2, c1 in ((rough.c2, rough.c1), *_GARCH_STARTS)
    )
    converged = []
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # convergence is read from each result
        to_beat = math.inf if boundary(rough.c1, rough.c2) else model.fix(first).loglikelihood
        for start in (first, None, *others):
            found = model.fit(disp="off", show_warning=False, starting_values=start)
            if found.convergence_flag == 0 and math.isfinite(found.loglikelihood):
                converged.append(found)
                if start is first and found.loglikelihood >= to_beat:
                    break
    if not converged:
        return None
    _, root, c0, c2, c1 = map(float, max(converged, key=lambda f: f.loglikelihood).params)
    return Garch(c0 * (spread * unit) * (spread * unit), c1, c2, root)
