"""Laws at a finite sample size, through the public functions."""

import csv
import json
import math
import pickle
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import asymdist
from asymdist import AsymdistWarning, InputError, critical_value, quantile_table, statistic
from asymdist.curves.response import fit_series
from asymdist.simulation.execution import runner
from asymdist.statistics.registry import STATISTICS

REFERENCE = Path(__file__).parents[3] / "shared" / "reference"
FEW = {"reps": 20_000}


def noise(rng, nobs, mean=0.0):
    return mean + rng.standard_normal(nobs)


@statistic(design=noise, tail="both", limit=lambda path: path.W_y[-1])
def student(x):
    return x.mean() / x.std(ddof=1) * len(x) ** 0.5


def plain_student(x):
    return float(np.mean(np.asarray(x)) / np.std(x, ddof=1)) * len(x) ** 0.5


def assert_near(table, right):
    found, se = np.array([(row.quantile, row.se) for row in table.rows]).T
    assert (np.abs(found - right) < 4 * se).all()


def reference(name):
    if not (REFERENCE / name).exists():
        pytest.skip("the reference values are not at hand")
    with (REFERENCE / name).open() as file:
        rows = [
            r for r in csv.DictReader(file) if r["statistic"] in STATISTICS and r["nobs"] != "inf"
        ]
    return [(row, dict(pair.split("=") for pair in row["params"].split())) for row in rows]


@pytest.mark.slow
def test_the_reference_values_are_matched():
    """Wald's reference is itself 2.6 of its errors below what 8 million samples give.

    So that row is compared with a run whose own noise is small beside the reference's.
    """
    for row, law in reference("finite-samples.csv"):
        law |= {"reps": 4_000_000} if row["statistic"] == "wald" else {}
        (found,) = critical_value(row["statistic"], nobs=row["nobs"], prob=row["prob"], **law).rows
        joint = math.hypot(found.se, float(row["se"]))
        assert abs(found.quantile - float(row["quantile"])) < 3 * joint, row


@pytest.mark.slow
def test_mackinnons_values_are_matched():
    for row, law in (one for one in reference("published.csv") if "MacKinnon" in one[0]["source"]):
        found = critical_value(row["statistic"], nobs=row["nobs"], prob=row["prob"], **law)
        assert float(found) == pytest.approx(float(row["quantile"]), rel=0.003), row


def test_a_response_surface_has_mackinnons_coefficients_and_its_table_is_interpolated(tmp_path):
    """MacKinnon (2010) gives -2.86154 - 2.8903/T - 4.234/T² - 40.04/T³ for the 5% point."""

    def right(nobs):
        return -2.86154 - 2.8903 / nobs - 4.234 / nobs**2 - 40.04 / nobs**3

    table = quantile_table("df", nobs="20,30,60,inf", level=0.05, surface=True, reps=100_000)
    assert_near(table, right(np.array([20, 30, 60, math.inf])))
    (surface,) = table.surfaces
    assert (
        np.abs(np.subtract(surface.coefficients[:2], [-2.86154, -2.8903]))
        < 4 * np.array(surface.se[:2])
    ).all()
    assert "b0 + b1/T + b2/T^2" in str(table)
    assert table.columns[9:11] == ("nobs", "lags")
    for path in (tmp_path / "df.csv", tmp_path / "df.json"):
        table.save(path)
        found = critical_value("df", nobs=[24, 200, "inf"], level=0.05, table=path)
        assert found.source == ["user-table"] * 3
        assert_near(found, right(np.array([24, 200, math.inf])))
    assert json.loads(path.read_text())["rows"][-1]["nobs"] == "inf"


def test_rows_at_a_finite_size_never_pass_for_a_limit():
    table = quantile_table("df", nobs=20, **FEW)
    with pytest.warns(AsymdistWarning, match="does not cover"):
        assert critical_value("df", table=table).source == ["interpolated"] * 3


def test_a_series_fit_states_true_errors_and_sees_a_missing_term():
    nobs, rng = np.array([20.0, 30, 50, 100, 400]), np.random.default_rng(0)
    se = np.full(5, 0.01)
    fits = [
        fit_series(nobs, 1 + 3 / nobs + se * rng.standard_normal(5), se, [0, 1]) for _ in range(400)
    ]
    spread = np.std([fit.coefficients for fit in fits], axis=0)
    assert np.min([fit.se for fit in fits], axis=0) == pytest.approx(spread, rel=4 / 800**0.5)
    assert fit_series(nobs, 1 + 200 / nobs**2, se, [0, 1]).pvalue < 1e-4


def test_a_users_statistic_has_students_law_and_its_designs_parameters():
    table = critical_value(student, nobs=6, params={"mean": [0, 0.5]}, prob=[0.1, 0.9], **FEW)
    assert_near(table, [stats.nct.ppf(p, 5, m * 6**0.5) for m in (0, 0.5) for p in (0.1, 0.9)])
    found = asymdist.pvalue(student, 2.0, nobs=6, **FEW)
    assert abs(found.pvalue - 2 * stats.t.sf(2, 5)) < 4 * found.se
    law = asymdist.limit(student, nobs=6, **FEW)
    assert abs(law.ppf(0.3) - stats.t.ppf(0.3, 5)) < 4 * law.ppf_se(0.3)
    assert student(np.array([1.0, 3.0])) == pytest.approx(2)


def test_a_common_parameter_keeps_the_default_of_a_users_design():
    def shifted(rng, nobs, c_x=-3.0):
        return c_x + rng.standard_normal(nobs)

    first = statistic(lambda x: x[0], design=shifted)
    assert_near(critical_value(first, nobs=4, prob=0.5, **FEW), -3)
    assert_near(critical_value(first, nobs=4, prob=0.5, c_x=0, **FEW), 0)


def test_a_changed_variable_is_seen_by_the_next_call():
    scale = [1.0]
    scaled = statistic(lambda x: scale[0] * x[0], design=noise)
    first = float(critical_value(scaled, nobs=4, prob=0.9, reps=2000))
    scale[0] = 2.0
    assert float(critical_value(scaled, nobs=4, prob=0.9, reps=2000)) == pytest.approx(2 * first)


def test_the_exact_law_of_kpss_agrees_with_its_simulation():
    ours = statistic("kpss")
    same = statistic(lambda x: ours(x, lags=2), design=noise)
    exact = critical_value("kpss", nobs=12, lags=2, prob=[0.1, 0.95])
    assert exact.source == ["numerical"] * 2
    assert_near(critical_value(same, nobs=12, prob=[0.1, 0.95], **FEW), exact.quantile)
    assert pickle.loads(pickle.dumps(exact)).rows == exact.rows


def test_a_plain_function_gives_the_same_numbers_in_worker_processes(monkeypatch, caplog):
    monkeypatch.setattr(runner, "_START_SECONDS", 0)
    plain = statistic(plain_student, design=noise)
    with pytest.warns(AsymdistWarning, match="plain Python, on 4,000 samples"):
        one, two = (quantile_table(plain, nobs=6, prob=0.9, reps=4000, workers=n) for n in (1, 2))
    assert one.rows == two.rows
    assert_near(one, stats.t.ppf(0.9, 5))
    assert not caplog.records

    # The workers' own copy of a module lacks this change, so the run must not be left to them.
    monkeypatch.setattr(math, "tau", 1.0)
    scaled = statistic(lambda x: float(x[0]) * math.tau, design=noise)
    with pytest.warns(AsymdistWarning, match="plain Python"):
        assert_near(
            quantile_table(scaled, nobs=3, prob=0.9, reps=2000, workers=2), stats.norm.ppf(0.9)
        )
    assert "other values there" in caplog.text


def failing(x):
    if x[0] > 1:
        raise ValueError("too high")
    return x[1]


def swallowing(x):
    try:
        return failing(x)
    except Exception:
        return np.nan


@pytest.mark.parametrize(
    "function", [failing, swallowing, lambda x: jnp.where(x[0] > 1, jnp.nan, x[1])]
)
def test_samples_without_a_value_are_counted_and_reported(function):
    with pytest.warns(AsymdistWarning):
        table = quantile_table(statistic(function, design=noise), nobs=3, prob=0.9, reps=4000)
    (notice,) = (text for text in table.notices if "had no value on" in text)
    count = int(notice.split("had no value on ")[1].split()[0].replace(",", ""))
    assert abs(count - 4000 * stats.norm.sf(1)) < 4 * stats.binom.std(4000, stats.norm.sf(1))
    assert_near(table, stats.norm.ppf(0.9))


def test_a_run_meets_tol_and_a_checkpoint_extends_it(tmp_path):
    asked = {"nobs": 6, "prob": 0.9, "checkpoint": tmp_path / "run.sqlite"}
    quantile_table(student, reps=3000, **asked)
    extended = quantile_table(student, reps=9000, **asked)
    assert extended.rows == quantile_table(student, nobs=6, prob=0.9, reps=9000, workers=1).rows
    with pytest.raises(InputError, match="other settings"):
        quantile_table(statistic(lambda x: x[0], design=noise, name="student"), reps=9000, **asked)
    (row,) = critical_value(student, nobs=6, prob=0.9, tol=0.004).rows
    assert row.se < 0.004 * row.quantile


def test_a_table_knows_a_users_statistic():
    table = quantile_table(student, nobs=6, **FEW)
    assert critical_value(student, nobs=6, table=table).source[0] == "user-table"
    other = statistic(lambda x, mean=0.0: x[0], design=noise, name="student", tail="both")
    with pytest.raises(InputError, match="different function"):
        critical_value(other, nobs=6, table=table)


def pair(rng, nobs):
    return rng.standard_normal(nobs), rng.standard_normal(nobs + 1)


@pytest.mark.parametrize(
    ("function", "design", "cause"),
    [
        (lambda x: x[0], pair, "gives 2 arrays"),
        (lambda y, x: asymdist.least_squares(y, x).t[0], pair, "arrays do not fit"),
        (lambda x: x[0] + np.random.normal(), noise, "random numbers of its own"),
        (lambda x: float(x[0]) + np.random.normal(), noise, "random numbers of its own"),
        (lambda x: x[0] + jax.random.normal(jax.random.key(0)), noise, "JAX key of its own"),
        (
            lambda x: x[0],
            lambda rng, nobs: np.random.normal(size=nobs),
            "random numbers of its own",
        ),
        (lambda x: x[0], lambda rng, nobs: np.arange(nobs), "same sample each time"),
        (
            lambda x: float(x[0]),
            lambda rng, nobs: np.arange(nobs) + 0 * rng.random(),
            "same sample",
        ),
        (lambda x: 1.0, noise, "the same on every sample"),
        (lambda x: x, noise, "one number"),
        (lambda x: np.asarray(x), noise, "one number"),
        (lambda x: x.missing, noise, "failed on every sample: AttributeError"),
        (lambda x: x[0], None, "has no design"),
    ],
)
def test_a_bad_function_or_design_is_refused_with_the_cause(function, design, cause):
    with pytest.raises(InputError, match=cause):
        critical_value(statistic(function, design=design), nobs=10)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("critical df --nobs 5 --lags 4", "Too few rows"),
        ("critical df --nobs 1e6", "from 3 to 100,000"),
        ("critical df --nobs 20.5", "whole number"),
        ("critical df --nobs 20 --c-x -50", "root"),
        ("critical df --nobs 20 --c-x -inf", "no c_x = -inf"),
        ("critical df --nobs 20 --lags -1", "lags"),
        ("critical wald --nobs 50 --rho-xeta 0.3", "design of your own"),
        ("table lm --nobs 50 --alternative break --g 1", "montecarlo"),
        ("table df --nobs 20,inf --surface", "3 or more"),
    ],
)
def test_bad_input_has_the_status_2(cli, arguments, cause):
    status, _, error = cli(arguments)
    assert status == 2
    assert cause in error


def test_without_nobs_the_note_names_the_flag_and_lags_change_nothing():
    with pytest.warns(AsymdistWarning, match="lags has no effect"):
        table = critical_value("df", lags=4)
    assert table.rows == critical_value("df").rows
    assert "--nobs" in str(table)
    assert "nobs" not in table.columns


def catching(x):
    try:
        return abs(x[int(jnp.argmax(abs(x)))])
    except Exception:
        return abs(x[0])


def through_a_view(rng, nobs):
    shocks = rng.standard_normal((nobs, 2))
    first = shocks[:, 0]
    first += shocks[:, 1]
    return shocks


@pytest.mark.parametrize(
    ("function", "design", "right"),
    [
        (catching, noise, stats.halfnorm.ppf(0.9 ** (1 / 3))),
        (lambda shocks: shocks[0, 0], through_a_view, stats.norm.ppf(0.9) * 2**0.5),
    ],
)
def test_code_that_tracing_would_change_runs_in_plain_python(function, design, right):
    with pytest.warns(AsymdistWarning, match="other values than on NumPy's arrays"):
        table = quantile_table(
            statistic(function, design=design), nobs=3, prob=0.9, reps=2000, workers=1
        )
    assert_near(table, right)


def test_integers_do_not_overflow_in_the_tail():
    square = statistic(lambda k: k[0] ** 2, design=lambda rng, nobs: rng.integers(0, 46_400, nobs))
    assert_near(quantile_table(square, nobs=3, prob=0.9995, reps=40_000), (0.9995 * 46_400) ** 2)


def test_a_large_mean_loses_no_samples_of_a_regression():
    def far(rng, nobs):
        return 1e6 + rng.standard_normal(nobs + 1).cumsum()

    with pytest.warns(AsymdistWarning, match="plain Python"):
        table = quantile_table(
            statistic("df", design=far), nobs=25, prob=0.05, reps=2000, workers=1
        )
    assert_near(table, -2.9862)  # MacKinnon (2010)


def test_a_study_gives_a_statistic_its_nobs_and_a_window_its_block():
    def asked(function):
        test = statistic(function, design=noise, name="z")
        found = asymdist.monte_carlo(
            tests=test, nobs=30, method="finite,subsampling", block=6, reps=2000
        )
        return [row.rate for row in found.rows]

    assert asked(lambda x, nobs=100: x.mean() * nobs**0.5) == asked(
        lambda x: x.mean() * len(x) ** 0.5
    )


def test_an_ordinary_regression_stays_in_single_precision():
    ours = statistic("df")
    adf = statistic(lambda x, lags=0: ours(x, lags=lags), design="df")
    assert (
        json.loads(quantile_table(adf, nobs=100, lags=4, reps=2000).to_text("json"))["precision"]
        == "float32"
    )
