"""The catalogue against published values, its own simulation, and long finite samples."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import DFGLS
from scipy import stats
from scipy.signal import lfilter
from statsmodels.api import OLS, add_constant
from statsmodels.stats.diagnostic import breaks_hansen
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from support import DATA

import asymdist
from asymdist import InputError, critical_value, limit, pvalue, quantile_table
from asymdist.laws.registry import STATISTICS

REFERENCE = pd.read_csv(DATA / "catalogue.csv")
KEYS = ["trend", "c_x", "dim", "trim", "case", "b"]
NUMERICAL = [row.name for row in asymdist.laws().rows if row.found == "numerical"]


def assert_matches(rows, **options):
    assert len(rows)
    for (name, *values), some in rows.groupby(["statistic", *KEYS], dropna=False):
        given = {key: value for key, value in zip(KEYS, values, strict=True) if pd.notna(value)}
        found = critical_value(name, prob=list(some.prob), **given, **options).to_frame()
        gaps = np.abs(found["quantile"].to_numpy() - some["quantile"].to_numpy())
        assert (gaps <= some.precision.to_numpy() + 3 * found.se.to_numpy()).all(), given


@pytest.mark.parametrize("name", NUMERICAL)
def test_numerical_laws_match_every_reference(name):
    assert_matches(REFERENCE.query("statistic == @name"))


@pytest.mark.parametrize(
    "rows",
    [
        "statistic == 'df-gls'",
        "statistic == 'engle-granger' and dim == 2 and trend == 'ct'",
        "statistic == 'exp-wald' and dim == 2 and trim == 0.15",
        "statistic == 'johansen-max' and dim == 2 and case == 4",
        pytest.param("statistic == 'johansen-trace' and dim == 2", marks=pytest.mark.slow),
    ],
)
def test_simulated_laws_match_the_references(rows):
    assert_matches(REFERENCE.query(rows), reps=20_000)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sup-wald", {"dim": 2, "trim": 0.07}),
        ("ave-wald", {"dim": 3, "trim": 0.213}),
        ("nyblom", {"dim": 2}),
        ("qll", {"dim": 2}),
        ("df-coef", {"trend": "ct", "c_x": -8}),
        ("ers", {"trend": "ct", "c_x": -8}),
        pytest.param("fixed-b", {"b": 0.3, "kernel": "parzen"}, marks=pytest.mark.slow),
    ],
)
def test_the_numerical_and_the_simulated_route_agree(name, options):
    options = options | {"prob": [0.05, 0.4, 0.95]}
    bare = asymdist.functional(STATISTICS[name].function, order=STATISTICS[name].order)
    computed, simulated = (
        critical_value(name, **options),
        quantile_table(bare, reps=20_000, **options),
    )
    for exact, row in zip(computed.rows, simulated.rows, strict=True):
        assert abs(exact.quantile - row.quantile) < 4 * row.se
        assert exact.se < 1e-5 * abs(exact.quantile)


def fixed_b(rng, nobs=400):
    y, z = rng.standard_normal(nobs), 1.2 * np.pi * np.arange(1, nobs) / (0.4 * nobs)
    products = np.correlate(y - y.mean(), y - y.mean(), "full")[nobs - 1 :] / nobs
    variance = products[0] + 6 * ((np.sin(z) / z - np.cos(z)) / z**2) @ products[1:]
    return y.mean() / np.sqrt(variance / nobs)


def ers(rng, nobs=1000):
    y, terms = (
        lfilter([1], [1, 5 / nobs - 1], rng.standard_normal(nobs)),
        add_constant(np.arange(nobs)),
    )

    def squares(root):
        return OLS(*(lfilter([1, -root], [1], v, axis=0) for v in (y, terms))).fit().ssr

    return squares(1 - 13.5 / nobs) - (1 - 13.5 / nobs) * squares(1)


def predictive_t(rng, nobs=600):
    u, v = rng.standard_normal((2, nobs))
    x = lfilter([0, 1], [1, 3 / nobs - 1], u)
    return OLS(-0.8 * u + 0.6 * v, add_constant(x)).fit().tvalues[1]


def sadf(rng, nobs=5000):
    e, n = rng.standard_normal(nobs), np.arange(1, nobs + 1)
    y = e.cumsum() - e
    yy, ye, ee = (
        ((a * b).cumsum() - a.cumsum() * b.cumsum() / n)[nobs // 5 :]
        for a, b in ((y, y), (y, e), (e, e))
    )
    return np.max(ye / np.sqrt((ee * yy - ye**2) / (n[nobs // 5 :] - 2)))


def exp_wald(rng, nobs=1000):
    y, k = rng.standard_normal(nobs), np.arange(nobs // 10, 9 * nobs // 10)
    before, after = y.cumsum()[k - 1] / k, (y.sum() - y.cumsum()[k - 1]) / (nobs - k)
    return np.log(np.mean(np.exp((before - after) ** 2 / (1 / k + 1 / (nobs - k)) / 2)))


def hansen(rng, nobs=500):
    return breaks_hansen(OLS(rng.standard_normal(nobs), add_constant(rng.random(nobs))).fit())[0]


def johansen(rng, nobs=500):
    return coint_johansen((rng.standard_normal((nobs, 2)) + 1).cumsum(axis=0), 0, 1).lr1[0]


def df_gls(rng, nobs=3000):
    return DFGLS(lfilter([1], [1, 10 / nobs - 1], rng.standard_normal(nobs)), 0, "ct").stat


@pytest.mark.parametrize(
    ("statistic", "name", "options"),
    [
        (fixed_b, "fixed-b", {"b": 0.4, "kernel": "qs"}),
        (ers, "ers", {"trend": "ct", "c_x": -5}),
        (hansen, "nyblom", {"dim": 3}),
        (predictive_t, "predictive-t", {"c_x": -3, "rho_xy": -0.8, "reps": 30_000}),
        (sadf, "sadf", {"trim": 0.2, "reps": 30_000}),
        (exp_wald, "exp-wald", {"trim": 0.1, "reps": 30_000}),
        (johansen, "johansen-trace", {"dim": 2, "case": 3, "reps": 30_000}),
        (df_gls, "df-gls", {"trend": "ct", "c_x": -10, "reps": 30_000}),
    ],
)
def test_long_samples_follow_the_limits(statistic, name, options):
    rng = np.random.default_rng(1)
    found = [statistic(rng) for _ in range(1000)]
    assert stats.kstest(found, limit(name, **options).cdf).pvalue > 1e-3


@pytest.mark.parametrize("name", NUMERICAL)
def test_pvalues_invert_critical_values_in_both_tails(name):
    law, chances = limit(name), np.array([1e-6, 0.03, 0.4])
    assert law.sf(law.isf(chances)) == pytest.approx(chances, rel=1e-4)
    assert law.cdf(law.ppf(chances)) == pytest.approx(chances, rel=1e-4)


def test_the_far_tail_of_sup_wald_is_de_longs():
    """His expansion has a relative error of the order of 1 / x^2."""
    x, dim, span = 400, 3, 2 * np.log(0.8 / 0.2)
    expected = x * stats.chi2.pdf(x, dim) * ((1 - dim / x) * span + 4 / x)
    assert pvalue("sup-wald", x, dim=dim, trim=0.2).pvalue / expected == pytest.approx(1, abs=1e-4)


def test_a_numerical_look_up_imports_no_jax():
    code = f"import asymdist, sys; asymdist.critical_value({NUMERICAL}); asymdist.laws()"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'jax' not in sys.modules"], check=True)


def test_the_manual_lists_the_registry(cli):
    page = (DATA.parents[1] / "docs" / "catalogue.md").read_text().replace("\\|", "|")
    for row in (row for row in asymdist.laws().rows if row.formula):
        cells = f"`{row.name}`", row.formula, row.parameters, row.tail, row.found, row.source
        assert f"| {' | '.join(cells)} |" in page
    assert len(cli("laws --format csv").out.splitlines()) == 1 + len(STATISTICS)


def test_a_users_function_keeps_a_name_that_the_catalogue_has():
    def nyblom(path):
        return path.W_y[-1]

    (row,) = quantile_table(nyblom, prob=0.5, reps=4096).rows
    assert (row.statistic, abs(row.quantile) < 4 * row.se) == ("nyblom", True)
    with pytest.raises(InputError, match="Two functionals are called 'nyblom'"):
        quantile_table([nyblom, "nyblom"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nyblom --trim 0.1", "'trim' is no parameter of nyblom"),
        ("sup-wald --trim 0.5", "between 0 and 0.5"),
        ("sadf --trim 1", "between 0 and 1"),
        ("johansen-max --case 6", "case must be 1"),
        ("engle-granger --dim 64", "from 1 to 63"),
        ("qll --dim 1.5", "whole number"),
        ("fixed-b --b 0", "b must lie"),
        ("fixed-b --kernel tukey", "bartlett, parzen, qs"),
        ("nyblom --dim 2 --param dim=3", "given twice"),
    ],
)
def test_bad_input(cli, line, cause):
    done = cli(f"critical {line}")
    assert (done.status, cause in done.err) == (2, True)
