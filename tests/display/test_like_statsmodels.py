"""Summaries, rows by name, pandas objects, and answers that act as numbers."""

import numpy as np
import pytest
from scipy import stats

import asymdist
from asymdist import critical_value, pvalue
from asymdist.display.charts import RATES, Chart, Curve
from asymdist.display.plots import draw
from asymdist.inference.report.wording import pvalue_text

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")


@pytest.fixture(scope="module")
def tested():
    y, *x = np.random.default_rng(0).standard_normal((4, 121))
    x = dict(zip("abc", np.cumsum(x, axis=1), strict=True))
    return asymdist.constancy_test(y, x, tests="lm,wald", block=30)


def test_a_single_answer_acts_as_a_number():
    p, exact = pvalue("wald", 7), stats.chi2(2).sf(7)
    assert (p < 0.05, p >= 0.05, np.float64(0.01) < p) == (True, False, True)
    assert type(p < 0.05) is bool
    assert [2 * p, 1 - p, np.log(p), round(p, 3)] == pytest.approx(
        [2 * exact, 1 - exact, -3.5, 0.03]
    )
    assert (f"{p:.2f}", f"{p}") == ("0.03", str(p))
    assert p == float(p)
    assert p == pvalue("wald", 7) != pvalue("wald", 8)
    assert critical_value("wald", level=0.05) < 6 < critical_value("wald", level=0.01)
    assert len({critical_value("wald"), critical_value("wald")}) == 1
    doubled = p
    doubled *= 2
    assert [doubled, float(p)] == pytest.approx([2 * exact, exact])
    assert pvalue("wald", 0) == np.int64(1)


def test_several_answers_act_as_an_array():
    assert (pvalue("wald", [[1, 7], [9, 2]]) < 0.05).tolist() == [[False, True], [True, False]]
    assert (critical_value("wald") < 6).tolist() == [True, True, False]
    with pytest.raises(TypeError, match="3 values"):
        format(critical_value("wald"), ".2f")


def test_rows_by_name(tested):
    assert tested["b", "wald"] is tested["wald", "b"] is tested.rows[3]
    assert tested["b"].pvalue.to_dict() == {("b", r.test): r.pvalue for r in tested.rows[2:4]}
    assert critical_value(["lm", "wald"])["wald", 0.95].quantile == pytest.approx(5.991465)
    assert asymdist.laws()["gsadf"].tail == "upper"
    with pytest.raises(KeyError, match=r"No row has 'd'\. They have a, lm"):
        tested["d"]
    with pytest.raises(TypeError, match="not iterable"):
        iter(tested)


def test_pandas_objects(tested):
    assert tested.pvalues.index.names == ["predictor", "test"]
    for series, name in (
        (tested.pvalues, "pvalue"),
        (tested.critical_values, "critical_value"),
        (tested.statistics, "statistic"),
    ):
        assert series["c", "lm"] == getattr(tested.rows[4], name)
    assert critical_value("wald").critical_values[0.99] == pytest.approx(stats.chi2(2).ppf(0.99))
    assert pvalue("wald", [2, 4]).pvalues.to_dict() == pytest.approx({2: np.exp(-1), 4: np.exp(-2)})
    assert asymdist.size_curve("wald", c_x=[0, -5]).critical_values[-5] == pytest.approx(5.991465)
    assert not hasattr(critical_value("wald"), "pvalues")


def test_summaries(tested):
    summary = tested.summary()
    assert str(summary) == str(tested) == summary.as_text().rstrip()
    assert (summary.as_latex(), summary.as_csv()) == (
        tested.to_text("latex"),
        tested.to_text("csv"),
    )
    assert summary._repr_html_().count("<table>") == 3


def test_errors_of_simulation_are_not_in_parentheses():
    found = critical_value("lm", c_x=-5, rho_xy=-0.6, level=0.05)
    assert (" ±0.000" in str(found), r"$\pm$0.000" in found.to_text("latex")) == (True, True)
    assert "(0.0" not in str(found) + found.to_text("latex")


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ((0.04612, False, 0.0066), "0.046"),
        ((0.3149, False, 0.015), "0.31"),
        ((0.056, False, 0.028), "0.06"),
        ((0.00104, True), "<0.002"),
        ((1e-9,), "<0.001"),
    ],
)
def test_a_pvalue_has_the_digits_that_it_warrants(given, text):
    assert pvalue_text(*given) == text


def test_rates_share_an_axis_that_stays_above_zero():
    def chart(rate, scale):
        return Chart(
            "", "dim", "rate", [Curve("a", [(1, rate, 0.02), (2, rate, 0.02)])], [], (), scale
        )

    low, high, apart = draw([chart(0.01, RATES), chart(0.99, RATES), chart(5, "")]).axes
    assert low.get_ylim() == high.get_ylim() != apart.get_ylim()
    assert low.get_ylim()[0] == 0 < 1 <= low.get_ylim()[1] < 1.02
    assert low.collections[0].get_paths()[0].vertices[:, 1].min() == 0
    assert low.get_xticks().tolist() == [1, 2]


def test_many_predictors_get_one_page_whose_legends_cover_nothing(tested):
    figure = tested.plot()
    figure.draw_without_rendering()
    assert len(figure.axes) == 1 + 3
    legends = [legend for part in figure.subfigs for legend in part.legends]
    assert len(legends) == 2
    assert not any(g.get_window_extent().overlaps(a.bbox) for g in legends for a in figure.axes)
