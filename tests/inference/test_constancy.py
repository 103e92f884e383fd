"""``constancy_test`` and the ``test`` command."""

import dataclasses
import io
import json

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats
from support import ALL, DATA, GOYAL, literal, one_sample, series

from asymdist import AsymdistWarning, InputError, constancy_test, example_data
from asymdist.display.formats import FORMATS
from asymdist.inference.diagnostics import description
from asymdist.processes.parameters import MODELS

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")

COLUMNS = (
    "predictor,test,model,method,statistic,critical_value,pvalue,reject,nobs,block,"
    "windows_dropped,note"
)
few = settings(max_examples=8)
seeds, models = st.integers(0, 10**6), st.sampled_from(MODELS)


@pytest.mark.skipif(not GOYAL.exists(), reason="Goyal's workbook is not beside the checkout")
def test_table_7_and_the_reference_values(cli):
    out = cli("test --preset goyal --from 1927-01 --to 2014-12 --format csv", GOYAL).out
    found = pd.read_csv(io.StringIO(out), dtype={"reject": str}).set_index(["predictor", "test"])
    reference = pd.read_csv(DATA / "goyal-tests.csv")
    assert (len(reference), set(found.nobs)) == (42, {1055})
    for name, test, statistic, critical_value, block, dropped in reference.itertuples(index=False):
        row = found.loc[name, test]
        floor = 0.4613613 if test == "lm" else 0
        assert row.statistic == pytest.approx(statistic, rel=1e-7)
        assert row.critical_value == pytest.approx(max(critical_value, floor), rel=1e-6)
        assert (row.block, row.windows_dropped) == (block, dropped)
        if test != "lm" and name in ("DFR", "INFL", "LTR", "SVAR"):
            assert pd.isna(row.reject)
        else:
            rejects = test != "lm" and name in ("BM", "DE", "DP", "DY", "DFY")
            assert row.reject == str(rejects).lower()


def numbers(y, x, tests=ALL, **options):
    rows = constancy_test(y, x, tests=tests, **options).rows
    return [v for r in rows for v in (r.statistic, r.critical_value, r.pvalue, r.block, r.reject)]


@few
@given(seeds, models, st.floats(-6, 6), st.floats(-6, 6), st.booleans())
def test_units_change_nothing(seed, model, y_power, x_power, robust):
    y, x = series(seed, 100)
    options = {"model": model, "robust": robust}
    scaled = numbers(y * 10**y_power, x * -(10**x_power), **options)
    assert scaled == pytest.approx(numbers(y, x, **options), rel=1e-7)


@few
@given(seeds, models, st.floats(-100, 100))
def test_a_multiple_of_lagged_x_in_y_changes_nothing(seed, model, beta):
    y, x = series(seed, 100)
    shifted = numbers(y + beta * np.roll(x, 1), x, model=model)
    assert shifted == pytest.approx(numbers(y, x, model=model), rel=1e-6)


@few
@given(seeds, st.sampled_from([("intercept", ["wald", "lt"]), ("demeaned", ALL)]))
def test_a_constant_in_x_changes_neither_wald_nor_the_demeaned_lm(seed, case):
    (y, x), (model, tests) = series(seed, 100), case
    shifted = numbers(y, x + 1e4, tests, model=model)
    assert shifted == pytest.approx(numbers(y, x, tests, model=model), rel=1e-6)


@few
@given(seeds, st.sampled_from([list, np.int32, np.int64, jnp.array, pd.Series]))
def test_integers_in_any_container_change_nothing(seed, container):
    y, x = (np.round(1e5 * v) for v in series(seed, 100))
    assert numbers(*(container(v.astype(int).tolist()) for v in (y, x))) == numbers(y, x)


def test_extreme_units_do_not_overflow():
    y, x = series(1, 100)
    assert numbers(y * 1e150, x * 1e-150) == pytest.approx(numbers(y, x), rel=1e-7)


def test_options_reach_the_statistics_and_workers_change_nothing():
    y, x = series(5)
    for options, arguments in [
        ({}, (4,)),
        ({"robust": False}, (None,)),
        ({"lags": 9, "residual_lambda": True}, (9, True)),
    ]:
        rows = constancy_test(y, x, tests=ALL, block=30, **options).rows
        expected = literal(y, x, "intercept", *arguments)
        assert {row.test: row.statistic for row in rows} == pytest.approx(expected, rel=1e-9)
        assert [row.method[0] for row in rows] == list("hsshh")
    assert numbers(y, x, workers=1) == numbers(y, x, workers=2)


def garch(seed, root, nobs=1000, shared=True):
    """x has GARCH errors, and y's errors share their volatility or not."""
    u, v = np.random.default_rng(seed).standard_normal((2, nobs + 1))
    h = np.ones(nobs + 1)
    for t in range(1, nobs + 1):
        h[t] = 0.05 + (0.8 + 0.15 * u[t - 1] ** 2) * h[t - 1]
    x = signal.lfilter([1], [1, -root], np.sqrt(h) * u)
    return (np.sqrt(h) if shared else 1) * (-0.6 * u + 0.8 * v), x


def test_a_stationary_garch_predictor_leaves_wald_undecided_unless_forced():
    y, x = garch(1, root=0.3)
    with pytest.warns(AsymdistWarning, match="force-wald"):
        lm, *others = constancy_test(y, x, tests=ALL).rows
    forced = constancy_test(y, x, tests=ALL, force_wald=True).rows[1:]
    assert lm.reject is not None
    for row, decided in zip(others, forced, strict=True):
        assert (row.reject, "stationary GARCH" in row.note) == (None, True)
        assert (decided.reject, decided.pvalue) == (row.pvalue <= 0.05, row.pvalue)


def test_the_rule_needs_both_stationarity_and_garch():
    y, x = np.random.default_rng(0).standard_normal((2, 1000))
    assert constancy_test(y, x, tests="wald", block=50).rows[0].reject is not None
    assert constancy_test(*garch(2, root=0.98), tests="wald", block=50).rows[0].reject is not None


@pytest.mark.parametrize("shared", [True, False])
def test_the_warning_follows_the_volatility_of_y(shared):
    result = constancy_test(*garch(3, root=0.99, shared=shared), tests="lm,wald", block=50)
    assert ["over-reject" in row.note for row in result.rows] == [False, shared]
    assert any("over-reject" in notice for notice in result.notices) == shared


def test_the_clustering_test_keeps_its_size_under_heavy_tails():
    draws = np.random.default_rng(0).standard_t(2.5, (2000, 500))
    alarms = sum(description.clustering_pvalue(sample) < 0.01 for sample in draws)
    assert stats.binomtest(alarms, 2000, 0.01).pvalue > 1e-3


def test_diagnostics_recover_a_known_process():
    nobs = 20_000
    y, x = garch(4, root=0.9, nobs=nobs, shared=False)
    found = constancy_test(y, 0.01 * x + 5, method="stationary").diagnostics["x"]
    fit = found.garch
    # Four standard errors of the estimates at this length.
    assert (fit.c1, fit.c2, fit.root) == pytest.approx((0.8, 0.15, 0.9), abs=0.03)
    assert fit.c0 == pytest.approx(0.05e-4, rel=0.35)
    shocks = x[1:] - 0.9 * x[:-1]
    plain = constancy_test(y, x, method="stationary", robust=False).diagnostics["x"]
    expected = np.corrcoef([shocks, y[1:], y[1:] ** 2])[np.triu_indices(3, 1)]
    assert (plain.rho_xy, plain.rho_xeta, plain.rho_yeta) == pytest.approx(expected, abs=0.02)
    assert found.rho_xy == pytest.approx(expected[0], abs=4 * np.sqrt(found.lags / nobs))


def test_row_numbers_that_skip_get_a_notice():
    frame = pd.DataFrame({"y": Y, "x": X})
    assert not constancy_test(frame.y, frame.x, tests="lm").notices
    (notice,) = constancy_test(frame.y.drop(70), frame.x.drop(70), tests="lm").notices
    assert "from 69 to 71" in notice


def test_pandas_objects_that_are_aligned_and_odd_codes_get_notices():
    dates = pd.period_range("1990-01", periods=151, freq="M")
    result = constancy_test(pd.Series(Y, dates)[5:], pd.Series(X, dates)[:-3], tests="lm")
    assert (
        result.rows[0].statistic == constancy_test(Y[5:-3], X[5:-3], tests="lm").rows[0].statistic
    )
    assert "aligned by month" in result.notices[0]
    assert "9999" in constancy_test(np.append(Y[1:], 9999), X, tests="lm").notices[0]


def test_a_time_trend_is_a_predictor_without_a_garch_fit():
    result = constancy_test(series(1)[0], np.arange(151))
    assert (result.diagnostics["x"].garch, result.diagnostics["x"].rho_xy) == (None, None)
    assert all(row.reject is not None for row in result.rows)
    assert "NaN" not in result.to_text("json")


def test_a_two_valued_predictor_still_gets_lm():
    y, x = series(6)
    lm, *others = constancy_test(y, np.diff(x, prepend=0) > 0).rows
    assert lm.reject is not None
    assert all(row.statistic is None and "two values" in row.note for row in others)


Y, X = series(7)


@pytest.mark.parametrize(
    ("y", "x", "options", "cause"),
    [
        (Y, np.full(151, 0.3), {}, "constant"),
        (Y, np.where(X > 3, 0.3, 0.1 + 0.2), {}, "constant"),
        (2 + 3 * np.roll(X, 1), X, {}, "perfectly"),
        (np.ones(151), X, {"model": "no-intercept"}, "constant"),
        (Y, np.median(X) < X, {"tests": "wald"}, "two values"),
        (Y, X, {"block": 150}, "does not fit T = 150"),
        (Y, X, {"block": 2}, "block must be"),
        (Y[:70], X[:70], {}, "T = 69, and Wald needs 80. Set the block"),
        (Y[:5], X[:5], {"method": "stationary"}, "too short"),
        (np.resize(Y, 60_000), np.resize(X, 60_000), {}, "above the limit"),
        (Y, X, {"robust": "false"}, "True or False"),
        (pd.Series(Y, pd.MultiIndex.from_product([[1], range(151)])), X, {}, "several levels"),
        (Y, X, {"lags": 200}, "does not fit"),
        (Y, X, {"lags": 2, "robust": False}, "robust statistics only"),
        (Y, X, {"block": 20, "method": "stationary"}, "block belongs to the subsampling"),
        (Y, X, {"level": [0.1, 0.05]}, "one number"),
        (Y, X, {"method": "hybird"}, "Did you mean 'hybrid'"),
        (Y, {"a": np.ones(151), "b": np.zeros(151)}, {}, "None of the 2 predictors"),
    ],
)
def test_refusals(y, x, options, cause):
    with pytest.raises(InputError, match=cause):
        constancy_test(y, x, **options)


@pytest.fixture(scope="module")
def many():
    names = ["=SUM(A1)", "[a]_$x$ & <b>|50%", "flat\x1b[31m", "two\nvalues"]
    columns = [X, series(8)[1], np.ones(151), np.arange(151) % 2]
    dates = pd.period_range("1990-01", periods=151, freq="M")
    return constancy_test(
        pd.Series(Y, dates), pd.DataFrame(dict(zip(names, columns, strict=True)), dates)
    )


def test_one_bad_predictor_does_not_stop_the_others(many):
    frame = many.to_frame()
    assert ",".join(frame.columns) == COLUMNS
    assert list(frame.reject.isna()) == [False] * 8 + [True] * 4 + [False, True, True, True]
    assert "constant" in frame.note[8]
    assert frame.statistic[0] == constancy_test(Y, X).rows[0].statistic
    with pytest.raises(dataclasses.FrozenInstanceError):
        many.rows = ()


@pytest.mark.parametrize("format", FORMATS)
def test_names_stay_text(many, format):
    text = many.to_text(format)
    expected = {
        "table": "[a]_$x$ & <b>|50%",
        "csv": "\n'=SUM(A1),",
        "json": '"=SUM(A1)"',
        "markdown": r"\[a\]\_\$x\$ \& \<b\>\|50%",
        "latex": r"{[}a{]}\_\$x\$ \& \textless{}b\textgreater{}\textbar{}50\%",
    }
    assert expected[format] in text
    assert "\x1b" not in text
    assert "two\nvalues" not in text
    assert "<b>" not in many._repr_html_()


def test_the_printed_result_can_be_quoted(many):
    text = " ".join(str(many).split())
    for words in [
        "H0:",
        "H1:",
        "1990-01 to 2002-07 (T = 150)",
        "intercept model",
        "At the 5% level",
    ]:
        assert words in text
    assert json.loads(many.to_text("json"))["diagnostics"][0]["end"] == "2002-07"


def test_latex_of_many_predictors_compiles(many, typeset_page):
    assert "Overfull" not in typeset_page(many)


@pytest.mark.slow
def test_pictures_of_many_predictors(many, tmp_path):
    assert len(many.plot(tmp_path / "many.png").axes) == 1 + 3  # the p-values, and each slope


def test_the_command_matches_the_function_on_the_example(cli, tmp_path):
    assert cli("example --out data.csv").status == 0
    line = "test data.csv --y excess_return --x DFY=BAA-AAA --from 1950 --to 1979 --format csv"
    status, out, err = cli(line, "--plot", "p.pdf")
    data = example_data().loc["1950":"1979"]
    result = constancy_test(data.excess_return, (data.BAA - data.AAA).rename("DFY"))
    assert (status, out, "monthly" in err) == (0, result.to_text("csv"), True)
    assert out.startswith(COLUMNS)
    assert {row.split(",")[7] for row in out.splitlines()[1:]} <= {"true", "false"}
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")


def test_the_command_never_writes_over_its_input(cli, tmp_path):
    (tmp_path / "data.csv").write_text("mine")
    status, _, err = cli("test data.csv --y a --x b --out ./data.csv")
    assert (status, "an input" in err, (tmp_path / "data.csv").read_text()) == (2, True, "mine")


def test_settings_say_what_the_options_imply():
    y, x = one_sample(1, nobs=100)
    options = {"method": "bootstrap,fixed-regressor", "draws": 19, "workers": 1}
    settings = constancy_test(y, x, tests="lm,supf", **options).settings
    assert settings.each == [
        ("lm", "bootstrap"),
        ("lm", "fixed-regressor"),
        ("supf", "fixed-regressor"),
    ]
    assert (settings.uses("hybrid", "bootstrap"), settings.uses("hybrid")) == (True, False)
    assert (settings.tests_of_the_paper, settings.spends, settings.study_notices) == (
        ("lm",),
        True,
        [],
    )
    assert settings.entries(100) == 100 + 19 * 100
    assert settings.of("lm,supf", **options) == settings
