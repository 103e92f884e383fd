"""Cautions of ``analyze`` that must name the right thing."""

import numpy as np
import pytest
from scipy import signal

from asymdist import analyze
from asymdist.inference.report import analysis_cautions as cautions
from asymdist.inference.report.analysis_rows import AnalysisRow, Break

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
X, Z, ERRORS = np.random.default_rng(0).standard_normal((3, 150))


def test_a_close_call_says_if_it_is_the_adjusted_pvalue():
    row = analyze(np.roll(X, 1) * 0.17 + ERRORS, {"x": X, "z": Z, "xz": X * Z}, draws=199).rows[0]
    assert row.predictability_pvalue < 0.018
    assert cautions.TOO_CLOSE.format("adjusted predictability") in row.cautions


def test_a_residual_that_leaves_no_variance_is_named():
    x = signal.lfilter([1], [1, -0.95], X)
    y, place = ERRORS.copy(), int(np.abs(x[:-1] - x[0]).argsort()[1]) + 1
    y[place] = 200
    found = analyze(y, x, draws=19)
    assert found.rows[0].predictability_pvalue is None
    assert f"the largest is at row {place + 1}." in found.conclusion


def test_an_unclear_date_among_several_puts_their_number_in_doubt():
    one = Break("2001", "2000", "2009", 0, 1)
    assert "fewer breaks" in cautions.unclear(AnalysisRow("x", breaks=(one, one)))
    assert "fewer breaks" not in cautions.unclear(AnalysisRow("x", breaks=(one,)))


def test_a_bound_comes_with_the_dates_that_it_does_not_cover():
    assert "first or last 5%" in " ".join(str(analyze(ERRORS, X, draws=39)).split())
