"""Users' functionals, and the two that are built in."""

import io
import json
import math

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnonp

from asymdist import (
    AsymdistWarning,
    InputError,
    check_validity,
    critical_value,
    functional,
    limit,
    pvalue,
    quantile_table,
    size_curve,
)
from asymdist.sources.shipped import FOLDER

# At 10, 5 and 1%: MacKinnon (2010); Anderson and Darling (1952); and the references' catalogue.
PUBLISHED = {
    ("df", "n"): (-1.61682, -1.94100, -2.56574),
    ("df", "c"): (-2.56677, -2.86154, -3.43035),
    ("df", "ct"): (-3.12705, -3.41049, -3.95877),
    ("kpss", "c"): (0.34730, 0.46136, 0.74346),
    ("kpss", "ct"): (0.11922, 0.14789, 0.21775),
}


def assert_near(rows, expected):
    for row, value in zip(rows, expected, strict=True):
        assert abs(row.quantile - value) < 4 * row.se + 5e-5, row  # the last: published rounding


@pytest.mark.parametrize(("name", "trend"), PUBLISHED)
def test_simulated_and_stored_values_match_the_published_ones(name, trend):
    run = {"c_x": 0, "reps": 131_072} if name == "df" else {}
    assert_near(quantile_table(name, trend=trend, **run).rows, PUBLISHED[name, trend])
    stored = critical_value(name, trend=trend)
    assert set(stored.source) == {"interpolated" if name == "df" else "numerical"}
    assert_near(stored.rows, PUBLISHED[name, trend])
    np.testing.assert_allclose(stored.quantile, PUBLISHED[name, trend], rtol=0.004)


@pytest.mark.parametrize("c_x", [3.1, -13, -250])
def test_stored_dickey_fuller_values_between_the_nodes(c_x):
    law = {"c_x": c_x, "trend": "c", "prob": [0.005, 0.5, 0.995]}
    fresh, stored = quantile_table("df", reps=30_000, **law).rows, critical_value("df", **law).rows
    for a, b in zip(fresh, stored, strict=True):
        assert abs(a.quantile - b.quantile) < 4 * math.hypot(a.se, b.se)


def test_far_from_a_unit_root_the_t_is_normal():
    expected = stats.norm(-math.sqrt(1e8 / 2), 0.5).ppf([0.1, 0.05, 0.01])
    np.testing.assert_allclose(critical_value("df", c_x=-1e8).quantile, expected, atol=0.002)


def test_dickey_fuller_pvalues_are_in_the_lower_tail():
    values = [-4.5, -3, -2, 0]
    expected = [mackinnonp(value, "c") for value in values]  # a fitted curve, good to about 0.002
    np.testing.assert_allclose(pvalue("df", values).pvalue, expected, atol=0.003, rtol=0.01)
    law = limit("df", trend="ct", c_x=-3)
    assert law.cdf(law.ppf([1e-6, 0.3])) == pytest.approx([1e-6, 0.3])
    assert list(law.ppf([0, 1])) == [-math.inf, math.inf]
    assert float(pvalue("df", law.ppf(0.99), trend="ct", c_x=-3, tail="both")) == pytest.approx(
        0.02
    )


def test_the_stored_tables_say_how_they_were_made():
    for name, reps in (("df-c", 2_000_000), ("kpss-ct", 14_000_000)):
        assert json.loads((FOLDER / f"{name}.json").read_text())["runs"][0]["reps"] == reps


def test_c_x_does_not_enter_kpss(cli):
    done = cli("table KPSS --trend c,ct --level 5% --format csv")
    frame = pd.read_csv(io.StringIO(done.out))
    assert (list(frame.model), frame.c_x.isna().all(), done.err) == (["c", "ct"], True, "")


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_table_of_several_statistics_reads_back(tmp_path, suffix):
    table = quantile_table(["df", "kpss", "lm"], c_x=[0, -5], reps=4000)
    table.save(tmp_path / f"t.{suffix}")
    found = critical_value(["df", "kpss", "lm"], c_x=[0, -5], table=tmp_path / f"t.{suffix}")
    assert set(found.source) == {"user-table", "numerical"}
    assert found.quantile == pytest.approx([row.quantile for row in table.rows])


def kolmogorov(path):
    return jnp.max(jnp.abs(path.W_y - path.time * path.W_y[-1]))


def ito_dickey_fuller(path, trend):
    X = path.detrend(path.J, trend)
    return path.ito(X, path.J) / jnp.sqrt(path.integral(X**2))


def own_lm(path):
    J = path.J
    slope = path.ito(J, path.W_y) / path.integral(J**2)
    S = path.running_ito(J, path.W_y) - slope * path.running_integral(J**2)
    return path.integral(S**2) / path.integral(J**2)


@functional(tail="both", stationary=stats.norm())
def t_ratio(path):
    J = path.detrend(path.J, "c")
    return path.ito(J, path.W_y) / jnp.sqrt(path.integral(J**2))


def test_a_maximum_loses_its_slower_bias():
    """Taken as an integral, the 95% point would be 0.02 too low."""
    assert_near(
        quantile_table(kolmogorov, reps=131_072).rows, stats.kstwobign.ppf([0.9, 0.95, 0.99])
    )


def test_so_does_a_maximum_whose_law_is_symmetric():
    def extreme(path):
        return jnp.where(path.W_y.max() > -path.W_y.min(), path.W_y.max(), path.W_y.min())

    # Its 75% point is the median of max |W|, from the series of Erdős and Kac (1946).
    assert_near(quantile_table(extreme, prob=0.75, reps=131_072).rows, [1.14897])


def test_the_helpers_give_the_dickey_fuller_t_and_lm():
    table = quantile_table(ito_dickey_fuller, c_x=0, trend="ct", tail="lower", reps=65_536)
    assert_near(table.rows, PUBLISHED["df", "ct"])
    (row,) = quantile_table(own_lm, c_x=-5, rho_xy=-0.6, prob=0.95, reps=65_536).rows
    assert_near([row], [0.358099])  # tests/data/null-quantiles.csv
    assert (row.rho_xy, row.rho_xeta, row.model) == (-0.6, None, None)


@pytest.mark.parametrize(("shift", "scale"), [(1000, 1), (0, 1e-12), (-3e8, 1e8)])
def test_bins_follow_any_location_and_scale(shift, scale):
    def end(path):
        return shift + scale * (path.J[-1] + path.W_eta[-1])

    table = quantile_table(end, c_x=-2, rho_xeta=-0.5, prob=[0.01, 0.5, 0.9], reps=30_000)
    variance = -math.expm1(-4) / 4 + 1 - 2 * 0.5 * -math.expm1(-2) / 2
    expected = stats.norm(shift, scale * math.sqrt(variance)).ppf([0.01, 0.5, 0.9])
    assert all(abs(r.quantile - q) < 4 * r.se for r, q in zip(table.rows, expected, strict=True))


@pytest.mark.parametrize("tail", ["upper", "lower", "both"])
def test_sizes_in_either_tail_against_a_closed_form(tail):
    def end(path):
        return path.J[-1] + path.c_x / 4

    curve = size_curve(end, c_x=[0, -1], tail=tail, level=0.1, reps=30_000)
    law, cut = stats.norm(-0.25, math.sqrt(-math.expm1(-2) / 2)), 0.05 if tail == "both" else 0.1
    expected = (tail != "lower") * law.sf(stats.norm.isf(cut))
    expected += (tail != "upper") * law.cdf(stats.norm.ppf(cut))
    assert (curve.rows[0].size, curve.rows[0].se) == (0.1, 0)
    assert abs(curve.rows[1].size - expected) < 4 * curve.rows[1].se
    assert ("lower_critical_value" in curve.columns) == (tail == "both")
    assert (curve.rows[0].critical_value < 0) == (tail == "lower")


@pytest.mark.slow
def test_verdicts_with_and_without_a_stationary_law(tmp_path):
    """Two-sided subsampling of the predictive t is invalid (Andrews and Guggenberger 2009)."""
    options = {"rho_xy": -0.9, "reps": 8192, "steps": 256, "method": "subsampling,size-corrected"}
    with pytest.warns(AsymdistWarning, match="step bias"):
        found = check_validity([t_ratio, own_lm], **options)
    given, _, without, corrected = found.rows
    assert (given.verdict, given.repair, given.other_windows_verdict) == (
        "oversized",
        "hybrid",
        None,
    )
    assert given.max_size > 0.3
    assert "covers only" not in given.sentence
    assert (without.verdict, corrected.max_size) == ("oversized", 0.05)
    assert "covers only the range simulated, c_x from 0 to -400" in without.sentence
    found.plot(tmp_path / "verdicts.png")


def test_look_ups_simulate_a_functional_and_use_its_stationary_law():
    found = pvalue(t_ratio, [-1.96, 0.5], c_x=[-3, "-inf"], reps=20_000)
    assert found.source[:, 0].tolist() == ["simulated", "exact"]
    expected = 2 * stats.norm.sf([1.96, 0.5])  # at rho_xy = 0 it is normal at every c_x
    assert (np.abs(found.pvalue - expected) <= 4 * found.se + 1e-12).all()


def test_a_changed_variable_is_seen():
    factor = [1.0]
    scaled = functional(lambda path: factor[0] * path.W_x[-1], order=1)
    first = quantile_table(scaled, prob=0.9, reps=1000).rows[0].quantile
    factor[0] = 2.0
    assert quantile_table(scaled, prob=0.9, reps=1000).rows[0].quantile == pytest.approx(2 * first)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda p: jnp.log(p.J[-1]), "NaN on some paths at c_x = 0"),
        (lambda p: jnp.where(p.W_x[-1] > 3.8, jnp.nan, p.W_x[-1]), "NaN on some paths"),
        (lambda p: 1 / p.J[0] + p.J[-1], "infinite"),
        (lambda p: p.J, r"shape \(257,\)"),
        (lambda p: (p.J[0], p.J[1]), "returned tuple"),
        (lambda p: None, "returned NoneType"),
        (lambda p: np.max(np.asarray(p.J)), "Use jax.numpy"),
        (lambda p: p.J[-1] if p.J[-1] > 0 else 0, "jnp.where"),
        (lambda p: p.W[-1], "no attribute 'W'"),
        (lambda p: p.integral(p.J[1:]), "a value for each"),
        (lambda p: jnp.sum(p.J**2), "no limit"),
        (lambda p: jnp.sum(p.W_y), "no limit"),
        (lambda p: p.J[0], "the same on every path"),
        (lambda p: p.integral(p.time), "reads no process"),
        (lambda: 1, "positional argument"),
    ],
)
def test_a_bad_functional_gets_a_clear_error(function, cause):
    with pytest.raises(InputError, match=cause):
        quantile_table(function, c_x=0, reps=131_072)


def test_repeated_values_get_a_notice():
    with pytest.warns(AsymdistWarning, match="has an atom"):
        table = quantile_table(lambda p: jnp.maximum(p.W_x[-1], 0), prob=[0.3, 0.9], reps=20_000)
    assert table.rows[0].quantile == pytest.approx(0, abs=1e-9)
    assert_near(table.rows[1:], [stats.norm.ppf(0.9)])


def test_a_share_of_time_stays_within_its_range():
    (row,) = quantile_table(lambda p: p.integral(p.W_y > 0), prob=0.99, reps=4000).rows
    assert row.quantile <= 1
    assert abs(row.quantile - stats.arcsine.ppf(0.99)) < 4 * row.se


def test_the_command_line_loads_a_module_or_a_file(cli, tmp_path):
    (tmp_path / "my_limits.py").write_text("def lm(path):\n    return path.integral(path.J**2)\n")
    options = "--c-x=0,-5 --reps 2000 --format csv"
    done = cli(f"table my_limits:lm lm {options} --plot t.svg")
    assert set(pd.read_csv(io.StringIO(done.out)).statistic) == {"own lm", "lm"}
    assert cli(f"table my_limits.py:lm lm {options}").out == done.out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("table absent_module:f", "Cannot load"),
        ("table math:pi", "no function called"),
        ("critical df --c-x=-inf", "no law at c_x = -inf"),
        ("size df --method hybrid", "needs a law at c_x = -inf"),
        ("size df --windows far", "far windows"),
        ("table lm --tail lower", "Only large values"),
        ("table df --trend t", "Unknown trend"),
        ("table df --steps 250", "multiple of 4"),
    ],
)
def test_bad_input(cli, line, cause):
    done = cli(line)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
