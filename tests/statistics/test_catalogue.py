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
from statsmodels.tsa.stattools import coint
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from support import DATA

import asymdist
from asymdist import InputError, critical_value, limit, pvalue, quantile_table
from asymdist.sources.shipped import FOLDER
from asymdist.statistics.registry import STATISTICS

REFERENCE = pd.read_csv(DATA / "catalogue.csv")
KEYS = ["trend", "c_x", "dim", "trim", "case", "b"]
STORED = [row.name for row in asymdist.laws().rows if row.found == "stored" and row.formula]
NUMERICAL = [row.name for row in asymdist.laws().rows if row.found == "numerical"]


def assert_matches(rows, **options):
    assert len(rows)
    for (name, *values), some in rows.groupby(["statistic", *KEYS], dropna=False):
        given = {key: value for key, value in zip(KEYS, values, strict=True) if pd.notna(value)}
        found = critical_value(name, prob=list(some.prob), **given, **options).to_frame()
        gaps = np.abs(found["quantile"].to_numpy() - some["quantile"].to_numpy())
        assert (gaps <= some.precision.to_numpy() + 3 * found.se.to_numpy()).all(), given


@pytest.mark.parametrize("name", REFERENCE.statistic.unique())
def test_every_reference_is_matched(name):
    assert_matches(REFERENCE.query("statistic == @name"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("df-gls", {"trend": "ct", "c_x": -7.3}),
        ("predictive-t", {"trend": "ct", "c_x": -4.2, "rho_xy": -0.93}),
        ("engle-granger", {"dim": 3, "trend": "ct"}),
        ("exp-wald", {"dim": 2, "trim": 0.12}),
        ("johansen-max", {"dim": 3, "case": 2}),
        ("sadf", {"trim": 0.137}),
        ("gsadf", {"trim": 0.33}),
        pytest.param("johansen-trace", {"dim": 12, "case": 5}, marks=pytest.mark.slow),
    ],
)
def test_the_tables_agree_with_the_formulas_between_their_nodes(name, options):
    options = options | {"prob": [0.05, 0.5, 0.95]}
    stored, simulated = (
        critical_value(name, **options),
        quantile_table(name, reps=16_384, **options),
    )
    assert set(stored.source) == {"interpolated"}
    for ours, row in zip(stored.rows, simulated.rows, strict=True):
        assert abs(ours.quantile - row.quantile) < 4 * np.hypot(row.se, ours.se)


@pytest.mark.parametrize(
    ("name", "options", "error"),
    [
        ("johansen-trace", {"dim": "1:20", "case": "1:5"}, 0.001),
        ("johansen-max", {"dim": "1:20", "case": "1:5"}, 0.001),
        ("engle-granger", {"dim": "1:12", "trend": "n,c,ct"}, 0.001),
        ("exp-wald", {"dim": "1:20", "trim": "0.01:0.46:0.03"}, 0.001),
        ("df-gls", {"c_x": "0:-300:7.7", "trend": "n,c,ct"}, 0.001),
        (
            "predictive-t",
            {"c_x": "0,-3,-17,-90", "rho_xy": "-1:1:0.2", "trend": "n,c,ct"},
            0.001,
        ),
        ("predictive-t", {"c_x": -900, "rho_xy": "-1:1:0.2", "trend": "n,c,ct"}, 0.0025),
        ("sadf", {"trim": "0.01:0.8:0.02"}, 0.003),
        ("gsadf", {"trim": "0.025:0.8:0.02"}, 0.003),
    ],
)
def test_the_tables_are_precise_over_what_people_use(name, options, error):
    found = critical_value(name, level=0.05, **options)
    assert set(found.source) <= {"interpolated", "exact"}
    # The near tail of the predictive t passes through 0, where no relative error can be small.
    sizes = np.abs(found.quantile).clip(1.96 * (name == "predictive-t"))
    assert (found.se < error * sizes).all()


def test_the_tables_hold_the_laws_that_are_known_exactly():
    """A look-up never reads these rows, which were simulated like all the others."""
    for name, law, rows in (
        ("johansen-trace", stats.chi2(1), "dim == 1 and case in (3, 5)"),
        ("predictive-t-ct", stats.norm(), "rho_xy == 0 and c_x == 0"),
    ):
        frame = pd.read_csv(FOLDER / f"{name}.csv").query(rows)
        for prob in (0.01, 0.1, 0.5, 0.95, 0.999):
            assert (abs(frame[f"q_{prob}"] - law.ppf(prob)) < 4 * frame[f"se_{prob}"]).all()
    assert critical_value("johansen-max", case=5, level=0.05).source == ["exact"]


def test_past_a_table_the_law_is_simulated_or_read_from_a_users(tmp_path):
    options = {"dim": 13, "level": 0.05}
    simulated = critical_value("engle-granger", reps=8192, **options)
    assert simulated.source == ["simulated"]
    assert -6.8 < simulated < critical_value("engle-granger", dim=12, level=0.05)
    (table := quantile_table("engle-granger", reps=8192, **options)).save(
        path := tmp_path / "t.csv"
    )
    found = critical_value("engle-granger", table=path, **options)
    assert (found.source, float(found)) == (["user-table"], pytest.approx(float(table)))
    table.to_frame().assign(fingerprint=1.5).to_csv(path)
    with pytest.raises(InputError, match="function of your own"):
        critical_value("engle-granger", table=path, **options)


@pytest.mark.parametrize(("kernel", "bias", "variance"), [("bartlett", 1, 2 / 3), ("qs", 1.25, 1)])
def test_narrow_bandwidths_follow_the_expansion(kernel, bias, variance):
    """Sun, Phillips and Jin (2008), in the integrals of k and k²; the next term is about 3 b²."""
    z, b = stats.norm.ppf(0.975), 0.002
    expected = z + b * ((bias + variance / 2) * z / 2 + variance * z**3 / 4)
    assert float(critical_value("fixed-b", b=b, kernel=kernel, prob=0.975)) == pytest.approx(
        expected, abs=10 * b**2
    )


@pytest.mark.slow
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


def johansen_max(rng, nobs=500):
    return coint_johansen(rng.standard_normal((nobs, 3)).cumsum(axis=0), -1, 1).lr2[0]


def engle_granger(rng, nobs=500):
    y, *x = rng.standard_normal((3, nobs)).cumsum(axis=1)
    return coint(y, np.transpose(x), "ct", maxlag=0, autolag=None)[0]


def gsadf(rng, nobs=20_000):
    """From the best few windows of a coarse grid, each end in turn is moved to its best date."""
    e = rng.standard_normal(nobs)
    y = e.cumsum() - e
    sums = np.pad(np.cumsum([np.ones(nobs), y, e, y * y, y * e, e * e], axis=1), ((0, 0), (1, 0)))

    def t(starts, ends):
        n, y, e, yy, ye, ee = sums[:, None, ends] - sums[:, starts, None]
        yy, ye, ee = yy - y * y / n, ye - y * e / n, ee - e * e / n
        return np.where(n >= 0.6 * nobs, ye / np.sqrt((ee * yy - ye**2) / (n - 2)), -np.inf)

    starts, ends = np.arange(8001), np.arange(12_000, nobs + 1)
    rough, found = t(starts[::100], ends[::100]), []
    for start in 100 * np.argsort(rough.max(axis=1))[-3:]:
        for _ in range(2):
            start = t(starts, [ends[t([start], ends).argmax()]]).argmax()
        found.append(t([start], ends).max())
    return max(found)


def df_gls(rng, nobs=3000):
    return DFGLS(lfilter([1], [1, 10 / nobs - 1], rng.standard_normal(nobs)), 0, "ct").stat


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statistic", "name", "options"),
    [
        (fixed_b, "fixed-b", {"b": 0.4, "kernel": "qs"}),
        (ers, "ers", {"trend": "ct", "c_x": -5}),
        (hansen, "nyblom", {"dim": 3}),
        (predictive_t, "predictive-t", {"c_x": -3, "rho_xy": -0.8}),
        (sadf, "sadf", {"trim": 0.2}),
        (exp_wald, "exp-wald", {"trim": 0.1}),
        (johansen, "johansen-trace", {"dim": 2, "case": 3}),
        (johansen_max, "johansen-max", {"dim": 3, "case": 1}),
        (engle_granger, "engle-granger", {"dim": 2, "trend": "ct"}),
        pytest.param(gsadf, "gsadf", {"trim": 0.6}, marks=pytest.mark.slow),
        (df_gls, "df-gls", {"trend": "ct", "c_x": -10}),
    ],
)
def test_long_samples_follow_the_limits(statistic, name, options):
    rng = np.random.default_rng(1)
    found = [statistic(rng) for _ in range(1000)]
    assert stats.kstest(found, limit(name, **options).cdf).pvalue > 1e-3


@pytest.mark.parametrize("name", NUMERICAL + STORED)
def test_pvalues_invert_critical_values_in_both_tails(name):
    options = {
        "johansen-trace": {"case": 4},
        "johansen-max": {"dim": 9},
        "predictive-t": {"rho_xy": 0.9},
    }
    law, chances = limit(name, **options.get(name, {})), np.array([1e-6, 0.03, 0.4])
    assert law.sf(law.isf(chances)) == pytest.approx(chances, rel=1e-4)
    assert law.cdf(law.ppf(chances)) == pytest.approx(chances, rel=1e-4)


def test_the_far_tail_of_sup_wald_is_de_longs():
    """His expansion has a relative error of the order of 1 / x^2."""
    x, dim, span = 400, 3, 2 * np.log(0.8 / 0.2)
    expected = x * stats.chi2.pdf(x, dim) * ((1 - dim / x) * span + 4 / x)
    assert pvalue("sup-wald", x, dim=dim, trim=0.2).pvalue / expected == pytest.approx(1, abs=1e-4)


def test_a_look_up_imports_no_jax():
    code = f"import asymdist, sys; asymdist.critical_value({NUMERICAL + STORED}, rho_xy=0.5)"
    subprocess.run(
        [sys.executable, "-c", f"{code}; asymdist.laws(); assert 'jax' not in sys.modules"],
        check=True,
    )


def test_the_manual_lists_the_registry(cli):
    page = (DATA.parents[1] / "docs" / "catalogue.md").read_text()
    limits = page.partition("## On data")[0].splitlines()
    for row in (row for row in asymdist.laws().rows if row.formula):
        (line,) = (line for line in limits if line.startswith(f"| `{row.name}` |"))
        assert line.endswith(f"| {row.parameters} | {row.tail} | {row.found} | {row.source} |")
    assert len(cli("laws --format csv").out.splitlines()) == 1 + len(STATISTICS)


def test_a_users_function_keeps_a_name_that_the_catalogue_has():
    def nyblom(path):
        return path.W_y[-1]

    (row,) = quantile_table(nyblom, prob=0.5, reps=4096).rows
    assert (row.statistic, abs(row.quantile) < 4 * row.se) == ("nyblom", True)
    with pytest.raises(InputError, match="Two functions are called 'nyblom'"):
        quantile_table([nyblom, "nyblom"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nyblom --trim 0.1", "'trim' is no parameter of nyblom"),
        ("sup-wald --trim 0.5", "between 0 and 0.5"),
        ("sadf --trim 1", "between 0 and 1"),
        ("gsadf --trim 0", "between 0 and 1"),
        ("gsadf --trim 0.005", "at least 0.01"),
        ("sadf --trim 0.0001", "at least 0.001"),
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
