"""What is said and drawn about a sample from which dates are left out."""

import numpy as np
import pandas as pd
import pytest

from asymdist import analyze

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
MONTHS = pd.period_range("2000-01", periods=180, freq="M", name="date")
LATE = MONTHS >= "2007-07"
X, ERRORS = (pd.Series(one, MONTHS) for one in np.random.default_rng(0).standard_normal((2, 180)))
X["2006-11"] = 2  # so that the last row before 2007 clearly has the old slope
BROKEN = 6 * LATE * np.roll(X, 1) + ERRORS


def test_a_break_among_excluded_dates_is_inside_its_interval_and_no_line_crosses_them():
    found = analyze(BROKEN, X, exclude="2007", y_lags=0, draws=39)
    row = found.rows[0]
    assert (row.break_lower, row.kind_is_clear) == ("2007-01", True)
    assert "2008-02" <= row.break_date <= row.break_upper
    lines = {line.get_label(): line.get_ydata() for line in found._figure().axes[0].lines}
    for label in ("smoothed slope", "slope between breaks"):
        assert np.flatnonzero(np.isnan(lines[label])).tolist() == [83]
    assert found.paths.slope.notna().all()


def test_a_long_gap_makes_the_date_of_a_break_unclear():
    assert analyze(BROKEN, X, exclude="2005:2009", draws=39).rows[0].kind_is_clear is False


def test_a_shift_among_excluded_dates_is_not_placed_after_them():
    found = analyze(6 * LATE + ERRORS, X, exclude="2007", y_lags=0, draws=39)
    assert "shifts at about 2007-01 to 2008-02" in found.conclusion


def test_the_root_pairs_only_neighbouring_dates():
    x = (X + 1).cumsum()
    out = MONTHS.year.isin(range(2004, 2010))
    pairs = pd.DataFrame({"last": x.mask(out).shift(), "now": x.mask(out)}).dropna()
    row = analyze(ERRORS, x, exclude="2004:2009", y_lags=0, draws=19).rows[0]
    assert row.root == pytest.approx(np.polyfit(pairs["last"], pairs["now"], 1)[0])


@pytest.mark.parametrize("command", ["analyze", "predictability"])
def test_an_expression_that_looks_back_gets_a_notice(cli, command):
    pd.DataFrame({"y": ERRORS, "x": X}).to_csv("data.csv")
    for flags, leaks in (
        ("--x diff(x) --exclude 2007", True),
        ("--x x --exclude 2007", False),
        ("--x diff(x)", False),
    ):
        status, _, err = cli(f"{command} data.csv --y y --draws 39 {flags}")
        assert (status, "before --exclude acts" in err) == (0, leaks)
