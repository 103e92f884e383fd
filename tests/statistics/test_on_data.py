import inspect
from functools import partial
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import unitroot
from scipy import stats
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import asymdist
from asymdist.errors import InputError
from asymdist.processes.generator import Generator
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.sampling import Sampler
from asymdist.statistics.catalogue.on_data.trimming import trimmed_rows
from asymdist.statistics.registry import PAPER, STATISTICS

DATA = Path(__file__).parents[1] / "data"
SAMPLE = pd.read_csv(DATA / "peers-sample.csv").to_numpy()
WALKS, NOISE = SAMPLE[:, :3], SAMPLE[:, 3:]
X, Y = WALKS[:, 0], NOISE[:, 0]
TRENDS = ["n", "c", "ct"]


def form(name, field, **params):
    """A function of a statistic's form on data, with those of the parameters that it takes."""
    function = getattr(STATISTICS[name].on_data, field)
    taken = inspect.signature(function).parameters
    return partial(function, **{key: value for key, value in params.items() if key in taken})


def ours(name, *arrays, **params):
    return STATISTICS[name].on_data.function(*arrays, **params)


def same(expected):
    return pytest.approx(expected, rel=1e-8)


def on_draws(name, rng, nobs, **params):
    sample = form(name, "design", **params)(rng, nobs)
    return form(name, "function", **params)(*sample if isinstance(sample, tuple) else [sample])


def sampler_of(name, nobs, **params):
    form(name, "check", **params)(nobs)
    bound = form(name, "design", **params), [form(name, "function", **params)]
    return Sampler(lambda _: bound, nobs, vetted=True)


def simulated(name, nobs, count, **params):
    sampler = sampler_of(name, nobs, **params)
    blocks = (Block(0, 0, first, sampler.block) for first in range(0, count, sampler.block))
    return np.hstack([sampler(block)[0] for block in blocks])


class Replay:
    """Gives a design these normals, in turn."""

    def __init__(self, normals):
        self.left = np.array(normals, float)

    def standard_normal(self, size):
        found, self.left = np.split(self.left, [np.prod(size)])
        return found.reshape(size)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("lags", [0, 3])
def test_unit_root_and_stationarity_tests_are_those_of_arch(trend, lags):
    given = {"trend": trend, "lags": lags}
    adf = unitroot.ADF(X, **given)
    assert ours("df", X, **given) == same(adf.stat)
    slopes = np.asarray(adf.regression.params)
    assert ours("df-coef", X, **given) == same(
        adf.nobs * slopes[0] / (1 - slopes[1 : lags + 1].sum())
    )
    peer = unitroot.engle_granger(X, WALKS[:, 1:], **given)
    assert ours("engle-granger", X, WALKS[:, 1:], **given) == same(peer.stat)
    if trend != "n":
        assert ours("df-gls", X, **given) == same(unitroot.DFGLS(X, **given).stat)
        assert ours("kpss", Y, **given) == same(unitroot.KPSS(Y, **given).stat)
    if not lags:
        peer = unitroot.PhillipsPerron(X, test_type="rho", **given)
        assert ours("df-coef", X, **given) == same(peer.stat)


def test_statistics_are_those_of_urca_and_strucchange():
    for row in pd.read_csv(DATA / "peers.csv").itertuples():
        pairs = (pair.split("=") for pair in row.params.split())
        params = {key: {"trend": str, "trim": float}.get(key, int)(text) for key, text in pairs}
        arrays = [WALKS] if "case" in params else [X]
        if "dim" in params:
            arrays = [Y, NOISE[:, 1 : params["dim"]]]
        assert ours(row.statistic, *arrays, **params) == same(row.value), row


@pytest.mark.parametrize(("case", "order"), [(1, -1), (3, 0)])
def test_johansens_statistics_are_those_of_statsmodels(case, order):
    # With no lags, or with a trend, statsmodels fits another model than Johansen's.
    peer = coint_johansen(WALKS, order, 2)
    assert ours("johansen-trace", WALKS, case=case, lags=2) == same(peer.lr1[0])
    assert ours("johansen-max", WALKS, case=case, lags=2) == same(peer.lr2[0])


@pytest.mark.parametrize("dim", [1, 3])
def test_johansens_trace_with_a_free_trend_is_a_likelihood_ratio(dim):
    x = WALKS[:, :dim]
    dx, terms = np.diff(x, axis=0), np.vander(np.arange(59.0), 2)
    left = [dx - Z @ np.linalg.lstsq(Z, dx)[0] for Z in (terms, np.hstack([terms, x[:-1]]))]
    logs = [np.linalg.slogdet(e.T @ e)[1] for e in left]
    assert ours("johansen-trace", x, case=5) == same(59 * (logs[0] - logs[1]))


def test_the_point_optimal_test_with_a_trend_ignores_a_line():
    terms, root = np.vander(np.arange(60.0), 2), 1 - 13.5 / 60

    def ssr(a):
        D = np.eye(60) - a * np.eye(60, k=-1)
        return sm.OLS(D @ X, D @ terms).fit().ssr

    fit = unitroot.ADF(X, 2, "ct").regression
    variance = fit.scale / (1 - np.asarray(fit.params)[1:3].sum()) ** 2
    found = ours("ers", X + terms @ [3, 7], trend="ct", lags=2)
    assert found == same((ssr(root) - root * ssr(1)) / variance)


@pytest.mark.parametrize("lags", [0, 2])
def test_bubble_tests_are_the_largest_t_over_their_windows(lags):
    x, nobs, h = X[: 26 + lags], 25, 7
    windows = [(a, b) for a in range(nobs) for b in range(a + h, nobs + 1)]
    t = {(a, b): ours("df", x[a : b + lags + 1], lags=lags) for a, b in windows}
    assert ours("gsadf", x, trim=0.28, lags=lags) == same(max(t.values()))
    assert ours("sadf", x, trim=0.28, lags=lags) == same(max(t[w] for w in t if w[0] == 0))


def test_a_trimming_is_not_rounded_down_by_accident():
    assert int(0.29 * 100) == 28
    assert trimmed_rows(100, 0.29, least=1) == 29


def test_the_two_t_statistics_are_those_of_statsmodels():
    fit = sm.OLS(Y[1:], sm.tsa.add_trend(X[:-1], "ct")).fit()
    assert ours("predictive-t", Y, X, trend="ct") == same(fit.tvalues[0])
    fit = sm.OLS(Y, np.ones(60)).fit(cov_type="HAC", cov_kwds={"maxlags": 11})
    assert ours("fixed-b", Y, b=0.2) == same(fit.tvalues[0])


def test_nyblom_and_qll_follow_their_papers_steps():
    Z = sm.add_constant(NOISE[:, 1:])
    fit = sm.OLS(Y, Z).fit()
    scores = Z * fit.resid[:, None]
    sums = scores.cumsum(axis=0)
    expected = np.trace(np.linalg.solve(Z.T @ Z, sums.T @ sums)) / (60 * fit.scale)
    assert ours("nyblom", Y, NOISE[:, 1:]) == same(expected)

    values, vectors = np.linalg.eigh(scores.T @ scores / 60)
    U, r = scores @ vectors / values**0.5, 1 - 10 / 60
    w = U.copy()
    for t in range(1, 60):
        w[t] = r * w[t - 1] + U[t] - U[t - 1]
    ssr = sum(sm.OLS(column, r ** np.arange(1, 61)).fit().ssr for column in w.T)
    assert ours("qll", Y, NOISE[:, 1:]) == same(r * ssr - (U**2).sum())


@pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
@pytest.mark.parametrize("options", [{}, {"model": "no-intercept", "robust": False}, {"lags": 7}])
def test_the_papers_statistics_are_those_that_test_computes(options):
    for row in asymdist.constancy_test(Y, X, tests=list(PAPER), block=20, **options).rows:
        assert form(row.test, "function", **options)(Y, X) == same(row.statistic)


def test_a_predictor_with_too_few_values_gives_nan():
    assert np.isnan([ours("wald", Y, X > 0), ours("lm", Y, np.full(60, 0.1))]).all()
    assert np.isfinite(ours("lm", Y, X.mean() < X))


@pytest.mark.parametrize(
    ("name", "params"),
    [
        *(("kpss", {"trend": trend, "lags": lags}) for trend in TRENDS for lags in (0, 35)),
        *(("df-coef", {"trend": trend, "c_x": -5.0}) for trend in TRENDS),
        ("nyblom", {}),
        ("qll", {}),
    ],
)
def test_an_exact_form_is_the_statistic(name, params):
    above, below = form(name, "quadratic", **params)(60)
    expected = on_draws(name, Replay(Y), 60, **params)
    ratio = (Y @ above.matrix @ Y) / (Y @ below.matrix @ Y)
    assert ratio == same(expected)
    assert above.matrix == pytest.approx(above.matrix.T)


def test_there_is_no_exact_law_elsewhere():
    assert form("df-coef", "quadratic", lags=1)(60) is None
    assert form("kpss", "quadratic")(10_000) is None
    assert form("nyblom", "quadratic", dim=2)(60) is form("qll", "quadratic", dim=2)(60) is None
    assert form("predictive-t", "closed_form", rho_xy=0.5)(60) is None


def test_the_t_of_an_independent_predictor_has_students_law():
    law = form("predictive-t", "closed_form", trend="ct")(5)
    assert stats.kstest(simulated("predictive-t", 5, 50_000, trend="ct"), law.cdf).pvalue > 1e-3


QUICK = ("df", "nyblom", "gsadf")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in STATISTICS]
)
def test_compiled_samples_have_numpys_values(name):
    params = {
        "trend": "ct",
        "lags": 1,
        "dim": 2,
        "case": 5,
        "c_x": 2.0,
        "rho_xy": -0.9,
        "trim": 0.2,
    }
    sampler = sampler_of(name, 43, **params)
    block = Block(0, 0, 0, sampler.block)
    words = sampler._words(block, 16)[0, :, :16]
    normals = np.asarray(Generator(jnp.ravel(words)).standard_normal(words.shape))
    expected = [on_draws(name, Replay(column), 43, **params) for column in normals.T]
    assert sampler(block, part=slice(16))[0] == pytest.approx(expected, rel=5e-4, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("df-coef", {"trend": "ct", "lags": 2, "c_x": -5}),
        ("ers", {"trend": "ct", "lags": 1}),
        ("ers", {"trend": "n", "c_x": -5}),
        ("nyblom", {"dim": 3}),
        ("qll", {"dim": 2}),
        ("predictive-t", {"rho_xy": -0.9, "c_x": -2}),
        ("fixed-b", {"b": 0.3, "kernel": "parzen"}),
        ("ave-wald", {"dim": 2}),
        ("exp-wald", {"dim": 2}),
        ("johansen-max", {"dim": 2, "case": 5}),
    ],
)
def test_a_long_sample_has_the_limit_law(name, params):
    values = simulated(name, 2000, 10_000, **params)
    common = {key: params[key] for key in ("trend", "c_x", "rho_xy") if key in params}
    own = {key: value for key, value in params.items() if key not in (*common, "lags")}
    law = asymdist.limit(name, **common, params=own)
    for prob in (0.05, 0.5, 0.95):
        se = (prob * (1 - prob) / len(values)) ** 0.5
        assert np.mean(values < law.ppf(prob)) == pytest.approx(prob, abs=4 * se)


@pytest.mark.parametrize(
    ("name", "nobs", "params", "cause"),
    [
        ("df", 7, {"trend": "ct", "lags": 4}, "Too few rows.*at least 8"),
        ("df", 50, {"lags": -1}, "whole number"),
        ("df-gls", 50, {"c_x": -100}, "root -1 .*c_x = -50"),
        ("predictive-t", 50, {"c_x": -np.inf}, "leave nobs out"),
        ("kpss", 10, {"lags": 8}, "same value"),
        ("engle-granger", 6, {"dim": 5}, "Too few rows"),
        ("johansen-trace", 21, {"dim": 5, "case": 4, "lags": 2}, "at least 22"),
        ("sup-wald", 19, {"dim": 3}, "is 2, and the shortest regression needs 3"),
        ("gsadf", 29, {}, "is 2, and the shortest regression needs 3"),
        ("qll", 10, {}, "above 10"),
        ("wald", 100, {"rho_xeta": 0.3}, "design of your own"),
        ("sum", 100, {"windows": "far"}, "limit of subsampling"),
        ("lt", 100, {"robust": False, "lags": 2}, "robust statistics only"),
        ("lm", 11, {}, "12 or more"),
    ],
)
def test_values_without_a_finite_law_are_refused(name, nobs, params, cause):
    with pytest.raises(InputError, match=cause):
        form(name, "check", **params)(nobs)


@pytest.mark.parametrize(
    ("name", "arrays", "params", "cause"),
    [
        ("df", [WALKS], {}, "one series"),
        ("gsadf", [X * np.nan], {}, "NaN"),
        ("johansen-max", [WALKS], {"dim": 2}, "2 series in x, which has 3"),
        ("johansen-max", [WALKS[:, [0, 1, 1]]], {}, "collinear"),
        ("nyblom", [Y], {"dim": 2}, "1 series in x, which has 0"),
        ("sup-wald", [Y, np.arange(60) > 30], {}, "collinear in the first or the last 9"),
        ("lm", [Y[1:], X], {}, "same dates"),
    ],
)
def test_arrays_that_do_not_fit_are_refused(name, arrays, params, cause):
    with pytest.raises(InputError, match=cause):
        ours(name, *arrays, **params)
