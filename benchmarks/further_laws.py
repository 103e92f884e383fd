"""More known laws, written after the methods and without sight of them."""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
import numpy as np
from known_laws import NORMAL, QUADRATIC, Known, Law, mixture, on_noise, step, through
from scipy import special, stats

TERMS = np.arange(200)  # far more than any series below needs between its law's bounds
SUBSAMPLE, EVENT = (0.137, 0.771), (0.4012, 0.4052)
DATES = np.array([0, 0.13, 0.29, 0.5, 0.71, 1])


def from_cdf(cdf: Callable[[float], float], low: float, high: float) -> Law:
    """A law whose upper tail is what ``cdf`` leaves, which keeps about nine digits at 1e-6."""
    return Law(cdf, lambda x: 1 - cdf(x), low, high)


def from_sf(sf: Callable[[float], float], low: float, high: float) -> Law:
    """The same from the upper tail."""
    return Law(lambda x: 1 - sf(x), sf, low, high)


def hodges_score(x: float) -> float:
    """The normal score of x, for a normal that is set to 0 unless it is significant at 5%."""
    return max(x, 1.96) if x >= 0 else min(x, -1.96)


def signed_law() -> Law:
    """One more than a chi-square, with a sign that is positive if another normal exceeds 0.4."""
    size = stats.chi2(1, loc=1)
    negative = Law(lambda x: size.sf(-x), lambda x: size.cdf(-x))
    return mixture(NORMAL.sf(0.4), negative, size)


def weak_instrument_law(strength: float) -> Law:
    """Z / (strength + Z'). A tail is two opposite orthants of a normal pair, so Owen's T."""

    def sf(x: float) -> float:
        if x == 0:
            return 0.5
        beyond = 2 * special.owens_t(strength * x / np.hypot(1, x), 1 / abs(x))
        return float(beyond if x > 0 else 1 - beyond)

    return Law(lambda x: sf(-x), sf, -1e5, 1e5)


def chi_bar_cdf(x: float) -> float:
    """A chi-square whose degrees of freedom are the heads among eight coins."""
    free = np.arange(9)
    return float(stats.binom.pmf(free, 8, 0.5) @ np.append(x >= 0, stats.chi2.cdf(x, free[1:])))


def passage_cdf(x: float) -> float:
    """The time at which a motion reaches 1, by reflection, if it is stopped at the time 1."""
    return 1.0 if x >= 1 else float(2 * NORMAL.sf(x**-0.5))


def drifting_peak_sf(x: float) -> float:
    """The supremum of W(r) - 1.5 r."""
    return float(NORMAL.sf(x + 1.5) + np.exp(-3 * x) * NORMAL.sf(x - 1.5))


def kuiper_sf(x: float) -> float:
    """The range of a bridge."""
    squares = (TERMS[1:] * x) ** 2
    return float(2 * ((4 * squares - 1) * np.exp(-2 * squares)).sum())


def absolute_peak_cdf(x: float) -> float:
    """The supremum of |W|."""
    odd = 2 * TERMS + 1
    return float(4 / np.pi * ((-1) ** TERMS / odd * np.exp(-((np.pi * odd / x) ** 2) / 8)).sum())


def cramer_law(scale: float) -> Law:
    """A multiple of the integral of a squared bridge, or of a squared motion less its mean."""
    roots = 4 * TERMS + 1
    weights = special.binom(TERMS - 0.5, TERMS) * roots**0.5

    def cdf(x: float) -> float:
        q = roots**2 * scale / (16 * x)
        return float(weights @ (np.exp(-2 * q) * special.kve(0.25, q)) / np.pi * (scale / x) ** 0.5)

    return from_cdf(cdf, 1e-3 * scale, 5 * scale)


def fractional_ratio_law(d: float) -> Any:
    """A fractional motion's end over its driver's. A ratio of centred normals is Cauchy."""
    variance = 1 / ((1 + 2 * d) * special.gamma(1 + d) ** 2)
    covariance = 1 / special.gamma(2 + d)
    return stats.cauchy(covariance, (variance - covariance**2) ** 0.5)


def fisher_sf(x: float) -> float:
    """The largest share among eight independent exponentials."""
    k = np.arange(1, 9)
    return float(((-1) ** (k - 1) * special.comb(8, k) * np.maximum(1 - k * x, 0) ** 7).sum())


def signed_rank_law(nobs: int) -> Any:
    """The sum of the ranks from 1 to ``nobs``, each kept on the toss of a coin."""
    chances = np.ones(1)
    for rank in range(1, nobs + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return stats.rv_discrete(values=(np.arange(len(chances)), chances))


def median_law() -> Law:
    """The median of five Cauchy numbers, which is below x if three or more of them are."""
    middle = stats.beta(3, 3)
    return Law(
        lambda x: middle.cdf(stats.cauchy.cdf(x)),
        lambda x: middle.cdf(stats.cauchy.sf(x)),
        -1e3,
        1e3,
    )


def levy_area(path: Any) -> Any:
    """Twice the area that a plane motion sweeps, with the characteristic function 1 / cosh."""
    return path.ito(path.W_x, path.W_y) - path.ito(path.W_y, path.W_x)


def cosine(path: Any) -> Any:
    """The cosine between an axis and the mean of a motion in five dimensions."""
    mean = path.integral(path.brownian(5))
    return mean[0] / jnp.sqrt((mean**2).sum())


def passage(path: Any) -> Any:
    """The first time at which a motion reaches 1, or the end of the sample."""
    return jnp.where(path.W_y >= 1, path.time, 1.0).min()


def kuiper(path: Any) -> Any:
    """The range of a bridge, which is the limit of the rescaled range."""
    bridge = path.bridge(path.W_y)
    return path.sup(bridge) + path.sup(-bridge)


def exogenous_wald(path: Any) -> Any:
    """The Wald statistic of four persistent regressors that are independent of the errors."""
    regressors = path.detrend(path.stack(path.J, path.brownian(3)), "c")
    scores = path.whitening(path.integral(regressors, regressors)) @ path.ito(regressors, path.W_y)
    return (scores**2).sum()


def subsample_variance(path: Any) -> Any:
    """The sum of a motion's squares about its mean, both within a subsample."""
    mean = path.integral(path.W_y, over=SUBSAMPLE) / (SUBSAMPLE[1] - SUBSAMPLE[0])
    return path.integral((path.W_y - mean) ** 2, over=SUBSAMPLE)


def chow_ratio(path: Any, date: float = 0.3137) -> Any:
    """The squared drift of a plane motion before a date, over that after it."""
    motion = path.brownian(2)
    before = path.at(motion, date)
    return ((before**2).sum() / date) / (((motion[-1] - before) ** 2).sum() / (1 - date))


def event_window(path: Any) -> Any:
    """The squared mean gain of two prices in a short window h. Each area has the variance h³/3."""
    prices = path.brownian(2)
    areas = path.integral(prices - path.at(prices, EVENT[0]), over=EVENT)
    return (areas**2).sum() * 3 / (EVENT[1] - EVENT[0]) ** 3


def early_weight(path: Any) -> Any:
    """The integral of W(r) / r^1.35, which is that of (r^-0.35 - 1) / 0.35 against dW."""
    return path.integral(path.W_y / jnp.where(path.time > 0, path.time, 1.0) ** 1.35)


def variance_break(path: Any) -> Any:
    """The largest CUSUM when the volatility triples at 0.7. The whole variance is 1."""
    profile = (path.time + 8 * jnp.maximum(path.time - 0.7, 0)) / 3.4
    return path.sup(abs(path.time_change(path.W_y, profile)))


def random_clock(path: Any) -> Any:
    """A motion whose variance is a squared plane bridge: the characteristic function t / sinh t."""
    variance = (path.bridge(path.brownian(2)) ** 2).sum(axis=1)
    return path.time_change(path.W_y, path.running_integral(variance))[-1]


def best_period(path: Any) -> Any:
    """The largest standardised gain in five periods of unequal lengths."""
    return (jnp.diff(path.at(path.W_y, DATES)) / np.diff(DATES) ** 0.5).max()


def raw_moments(path: Any) -> Any:
    """The variance of a series at a high level, as its mean square less its squared mean."""
    level = 1000 + path.W_y
    return path.integral(level**2) - path.integral(level) ** 2


def calendar_years(path: Any) -> Any:
    """The curvature of a trend in the years 1990 to 2020. On [0, 1] it has the variance 30/7."""
    year = 1990 + 30 * path.time
    return path.regress(path.W_y, jnp.ones_like(year), year, year**2)[-1] * 30**2


def fisher_g(x: Any) -> Any:
    """The largest ordinate of the periodogram, as a share of their sum."""
    ordinates = abs(jnp.fft.rfft(x)[1:]) ** 2
    return ordinates.max() / ordinates.sum()


def signed_rank(x: Any) -> Any:
    """Wilcoxon's sum of the ranks, by size, of the positive values."""
    return (step(x[jnp.argsort(abs(x))] > 0) * jnp.arange(1, len(x) + 1)).sum()


FURTHER = {
    # Gaps and second modes
    "Hodges": Known(
        lambda p: p.W_y[-1] * step(abs(p.W_y[-1]) > 1.96), through(hodges_score), has_atoms=True
    ),
    "random sign": Known(lambda p: jnp.sign(p.W_x[-1] - 0.4) * (1 + p.W_y[-1] ** 2), signed_law()),
    "rare regime": Known(
        lambda p: jnp.where(p.W_x[-1] < -3.2, 0.2 * p.W_y[-1] - 7, p.W_y[-1]),
        mixture(NORMAL.cdf(-3.2), NORMAL, stats.norm(-7, 0.2)),
    ),
    # Long and short tails, and edges
    "weak instrument": Known(lambda p: p.W_y[-1] / (3 + p.W_x[-1]), weak_instrument_law(3)),
    "Levy area": Known(levy_area, stats.hypsecant(0, 2 / np.pi)),
    "cosine": Known(cosine, stats.beta(2, 2, loc=-1, scale=2)),
    # True atoms
    "chi-bar-square": Known(
        lambda p: (jnp.maximum(p.brownian(8)[-1], 0) ** 2).sum(),
        from_cdf(chi_bar_cdf, -1, 100),
        has_atoms=True,
    ),
    "first passage": Known(passage, from_cdf(passage_cdf, 1e-3, 2), has_atoms=True),
    # Atoms of the grid
    "drifting peak": Known(lambda p: p.sup(p.W_y - 1.5 * p.time), from_sf(drifting_peak_sf, 0, 10)),
    "date of the peak": Known(lambda p: p.time[jnp.argmax(p.bridge(p.W_y))], stats.uniform()),
    # Quadratic laws
    "subsample variance": Known(
        QUADRATIC(subsample_variance), cramer_law((SUBSAMPLE[1] - SUBSAMPLE[0]) ** 2)
    ),
    "Chow ratio": Known(QUADRATIC(chow_ratio), stats.f(2, 2)),
    "event window": Known(QUADRATIC(event_window), stats.chi2(2)),
    # Slow convergence
    "local time": Known(lambda p: abs(p.W_y[-1]) - p.ito(jnp.sign(p.W_y), p.W_y), stats.halfnorm()),
    "early weight": Known(early_weight, stats.norm(0, (1 / 0.3 - 2 / 0.65 + 1) ** 0.5 / 0.35)),
    # Fractional motions, clocks and arrays of times
    "fractional ratio": Known(
        lambda p: p.fractional(p.W_y, -0.35)[-1] / p.W_y[-1], fractional_ratio_law(-0.35)
    ),
    "variance break": Known(variance_break, from_cdf(absolute_peak_cdf, 0.1, 10)),
    "random clock": Known(random_clock, stats.logistic(0, 1 / np.pi)),
    "best period": Known(best_period, from_cdf(lambda x: NORMAL.cdf(x) ** 5, -10, 10)),
    # Rounding
    "raw moments": Known(raw_moments, cramer_law(1)),
    "calendar years": Known(calendar_years, stats.norm(0, (30 / 7) ** 0.5)),
    # Ordinary laws
    "stationary mean": Known(
        lambda p: p.integral(p.ou(p.W_y, -8.0, "stationary")),
        stats.norm(0, ((7 + np.exp(-8)) / 8**3) ** 0.5),
    ),
    "Kuiper": Known(kuiper, from_sf(kuiper_sf, 0.2, 10)),
    "exogenous Wald": Known(exogenous_wald, stats.chi2(4), {"c_x": -10}),
    # Statistics on data
    "Fisher g": Known(on_noise(fisher_g), from_sf(fisher_sf, 1 / 8, 1), {"nobs": 17}),
    "signed rank": Known(on_noise(signed_rank), signed_rank_law(14), {"nobs": 14}, True),
    "Cauchy median": Known(
        on_noise(lambda x: jnp.median(x[:5] / x[5:])), median_law(), {"nobs": 10}
    ),
}
