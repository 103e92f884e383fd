"""``critical_value``, ``pvalue`` and ``limit``, and users' own tables."""

import io
import json
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from support import DATA

from asymdist import (
    AsymdistWarning,
    InputError,
    critical_value,
    limit,
    load_table,
    pvalue,
    quantile_table,
)
from asymdist.display.formats import FORMATS
from asymdist.distributions.tabulated import Tabulated
from asymdist.distributions.transforms import Quantiles, Transform
from asymdist.processes.parameters import MODELS
from asymdist.sources.surface import Surface
from asymdist.statistics.registry import PAPER, law_of
from asymdist.statistics.tabulation import PROBS

LAW = "statistic,model,c_x,rho_xy,rho_xeta,rho_yeta"
quiet = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")


def exact_law(name):
    return PAPER[name].exact(law_of(name, {"c_x": -math.inf}))


def test_sources(cli):
    line = "critical sum --c-x=-7,-inf --rho-yeta 0,0.3 --prob 0.95,0.999999 --reps 20000"
    out = cli(line, "--format=csv").out
    assert out.startswith(f"{LAW},prob,quantile,se,source\n")
    frame = pd.read_csv(io.StringIO(out))
    assert list(frame.source) == [
        *("interpolated", "interpolated-tail", "exact", "exact"),
        *("simulated", "simulated-tail", "exact", "exact"),
    ]
    assert list(frame.se == 0) == list(frame.source == "exact")


@pytest.mark.slow
def test_a_look_up_between_nodes_agrees_with_a_fresh_simulation():
    law = {"c_x": [-4.2, -33], "rho_xy": -0.53, "rho_xeta": 0.77, "model": "intercept"}
    fresh = quantile_table(list(PAPER), prob=[0.65, 0.96], **law).rows
    for ours, row in zip(
        critical_value(list(PAPER), prob=[0.65, 0.96], **law).rows, fresh, strict=True
    ):
        assert abs(ours.quantile - row.quantile) < 4 * math.hypot(ours.se, row.se)


def test_what_no_table_covers_is_simulated():
    row = critical_value("lm", model="intercept", windows="far", level=0.05, reps=40_000).rows[0]
    assert (row.source, row.quantile) == (
        "simulated",
        pytest.approx(0.314, rel=0.04),
    )  # Shin (1994)


@quiet
@given(
    st.sampled_from(list(PAPER)),
    st.sampled_from(MODELS),
    st.one_of(st.floats(-50, 5), st.floats(-1e9, 0), st.just(-math.inf)),
    st.floats(-1, 1),
    st.floats(-1, 1),
)
def test_pvalues_fall_strictly_and_invert_critical_values(name, model, c_x, rho_xy, share):
    law = {
        "model": model,
        "c_x": c_x,
        "rho_xy": rho_xy,
        "rho_xeta": share * math.sqrt(1 - rho_xy**2),
    }
    levels = np.array([1 - 1e-6, 0.9991, 0.6, 0.051, 0.05, 1e-4, 1e-5, 1e-12])
    found = critical_value(name, level=levels, **law)
    p = pvalue(name, found.quantile, **law)
    assert "simulated" not in found.source
    np.testing.assert_allclose(p.pvalue, levels, rtol=2e-4)  # 1 - 1e-12 has four digits
    np.testing.assert_allclose(p.pvalue[:-1], levels[:-1], rtol=1e-8)
    assert list(p.source) == found.source
    between = pvalue(name, np.geomspace(found.quantile[0], found.quantile[-1], 50), **law).pvalue
    assert (np.diff(between) < 0).all()


@pytest.mark.parametrize("c_x", [-7, "-inf"])
@pytest.mark.parametrize("name", PAPER)
def test_pvalues_stay_in_range_at_the_extremes(name, c_x):
    law = {"c_x": c_x, "rho_xy": 0.5, "rho_xeta": 0.5}
    values = [-1e308, -1, 0, 5e-324, 1e-30, 1e30, 1.7e308]
    for repeats in (1, 20):  # few values and many take different routes
        found = pvalue([name, "sum"], values * repeats, **law)
        p, source = found.pvalue.reshape(-1, 7)[0], found.source.reshape(-1, 7)[0]
        assert list(p[:4]) == pytest.approx([1, 1, 1, 1])
        assert (list(p[5:]), list(source[5:])) == ([1e-300] * 2, ["bound"] * 2)
        assert np.isfinite(found.se).all()
        assert (found.pvalue <= 1).all()


@pytest.mark.parametrize("name", PAPER)
def test_interpolation_and_tails_on_laws_known_exactly(name):
    law = exact_law(name)
    nodes = Quantiles(PROBS, np.array([law.ppf(p) for p in PROBS]), np.zeros(len(PROBS)))
    table = Tabulated(nodes, Transform(PAPER[name].tabulation.tails), "")
    inside, outside = np.linspace(-6.9, 9.2, 41), np.array([-20, -12, -8, 10, 14, 25])
    exact = limit(name, c_x="-inf")
    np.testing.assert_allclose(table.image_at(inside), exact.ppf(special.expit(inside)), rtol=3e-4)
    errors = np.abs(table.image_at(outside) / exact.ppf(special.expit(outside)) - 1)
    assert (errors < 3 * table.relative_se(outside)).all()
    assert errors[4] < 0.01  # as the manual states, at p = 1e-6 in the upper tail


def test_the_error_of_interpolation_is_covered_by_se():
    def truth(c_x, rho):
        return 2 + np.exp(c_x / 6) * (1 + rho**4)

    nodes = [
        (
            law_of("wald", {"c_x": c_x, "rho_xeta": rho}),
            Quantiles((0.95,), np.array([truth(c_x, rho)]), np.zeros(1)),
        )
        for c_x in (0, -5, -10, -20)
        for rho in (0, 0.5, 0.9)
    ]
    for c_x, rho in [(-2, 0.5), (-7, -0.7), (-15, 0.2), (-5, 0.8)]:
        found = Surface(nodes).at(law_of("wald", {"c_x": c_x, "rho_xeta": rho}))
        assert abs(found.values[0] - truth(c_x, rho)) < 2 * found.se[0] < 0.2
    for c_x, rho in [(0.1, 0.5), (-21, 0.5), (-5, 0.91)]:
        assert Surface(nodes).at(law_of("wald", {"c_x": c_x, "rho_xeta": rho})) is None


def test_the_error_of_a_pvalue_follows_from_that_of_the_quantile():
    law = limit("wald", c_x=-20, rho_xeta=0.6)
    x = law.isf(0.05)
    density = (law.sf(x - 0.01) - law.sf(x + 0.01)) / 0.02
    assert law.sf_se(x) == pytest.approx(density * law.ppf_se(0.95), rel=0.01)
    assert law.sf_se(x) == pvalue("wald", x, c_x=-20, rho_xeta=0.6).se > 0


@pytest.mark.parametrize("name", PAPER)
def test_large_arrays_of_an_exact_law_keep_their_precision(name):
    law, frozen = exact_law(name), limit(name, c_x="-inf")
    x = np.geomspace(0.005, 60, 200).reshape(4, 50)
    np.testing.assert_allclose(frozen.sf(x), [law.sf(row) for row in x], rtol=1e-8)
    q = np.linspace(0.001, 0.999, 200)
    np.testing.assert_allclose(frozen.cdf(frozen.ppf(q)), q, rtol=1e-9)


def test_a_limit_behaves_as_a_frozen_scipy_law():
    ours, theirs = limit("wald"), stats.chi2(2)
    for method in ("cdf", "sf"):
        x = [-np.inf, -1, 0, 3, np.inf]
        np.testing.assert_allclose(getattr(ours, method)(x), getattr(theirs, method)(x))
    for method in ("ppf", "isf"):
        q = [0, 1e-30, 0.3, 1]
        np.testing.assert_allclose(getattr(ours, method)(q), getattr(theirs, method)(q))
    assert isinstance(ours.sf(3), float)
    assert isinstance(ours.rvs(random_state=1), float)
    assert stats.kstest(ours.rvs(5000, random_state=0), theirs.cdf).pvalue > 1e-3
    lm = limit("lm", c_x=-7, rho_xy=-0.5)
    assert stats.kstest(lm.rvs((50, 100), random_state=0).ravel(), lm.cdf).pvalue > 1e-3


def test_pvalue_command_and_result(cli):
    out = cli("pvalue Wald -1 \u22122 4.0,4 --c-x -3 --format csv").out
    assert out.startswith(f"{LAW},value,pvalue,se,source\n")
    result = pvalue("wald", [-1, -2, 4, 4], c_x=-3)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), result.to_frame())
    assert list(result.pvalue) == pytest.approx([1, 1, math.exp(-2), math.exp(-2)])
    assert pvalue("lm", np.ones((2, 3)), c_x=[0, -1]).pvalue.shape == (2, 2, 3)
    assert "first 200 of 1,000" in " ".join(str(pvalue("lm", np.ones(1000))).split())
    with pytest.raises(TypeError, match="4 values"):
        float(result)


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_names_the_model_and_the_source(format):
    for result in (critical_value("lm", c_x=-7), pvalue("lm", [0.3, 1e4], c_x=-7)):
        assert all(word in result.to_text(format) for word in ("no-intercept", "interpolated"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("pvalue lm nan", "NaN"),
        ("pvalue lm 0,35", "one value or two"),
        ("pvalue lm inf", "infinite"),
        ("pvalue lm high", "must be a number"),
        ("pvalue lm 1 --rho-yx 0", "--rho-xy"),
        ("critical lm --c-x 6", "out of range"),
        ("critical sum --c-x -1e6 --rho-yeta 0.5", "out of range"),
        ("critical lm --table absent.csv", "Cannot read"),
        ("build-tables --reps 1000", "160000"),
    ],
)
def test_refusals(cli, line, cause):
    status, out, err = cli(line)
    assert (status, out, err.count("\n"), cause in err) == (2, "", 1, True)


def test_a_look_up_imports_neither_jax_nor_matplotlib():
    code = (
        "import sys, asymdist; from asymdist.cli.main import main;"
        "main('critical lm sum --c-x -7 --rho-xy -0.5'.split()); main('pvalue lt 3'.split());"
        "asymdist.limit('product', c_x=-3).rvs(9); asymdist.critical_value('lm').to_frame();"
        f"asymdist.load_table({str(DATA / 'table-v1.csv')!r});"
        "sys.exit(bool({'jax', 'matplotlib', 'arch'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("interpolated")) == (0, 2)


@pytest.mark.filterwarnings("ignore:table has no effect")
@pytest.mark.parametrize("name", ["table-v1.csv", "table-v1.json"])
def test_tables_of_format_version_1_open_whole(name):
    rows = json.loads((DATA / "table-v1.json").read_text())["rows"]
    table = load_table(DATA / name)
    for row in rows:
        given = {key: row[key] for key in (*LAW.split(","), "prob") if row[key] is not None}
        found = critical_value(**given, table=table).rows[0]
        assert (found.quantile, found.se) == pytest.approx((row["quantile"], row["se"]), rel=1e-12)
        assert found.source == ("user-table" if row["se"] else "exact")


@pytest.mark.slow
def test_a_users_table_is_interpolated_with_an_honest_error():
    law = {"rho_xy": 0.5, "rho_xeta": 0.2, "rho_yeta": -0.4, "model": "intercept"}
    own = quantile_table("product", c_x=[0, -3, -6, -12], prob="0.8,0.9,0.95,0.99", **law)
    fresh = quantile_table("product", c_x=-8, prob=0.93, seed=1, **law).rows[0]
    # Reversing W_y changes two signs and no law.
    mirrored = law | {"rho_xy": -0.5, "rho_yeta": 0.4}
    found = critical_value("product", c_x=-8, prob=[0.93, 0.999], table=own, **mirrored)
    assert found.source == ["user-table", "user-table-tail"]
    assert abs(found.quantile[0] - fresh.quantile) < 4 * math.hypot(found.se[0], fresh.se)
    assert float(pvalue("product", found.quantile[0], c_x=-8, table=own, **law)) == pytest.approx(
        0.07
    )


@pytest.mark.parametrize(
    "outside", [{"c_x": -21}, {"rho_xy": 0.7}, {"prob": 0.5}, {"model": "demeaned"}]
)
def test_outside_a_users_table_nothing_is_clamped(outside):
    with pytest.warns(AsymdistWarning, match="does not cover"):
        found = critical_value("lm", table=DATA / "table-v1.csv", **outside)
    assert found.rows == critical_value("lm", **outside).rows


@pytest.mark.parametrize(
    ("law", "nodes", "asked"),
    [
        (
            {"statistic": "lm", "model": "intercept", "rho_xy": 0.9},
            {"c_x": "0,-5,-10,-20,-inf"},
            {"c_x": -1},
        ),
        ({"statistic": "wald", "rho_xeta": 0.9}, {"c_x": "-10,-inf"}, {"c_x": -20}),
        ({"statistic": "lm", "c_x": -3}, {"prob": "0.3,0.5,0.999"}, {"prob": 0.9}),
    ],
)
def test_a_coarse_table_admits_how_far_off_it_is(law, nodes, asked):
    law = {"prob": 0.95} | law
    coarse = quantile_table(**law | nodes, reps=65_000)
    found = critical_value(**law | asked, table=coarse).rows[0]
    fresh = quantile_table(**law | asked, reps=65_000, seed=1).rows[0]
    assert abs(found.quantile - fresh.quantile) < 4 * math.hypot(found.se, fresh.se)


def test_a_table_survives_a_spreadsheet(tmp_path):
    text = (DATA / "table-v1.csv").read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "t.csv").write_bytes(f"My table\n\n{text}".replace("\n", "\r\n").encode("utf-16"))
    law = {"c_x": -7, "rho_xy": 0.4}
    expected = critical_value("lm", table=DATA / "table-v1.csv", **law)
    assert critical_value("lm", table=tmp_path / "t.csv", **law) == expected


def swap_field(text, column, new):
    header, first, *rest = text.splitlines()
    fields = dict(zip(header.split(","), first.split(","), strict=True)) | {column: new}
    return "\n".join([header, ",".join(fields.values()), *rest])


@pytest.mark.parametrize(
    ("suffix", "damage", "cause"),
    [
        ("csv", lambda t: t[: t.index("0.99,", 400)], "is missing"),
        ("csv", lambda t: t[: t.rindex("\n", 0, -1)], "lacks the probability 0.99"),
        ("csv", lambda t: t.splitlines()[0], "no rows"),
        ("csv", lambda t: "a,b\n1,2\n", "no rows under the columns"),
        ("csv", lambda t: swap_field(t, "quantile", "nan"), "line 2: quantile is NaN"),
        ("csv", lambda t: swap_field(t, "quantile", "9"), "do not rise"),
        ("csv", lambda t: swap_field(t, "se", "-0.001"), "impossible"),
        ("csv", lambda t: swap_field(t, "se", "0.0"), "impossible"),
        ("csv", lambda t: swap_field(t, "c_x", "#NAME?"), "must be a number"),
        ("csv", lambda t: t + swap_field(t, "quantile", "0.2").splitlines()[1], "repeats"),
        ("json", lambda t: t[:-40], "not whole JSON"),
        ("json", lambda t: t.replace('"format_version": 1', '"format_version": 2'), "Upgrade"),
        ("json", lambda t: t.replace("asymdist.quantiles", "asymdist.size"), "not a table of"),
    ],
)
def test_a_damaged_table_gets_a_clear_error(tmp_path, suffix, damage, cause):
    (path := tmp_path / f"t.{suffix}").write_text(damage((DATA / f"table-v1.{suffix}").read_text()))
    with pytest.raises(InputError, match=cause):
        load_table(path)
