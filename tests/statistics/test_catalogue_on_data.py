"""Each formula of the catalogue, against its statistic on the data that make up the same path.

There is no Monte Carlo error. The shocks are ±1, and exactly orthogonal over every eight dates. So
the path has the quadratic variation of Brownian motion, and a statistic differs from its limit by
terms in 1 / T alone. Shocks come in pairs that are equal up to a sign, so that the area correction
of a Stratonovich sum is 0.
"""

import itertools
import math
from functools import partial

import jax
import numpy as np
import pytest
from arch.unitroot import DFGLS
from scipy import integrate, linalg, signal, special, stats

from asymdist import Path, laws, limit
from asymdist.processes.compiling import _QUICK
from asymdist.statistics.registry import STATISTICS

T = 2**16
TRENDS = ("n", "c", "ct")
_rng = np.random.default_rng(0)
_ROWS = _rng.permuted(np.tile(np.arange(4), (T // 8, 1)), axis=1).ravel().repeat(2)
SHOCKS = linalg.hadamard(4)[_ROWS] * _rng.choice([-1.0, 1.0], (T, 1))
NORMALS = _rng.standard_normal((65, 2))

# The terms in 1 / T are products of two rates, or of a statistic with itself. The largest is
# c̄² = 13.5², from GLS detrending. Where no rate enters, a statistic here is below 20.
WITH_RATES, WITHOUT_RATES = 13.5**2, 20


def assert_first_order(found, expected, nobs=T, factor=WITH_RATES):
    assert found.shape == np.shape(expected)
    assert found == pytest.approx(np.array(expected), rel=factor / nobs, abs=factor / nobs)


def on_path(functions, **series):
    """Each function of the path in double precision, as one program, which compiles sooner."""
    steps = max(len(values) for values in series.values() if np.ndim(values)) - 1

    def each(given):
        return [function(Path(given, steps)) for function in functions]

    compiled = jax.jit(each, compiler_options=_QUICK)
    with jax.enable_x64(True), jax.numpy_dtype_promotion("standard"):
        return np.array(compiled(series | {"time": np.linspace(0, 1, steps + 1)}))


def limits(name, cases, **series):
    """The formula at each dictionary of parameters."""
    return on_path([partial(STATISTICS[name], **case) for case in cases], **series)


def jointly(name, nodes, **series):
    """The function that built the stored table, at these nodes."""
    return on_path([partial(STATISTICS[name].tabulation.jointly, **nodes)], **series)[0]


def autoregression(shocks, root=1.0):
    """From x_0 = 0, so it has one more date than the shocks."""
    return signal.lfilter([1], [1, -root], np.insert(shocks, 0, 0, axis=0), axis=0)


def motion(shocks):
    return autoregression(shocks) / math.sqrt(len(shocks))


def terms(trend, nobs=T):
    return np.vander(np.arange(nobs) / nobs, TRENDS.index(trend), increasing=True)


def residuals(y, *regressors):
    X = np.column_stack(regressors)
    return y - X @ np.linalg.solve(X.T @ X, X.T @ y)


def regression(y, x, trend):
    """The slope on x, and its t ratio."""
    others = terms(trend, len(y))
    y, x = residuals(y, others), residuals(x, others)
    slope = x @ y / (x @ x)
    variance = np.sum((y - slope * x) ** 2) / (len(y) - 1 - others.shape[1])
    return slope, slope * math.sqrt(x @ x / variance)


def dickey_fuller(x, trend):
    return regression(np.diff(x), x[:-1], trend)


def with_trend(x, trend):
    """With terms that the statistic should remove."""
    return x + terms(trend, len(x)).sum(axis=1) * 300


def df_coef(x, trend):
    return T * dickey_fuller(x, trend)[0]


def df_t(x, trend):
    return dickey_fuller(x, trend)[1]


def df_gls(x, trend):
    return df_t(x, trend) if trend == "n" else DFGLS(x, lags=0, trend=trend).stat


def point_optimal(x, trend):
    """P_T of Elliott, Rothenberg and Stock, from two regressions in quasi-differences."""

    def squares(root):
        both = signal.lfilter([1, -root], 1, np.column_stack([x, terms(trend, len(x))]), axis=0)
        return np.sum(residuals(both[:, 0], both[:, 1:]) ** 2)

    root = 1 - (13.5 if trend == "ct" else 7) / T
    return (squares(root) - root * squares(1)) / (squares(1) / T)


UNIT_ROOT_TESTS = {"df": df_t, "df-coef": df_coef, "df-gls": df_gls, "ers": point_optimal}
C_X = -5.0
X = autoregression(SHOCKS[:, 0], 1 + C_X / T)
J = X / math.sqrt(T)


@pytest.mark.parametrize("name", UNIT_ROOT_TESTS)
def test_unit_root_statistics(name):
    expected = [UNIT_ROOT_TESTS[name](with_trend(X, trend), trend) for trend in TRENDS]
    assert_first_order(limits(name, [{"trend": trend} for trend in TRENDS], J=J), expected)
    if name == "df-gls":
        assert_first_order(jointly(name, {"trend": TRENDS}, J=J), expected)


def predictive_t(rho, trend, sign=1):
    y = rho * SHOCKS[:, 0] + sign * math.sqrt(1 - rho**2) * SHOCKS[:, 1]
    return regression(y, X[:-1], trend)[1]


def test_the_predictive_t():
    W_y = motion(SHOCKS[:, :2] @ [-0.8, 0.6])
    found = limits("predictive-t", [{"trend": trend} for trend in TRENDS], J=J, W_y=W_y)
    assert_first_order(found, [predictive_t(-0.8, trend) for trend in TRENDS])


def test_the_predictive_t_of_the_table():
    """Its normal draw is the t ratio of the errors that are independent of x."""
    rhos, function = [-1, -0.35, 0.85], STATISTICS["predictive-t"].tabulation.jointly
    normals = np.array([predictive_t(0, trend) for trend in TRENDS])
    # Each call takes the next normal draw.
    found = on_path(
        [lambda path: [function(path, TRENDS, rhos)[k] for k in range(3)]],
        J=J,
        c_x=C_X,
        starts=normals,
    )[0]
    expected = [[[predictive_t(rho, t, sign) for sign in (1, -1)] for rho in rhos] for t in TRENDS]
    assert_first_order(found, expected)


def lagrange_multiplier(errors):
    """The sum of S_t' V⁻¹ S_t / T², for the partial sums S and the variance V of the columns."""
    sums = errors.cumsum(axis=0)
    return np.trace(np.linalg.solve(errors.T @ errors, sums.T @ sums)) / len(errors)


def test_kpss():
    expected = [lagrange_multiplier(residuals(SHOCKS[:, :1], terms(trend))) for trend in TRENDS]
    found = limits("kpss", [{"trend": trend} for trend in TRENDS], W_y=motion(SHOCKS[:, 0]))
    assert_first_order(found, expected, factor=WITHOUT_RATES)


def test_nyblom_for_constant_means():
    expected = [lagrange_multiplier(residuals(SHOCKS[:, :dim], terms("c"))) for dim in (1, 3)]
    found = limits("nyblom", [{"dim": 1}, {"dim": 3}], brownian=motion(SHOCKS))
    assert_first_order(found, expected, factor=WITHOUT_RATES)


def qll(y):
    """The steps of Elliott and Müller, for constant means."""
    errors, root = residuals(y, terms("c")), 1 - 10 / T
    v = errors @ np.linalg.inv(linalg.sqrtm(errors.T @ errors / T))
    w = signal.lfilter([1, -1], [1, -root], v, axis=0)
    return root * np.sum(residuals(w, root ** np.arange(T)) ** 2) - np.sum(v**2)


def test_qll():
    """The mean must cancel, and a large one shows even the terms in exp(-10)."""
    y = SHOCKS + 100 / math.sqrt(T)
    found = limits("qll", [{"dim": 1}, {"dim": 3}], brownian=motion(y))
    assert_first_order(found, [qll(y[:, :dim]) for dim in (1, 3)])


def engle_granger(trend, dim):
    levels = autoregression(SHOCKS)
    return df_t(residuals(levels[:, dim], levels[:, :dim], terms(trend, T + 1)), "n")


def test_engle_granger():
    dims, W = [1, 2, 3], motion(SHOCKS)
    expected = np.array([[engle_granger(trend, dim) for dim in dims] for trend in TRENDS])
    found = jointly("engle-granger", {"trend": TRENDS, "dim": dims}, brownian=W)
    assert_first_order(found, expected, factor=WITHOUT_RATES)
    found = limits("engle-granger", [{"trend": "ct", "dim": 2}], brownian=W)
    assert_first_order(found, [expected[2, 1]], factor=WITHOUT_RATES)


def likelihood_ratios(case, dim):
    """-T log(1 - λ) for each squared canonical correlation of Johansen's reduced-rank regression.

    A free constant gives the levels a linear trend, and a free trend a quadratic one. These are
    steep, since the limit is that in which they dominate one random walk.
    """
    levels, dates = autoregression(SHOCKS[:, :dim]), np.arange(T + 1.0)
    levels[:, -1] += {3: 1e4 * dates, 5: dates**2}.get(case, 0)
    free = terms({1: "n", 2: "n", 3: "c", 4: "c", 5: "ct"}[case])
    restricted = {2: [np.ones(T)], 4: [dates[:-1]]}.get(case, [])
    sides = np.diff(levels, axis=0), np.column_stack([levels[:-1], *restricted])
    moves, lagged = (np.linalg.qr(residuals(side, free))[0] for side in sides)
    return -T * np.log1p(-(linalg.svdvals(moves.T @ lagged) ** 2))


@pytest.fixture(scope="module")
def rank_tests():
    return {key: likelihood_ratios(*key) for key in itertools.product(range(1, 6), (1, 3))}


@pytest.mark.parametrize(
    ("name", "reduce", "alone"),
    [("johansen-trace", np.sum, [(4, 3)]), ("johansen-max", np.max, [(2, 3)])],
)
def test_johansen(rank_tests, name, reduce, alone):
    W, nodes = motion(SHOCKS), {"case": range(1, 6), "dim": (1, 3)}
    expected = [[reduce(rank_tests[case, dim]) for dim in nodes["dim"]] for case in nodes["case"]]
    assert_first_order(jointly(name, nodes, brownian=W), expected)
    found = limits(name, [{"case": case, "dim": dim} for case, dim in alone], brownian=W)
    assert_first_order(found, [reduce(rank_tests[key]) for key in alone])


# A sample short enough for the path's grid, which is even in log(r / (1 - r)), to meet every date.
BREAK_NOBS = T // 4


def chow_walds(dim, trim, steps=None):
    """For equal means of dim series before and after each date, with the variance of the null."""
    y, dates = SHOCKS[:BREAK_NOBS, :dim], break_dates(np.array([trim, 1 - trim]))
    k = break_dates(log_odds_grid(trim, steps)) if steps else np.arange(dates[0], dates[1] + 1)
    sums = y.cumsum(axis=0)[k - 1]
    gaps = sums / k[:, None] - (y.sum(axis=0) - sums) / (BREAK_NOBS - k)[:, None]
    precision = np.linalg.inv(np.atleast_2d(np.cov(y.T)))
    return np.sum(gaps @ precision * gaps, axis=1) / (1 / k + 1 / (BREAK_NOBS - k))


def break_dates(fractions):
    return np.rint(fractions * BREAK_NOBS).astype(int)


def log_odds_grid(trim, steps):
    return special.expit(np.linspace(-1, 1, steps + 1) * special.logit(1 - trim))


def in_log_odds_time(trim, steps=T):
    """The standard draws behind the sample's B(r) / √(r (1 - r)), which is a Markov process.

    By the covariance of a bridge, its correlation at r < s is √(r (1 - s) / (s (1 - r))).
    """
    r = log_odds_grid(trim, steps)[:, None]
    W, dates = motion(SHOCKS[:BREAK_NOBS]), break_dates(r[:, 0])
    shares = dates[:, None] / BREAK_NOBS
    U = (W[dates] - shares * W[-1]) / np.sqrt(shares * (1 - shares))
    rho = np.sqrt(r[:-1] * (1 - r[1:]) / (r[1:] * (1 - r[:-1])))
    return {"brownian": motion((U[1:] - rho * U[:-1]) / np.sqrt(1 - rho**2)), "starts": U[0]}


def log_mean_exp(walds):
    return math.log(np.mean(np.exp(walds / 2)))


BREAK_TESTS = {"sup-wald": np.max, "ave-wald": np.mean, "exp-wald": log_mean_exp}


@pytest.mark.parametrize("name", BREAK_TESTS)
def test_break_statistics(name):
    found = limits(
        name, [{"dim": 1, "trim": 0.1}, {"dim": 3, "trim": 0.1}], **in_log_odds_time(0.1)
    )
    expected = [BREAK_TESTS[name](chow_walds(dim, 0.1)) for dim in (1, 3)]
    assert_first_order(found, expected, BREAK_NOBS, WITHOUT_RATES)


def test_exp_wald_at_the_trimmings_of_its_table():
    """The table's extrapolation needs the trapezoid rule in each range, so the grid is coarse."""
    dims, trims, steps = [1, 3], STATISTICS["exp-wald"].tabulation.nodes["trim"], 64

    def expected(dim, trim):
        own = round(steps * special.logit(trim) / special.logit(min(trims)))
        r, walds = log_odds_grid(trim, own), chow_walds(dim, trim, own)
        return math.log(np.trapezoid(np.exp(walds / 2) * r * (1 - r)) / np.trapezoid(r * (1 - r)))

    found = jointly("exp-wald", {"dim": dims, "trim": trims}, **in_log_odds_time(min(trims), steps))
    each = [[expected(dim, trim) for trim in trims] for dim in dims]
    assert_first_order(found, each, BREAK_NOBS, WITHOUT_RATES)


@pytest.mark.parametrize("dim", [1, 4])
def test_the_lower_tail_of_sup_wald_is_its_first_eigenfunction(dim):
    """Below the barrier F = dim, that is dim - F, and it decays at the rate 1.

    The second decays at a rate above 5, which over this span leaves under 1e-10 of it.
    """
    law, span = limit("sup-wald", dim=dim, trim=0.05), 2 * math.log(0.95 / 0.05)
    # E F^k 1{F < dim}, for k = 0, 1 and 2.
    m = stats.chi2.cdf(dim, dim + np.array([0, 2, 4])) * [1, dim, dim * (dim + 2)]
    expected = (m @ [dim, -1, 0]) ** 2 / (m @ [dim**2, -2 * dim, 1]) * math.exp(-span)
    assert abs(law.cdf(dim) - expected) < law.sf_se(dim) < 1e-5 * expected


def window_t_ratios(nobs, starts, least, overshoot):
    """Dickey-Fuller t ratios with a constant, and the length of each window.

    Each is raised by Siegmund's correction for a maximum on a grid: the overshoot, times the
    standard deviation of the step that t takes when an end that is searched over moves by a date.
    """
    e = SHOCKS[:nobs, 0]
    x = autoregression(e)
    sums = autoregression(np.column_stack([x[:-1], e, x[:-1] ** 2, x[:-1] * e, e**2])).T
    first, last = np.nonzero(np.arange(nobs + 1) - np.arange(starts)[:, None] >= least)
    n, (sx, se, sxx, sxe, see) = last - first, sums[:, last] - sums[:, first]
    xx, xe, ee = sxx - sx**2 / n, sxe - sx * se / n, see - se**2 / n
    t = xe / np.sqrt((ee * xx - xe**2) / (n - 2))
    spread = (abs(x[last] - sx / n) + (starts > 1) * abs(x[first] - sx / n)) / np.sqrt(xx)
    return t + overshoot * spread, n


@pytest.mark.parametrize(("name", "nobs", "starts"), [("sadf", T, 1), ("gsadf", 1024, 1024)])
def test_bubble_statistics(name, nobs, starts, monkeypatch):
    """The order is that of the shortest window's dates."""
    overshoot = -special.zeta(0.5) / math.sqrt(2 * math.pi)
    if nobs < T:  # on a short path, only a magnified correction stands out from the terms in 1 / T
        overshoot *= 16
        monkeypatch.setattr(Path, "overshoot", overshoot / math.sqrt(nobs))
    trims, W = (0.75, 0.375, 0.25), motion(SHOCKS[:nobs])
    t, lengths = window_t_ratios(nobs, starts, min(trims) * nobs, overshoot)
    expected = [t[lengths >= trim * nobs].max() for trim in trims]
    found = jointly(name, {"trim": trims[:2]}, brownian=W)
    found = np.append(found, limits(name, [{"trim": trims[2]}], brownian=W))
    for k, trim in enumerate(trims):
        assert_first_order(found[k], expected[k], trim * nobs, WITHOUT_RATES)


def kernel_weights(kernel, u):
    """Andrews (1991), for u > 0."""
    z = 6 * np.pi * u / 5
    return {
        "bartlett": np.maximum(1 - u, 0),
        "parzen": np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * np.maximum(1 - u, 0) ** 3),
        "qs": 25 / (12 * np.pi**2 * u**2) * (np.sin(z) / z - np.cos(z)),
    }[kernel]


def long_run_variance(nobs, b, kernel):
    """The matrix of the kernel estimate, as a quadratic form in the sample."""
    weights = np.append(1, kernel_weights(kernel, np.arange(1, nobs) / (b * nobs)))
    centring = np.eye(nobs) - 1 / nobs
    return centring @ linalg.toeplitz(weights) @ centring / nobs


BANDWIDTHS = [
    {"b": 0.1, "kernel": "bartlett"},
    {"b": 0.6, "kernel": "parzen"},
    {"b": 0.25, "kernel": "qs"},
]


def test_fixed_b_is_the_t_ratio_of_a_mean():
    """On a grid the two are the same sum, so they agree to rounding."""
    y = NORMALS[1:, 0]
    variances = [y @ long_run_variance(len(y), **case) @ y for case in BANDWIDTHS]
    found = limits("fixed-b", BANDWIDTHS, brownian=motion(y[:, None]))
    assert found == pytest.approx(y.mean() / np.sqrt(np.divide(variances, len(y))), rel=1e-9)


def imhof(weights):
    """The chance that a weighted sum of chi-squares with one degree of freedom is positive."""

    def integrand(u):
        modulus = np.exp(-np.log1p((weights * u) ** 2).sum() / 4)
        return math.sin(np.arctan(weights * u).sum() / 2) * modulus / u

    return 0.5 + integrate.quad(integrand, 0, np.inf)[0] / np.pi


@pytest.mark.parametrize("case", BANDWIDTHS, ids=lambda case: case["kernel"])
def test_the_fixed_b_law_is_that_of_a_normal_sample(case):
    """Both sums over the kernel are of the second order in the bandwidth's dates."""
    nobs, x = 200, 2.0
    chance = imhof(np.linalg.eigvalsh(1 / nobs - x**2 * long_run_variance(nobs, **case))) / 2
    found = [STATISTICS["fixed-b"].log_odds(nobs, value, **case) for value in (-x, x)]
    expected = special.logit([chance, 1 - chance])
    assert found == pytest.approx(expected, rel=(case["b"] * nobs) ** -2)


def value_of(form, normals):
    assert form.linear is None
    z = normals[:, : form.copies]
    return np.trace(z.T @ form.matrix @ z) + form.constant


@pytest.mark.parametrize("name", ["kpss", "nyblom", "qll", "df-coef", "ers"])
def test_a_supplied_quadratic_form_is_its_formula_on_the_same_draws(name):
    z, steps = NORMALS[1:], len(NORMALS) - 1
    root = math.exp(C_X / steps)
    series = {"brownian": motion(z), "W_y": motion(z[:, 0])}
    series["J"] = autoregression(z[:, 0], root) * math.sqrt((1 - root**2) / (-2 * C_X))
    cases = [{"trend": trend} for trend in TRENDS] if STATISTICS[name].takes_trend else [{"dim": 2}]
    process = {"c_x": C_X} if name in UNIT_ROOT_TESTS else {}
    for case, expected in zip(cases, limits(name, cases, **series), strict=True):
        forms = STATISTICS[name].quadratic(steps, **case, **process)
        is_ratio = name == "df-coef"
        found = np.divide(*(value_of(f, z) for f in forms)) if is_ratio else value_of(forms, z)
        assert found == pytest.approx(expected, rel=1e-9)


def test_the_form_of_ave_wald_has_the_cumulants_of_the_mean_chow_statistic():
    """Both are trapezoid rules, of the second order in the dates that are trimmed."""
    nobs, trim = 200, 0.2
    before = np.arange(nobs) < np.arange(40, 161)[:, None]
    contrasts = before - before.mean(axis=1, keepdims=True)
    contrasts /= np.linalg.norm(contrasts, axis=1, keepdims=True)
    shares = np.r_[0.5, np.ones(119), 0.5] / 120
    form = STATISTICS["ave-wald"].quadratic(nobs, dim=3, trim=trim)
    ours, theirs = map(np.linalg.eigvalsh, (form.matrix, contrasts.T * shares @ contrasts))
    for power in (1, 2, 3):
        found = form.constant * (power == 1) + form.copies * np.sum(ours**power)
        assert found == pytest.approx(3 * np.sum(theirs**power), rel=(trim * nobs) ** -2)


def test_every_formula_of_the_catalogue_is_checked_here():
    others = "predictive-t kpss nyblom qll engle-granger johansen-trace johansen-max sadf gsadf"
    checked = {*UNIT_ROOT_TESTS, *BREAK_TESTS, *others.split(), "fixed-b"}
    assert {row.name for row in laws().rows if row.formula} == checked
