"""``convergence`` from end to end."""

import io
import json
import runpy

import numpy as np
import pandas as pd
import pytest
from manual import ROOT, blocks
from scipy import stats

import asymdist
from asymdist import InputError, check_convergence


def noise(rng, nobs):
    return rng.standard_normal(nobs)


def student(x, factor=1.0):
    return factor * len(x) ** 0.5 * x.mean() / x.std(ddof=1)


# At rho_xy = 0 the predictive t's limit is the standard normal.
STUDENT = asymdist.statistic(student, design=noise, tail="both", limit="predictive-t")


def test_students_t_has_its_own_quantiles_and_sizes_and_a_verdict_for_each_law():
    found = check_convergence(
        STUDENT, nobs=[200, 6, "inf"], params={"factor": [1, 2]}, level=0.1, reps=40_000
    )
    frame = found.to_frame()
    law, normal = stats.t(frame.nobs - 1, scale=frame.factor), stats.norm()
    assert list(frame.prob[:5]) == [0.05, 0.25, 0.5, 0.75, 0.95]
    assert (abs(frame["quantile"] - law.ppf(frame.prob)) < 4 * frame.se).all()
    assert (abs(frame.limit - normal.ppf(frame.prob)) <= 4 * frame.limit_se + 1e-9).all()
    assert (abs(frame["size"] - 2 * law.sf(normal.isf(0.05))) < 4 * frame.size_se).all()
    assert {(row.factor, row.verdict, row.usable_from) for row in found.rows} == {
        (1, "agrees", 200),
        (2, "differs", None),
    }
    assert "factor = 2: The law differs" in str(found)
    assert "The limit is that of predictive-t" in found.rows[0].sentence
    with pytest.raises(InputError, match="about 2 laws"):
        _ = found.verdict


def test_the_command_pairs_each_exact_law_with_its_limit(cli, tmp_path):
    line = "convergence kpss --nobs 20,40,80 --trend c,ct"
    status, out, _ = cli(f"{line} --format csv --plot kpss.svg")
    frame = pd.read_csv(io.StringIO(out))
    assert status == 0
    assert list(frame.columns[6:]) == [
        *("nobs", "prob", "quantile", "se", "limit", "size", "verdict"),
        *("limit_se", "size_se", "level", "usable_from", "lags"),
    ]
    limits = frame[frame.prob == 0.95].groupby("model").limit.first()
    np.testing.assert_allclose(limits, [0.46136, 0.14789], atol=1e-4)
    assert set(frame.verdict) == {"agrees"}
    assert (tmp_path / "kpss.svg").stat().st_size
    assert json.loads(cli(f"{line} --format json").out)["rows"][0]["sentence"]


@pytest.mark.parametrize(
    ("statistic", "keywords", "message"),
    [
        ("df", {"nobs": "100,inf"}, "two or more finite values"),
        ("df", {"nobs": "inf"}, "got none"),
        ("df", {"nobs": [100, 120]}, "at least 2 times"),
        ("df", {"level": "5%,10%"}, "one number"),
        ("df", {"c_x": "-inf"}, "finite c_x"),
        ("lm", {"windows": "far"}, "far"),
        (["df", "kpss"], {}, "one statistic"),
        (lambda path: path.J[-1], {}, "no samples to follow"),
        (asymdist.statistic(student, design=noise), {}, "names no limit"),
        (STUDENT, {"rho_xy": [0, 0.5]}, "Give it one value"),
    ],
)
def test_bad_input_is_refused(statistic, keywords, message):
    with pytest.raises(InputError, match=message):
        check_convergence(statistic, **keywords)


@pytest.mark.slow
def test_theorem_1_differs_as_printed_and_agrees_as_corrected(tmp_path):
    page = blocks(ROOT / "docs" / "convergence.md")
    (script := tmp_path / "theorem.py").write_text(next(c for _, c in page if "# theorem.py" in c))
    theorem = runpy.run_path(str(script))
    for name, verdict, median in [("printed", "differs", 0.271), ("corrected", "agrees", 0.162)]:
        found = check_convergence(theorem[name], reps=100_000)
        row = found[1600, 0.5]
        assert found.verdict == verdict
        # The reference medians are simulated too, and have three digits.
        assert abs(row.limit - median) < 4 * row.limit_se + 0.001
        assert abs(row.quantile - 0.162) < 4 * row.se + 0.001


@pytest.mark.slow
def test_tol_bounds_the_errors_by_the_scale_and_a_checkpoint_resumes(tmp_path):
    asked = {"nobs": [50, 200], "tol": 0.003, "checkpoint": tmp_path / "run"}
    found = check_convergence(STUDENT, **asked)  # whose median is 0
    assert found[200, 0.5].se <= 0.003 * 1.35
    assert check_convergence(STUDENT, **asked).rows == found.rows


@pytest.mark.slow
def test_a_verdict_says_that_some_samples_had_no_value():
    def partly(x):
        return student(x) + 0 * (2 - x[0]) ** 0.5

    with pytest.warns(asymdist.AsymdistWarning, match="had no value"):
        found = check_convergence(
            asymdist.statistic(partly, design=noise, limit="predictive-t"), nobs="50,100", reps=4096
        )
    assert "only the samples on which the statistic has a value" in found.rows[0].sentence


@pytest.mark.slow
def test_a_limit_with_no_spread_is_refused():
    coin = asymdist.statistic(student, design=noise, limit=lambda path: (path.W_y[-1] - 1).clip(0))
    with pytest.raises(InputError, match="gaps have no scale"):
        check_convergence(coin, nobs="50,100", reps=4096)


@pytest.mark.slow
def test_plain_python_gets_fewer_sizes_and_samples():
    plain = asymdist.statistic(lambda x: student(np.asarray(x)), design=noise, limit="predictive-t")
    with pytest.warns(asymdist.AsymdistWarning, match="plain Python"):
        found = check_convergence(plain)
    assert (found.rows[-1].nobs, found.settings.reps, found.verdict) == (800, 20_000, "agrees")
