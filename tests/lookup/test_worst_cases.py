"""Worst cases over regions, on laws that are known in closed form."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import asymdist
from asymdist import AsymdistWarning, check_validity, critical_value, functional, pvalue, size_curve
from asymdist.distributions.estimates import GROUPS, Estimate, largest_of_many

Z = stats.norm.isf(0.05)


def normal(mean=lambda **_: 0.0, scale=lambda **_: 1.0, **options):
    """A law of the parameters a and b that is normal, and is never simulated."""

    def law(path, a: float = 0.0, b: float = 0.0):
        return path.W_y[-1]

    known = {"closed_form": lambda **p: stats.norm(mean(**p), scale(**p)), "uses": ["W_y"]}
    return functional(law, **known | options)


def test_a_narrow_peak_between_the_nodes_beats_a_wide_one_on_a_node():
    def mean(a, **_):
        return math.exp(-(((a - 0.3765) / 0.012) ** 2)) + 0.9 * math.exp(-(((a - 0.75) / 0.1) ** 2))

    (row,) = critical_value(normal(mean), over="a=0:1", level=0.05).rows
    assert (row.a, row.quantile, row.se) == pytest.approx((0.3765, 1 + Z, 0), abs=2e-4)


def test_each_number_has_its_own_worst_place_in_two_dimensions():
    law = normal(lambda a, b: -((a - 0.31) ** 2) + b, lambda a, b: 1 - b / 2, tail="both")
    over = {"a": (0, 1), "b": (0, 1)}
    rows = critical_value(law, over=over, prob=[0.05, 0.95, 0.99]).rows
    Z99 = stats.norm.isf(0.01)
    found = [x for row in rows for x in (row.a, row.b, row.quantile)]
    expected = [1, 0, -(0.69**2) - Z, 0.31, 1, 1 + Z / 2, 0.31, 0, Z99]
    assert found == pytest.approx(expected, abs=1e-3)
    points = critical_value(law, over=over, prob=0.95).charts()[0].curves[0].points
    assert len(points) >= 18
    assert [y for _, y, _ in points] == pytest.approx(
        [1 + Z / 2 - (a - 0.31) ** 2 for a, *_ in points]
    )
    largest = pvalue(law, [[1.5], [3.0]], over=over, tail="upper")
    assert largest.pvalue == pytest.approx(stats.norm.sf([[1.0], [3.0]]), rel=1e-4)
    assert largest.to_frame().b.tolist() == [row.b for row in largest.rows] == [1, 0]


def test_the_largest_p_value_of_the_least_favourable_value_is_the_level():
    options = {"over": ["c_x=-inf:0", "rho_xeta=-0.9:0"]}
    (row,) = critical_value("wald", level=0.05, **options).rows
    nodes = critical_value("wald", level=0.05, c_x="0:-20:1", rho_xeta="0:-0.9:0.3").quantile
    assert (row.c_x, row.rho_xeta, row.quantile) == (0, -0.9, pytest.approx(nodes.max()))
    assert float(pvalue("wald", row.quantile, **options)) == pytest.approx(0.05, rel=1e-6)


def test_the_limit_and_whole_numbers_belong_to_a_region():
    (row,) = critical_value("lm", over="c_x=-inf:0", rho_xy=-0.6, level=0.05).rows
    assert (row.c_x, row.quantile) == (-math.inf, pytest.approx(0.46136, abs=1e-5))
    (row,) = critical_value("sup-wald", over="dim=1:3", level=0.05).rows
    assert (row.dim, row.quantile) == (3, float(critical_value("sup-wald", dim=3, level=0.05)))
    with pytest.warns(AsymdistWarning, match="region ends at c_x = -400"):
        assert critical_value("df", over="c_x=-inf:0", level=0.05).rows[0].c_x == -400


def test_a_simulated_worst_case_at_a_finite_size():
    def design(rng, nobs, shift=0.0):
        return rng.standard_normal(nobs) + (1 - (shift - 0.37) ** 2) / nobs**0.5

    mean = asymdist.statistic(lambda x: x.sum() / len(x) ** 0.5, design=design)
    (row,) = critical_value(mean, nobs=4, over="shift=-1:2", level=0.05, reps=20_000).rows
    assert abs(row.quantile - 1 - Z) < 3 * row.se < 0.06
    assert row.shift == pytest.approx(0.37, abs=0.03)


@pytest.mark.parametrize("rivals", [1, 40])
def test_the_error_of_a_maximum_covers_its_bias_among_equal_rivals(rivals):
    rng, found = np.random.default_rng(27), []
    for groups in rng.standard_normal((150, GROUPS, rivals)):
        each = [Estimate.counted(g.mean(), (g - g.mean()) / GROUPS) for g in groups.T]
        found.append(largest_of_many(Estimate.stacked(each)))
    truth, stated = (
        np.sqrt(np.mean(np.square(x))) for x in zip(*((e.value, e.se) for e in found), strict=True)
    )
    assert stated == pytest.approx(truth, rel=3 / math.sqrt(2 * 150))


def test_a_clear_winner_keeps_its_own_error():
    each = [Estimate.stated(v, 0.1, component=k) for k, v in enumerate((0.0, 2.0, 0.5))]
    assert largest_of_many(Estimate.stacked(each)).se == pytest.approx(0.1)


def test_the_size_of_a_fixed_value_in_each_kind_of_tail():
    law = normal(lambda a, **_: a)
    for tail, critical, a, size in (
        ("upper", 2, 0.5, stats.norm.sf(1.5)),
        ("lower", -2, -1, stats.norm.sf(1)),
        ("both", 2, -1, stats.norm.sf(1) + stats.norm.sf(3)),
        ("both", [-3, 1], 0.5, stats.norm.sf(0.5) + stats.norm.sf(3.5)),
    ):
        (row,) = size_curve(law, tail=tail, critical=critical, over="a=-1:0.5").rows
        assert (row.method, row.a, row.size) == ("fixed", a, pytest.approx(size))
    student = size_curve("predictive-t", critical=1.96, nobs=12, c_x=0).rows[0].size
    assert student == pytest.approx(2 * stats.t.sf(1.96, 10))


def moving(mean, **options):
    """N(mean(c_x, a), 1), which is N(0, 1) at c_x = -inf."""

    def law(path, a: float = 1.0):
        return path.W_y[-1] + 0 * path.c_x

    def known(c_x, a):
        return stats.norm(mean(c_x, a))

    return functional(
        law, closed_form=known, stationary=stats.norm(), uses=["W_y", "c_x"], **options
    )


def test_size_correction_in_two_tails_attains_the_level():
    law, z = moving(lambda c_x, a: a * math.exp(c_x), tail="both"), stats.norm.isf(0.025)
    # The worst sample is at -inf, against windows whose mean is 1.
    kappa = optimize.brentq(
        lambda k: stats.norm.sf(1 + z + k) + stats.norm.cdf(1 - z - k) - 0.05, 0, 2
    )
    rows = size_curve(law, c_x=[0, "-inf"], method="size-corrected").rows
    assert (rows[0].critical_value, rows[0].lower_critical_value) == pytest.approx(
        (1 + z + kappa, 1 - z - kappa)
    )
    assert rows[1].size == pytest.approx(0.05)
    (row,) = check_validity("predictive-t", rho_xy=-0.9, method="size-corrected").rows
    assert (row.verdict, row.max_size) == ("valid", pytest.approx(0.05))


def test_a_verdict_covers_the_region_and_finds_a_peak_between_the_usual_roots():
    law = moving(lambda c_x, a: a * math.exp(-(((c_x + 17) / 1.2) ** 2)))
    assert check_validity(law, params={"a": 0.5}).rows[0].verdict == "valid"
    (row,) = check_validity(law, over="a=0:0.5").rows
    assert (row.verdict, row.a) == ("oversized", 0.5)
    assert (row.worst_c_x, row.max_size) == pytest.approx((-17, stats.norm.sf(Z - 0.5)), rel=1e-3)
    assert "covers a from 0 to 0.5 and c_x from -inf to 0" in row.sentence
    assert check_validity(law, over=["a=0:0.5", "c_x=-10:0"]).rows[0].verdict == "valid"
    # With a dip, only a sample at -inf whose windows lie in the dip rejects too often.
    (row,) = check_validity(law, over="a=-0.5:0").rows
    assert (row.worst_c_x, row.worst_window_c_x) == pytest.approx((-math.inf, -17), rel=1e-2)


def test_a_law_against_itself_decides_nothing_until_the_windows_are_described():
    law = normal(lambda a, **_: a)
    (row,) = check_validity(law, params={"a": 1}).rows
    assert (row.verdict, row.repair) == ("undecided", None)
    assert "compares a law with itself" in row.sentence
    assert check_validity(law, params={"a": 1}, window_param="a=1").rows[0].verdict == "undecided"
    with pytest.warns(AsymdistWarning, match="compares a law with itself"):
        size_curve(law)
    repairs = check_validity(law, window_param="a=-1", method="hybrid,size-corrected,stationary")
    assert {row.verdict for row in repairs.rows} == {"undecided"}
    for window, verdict in ((0, "oversized"), (2, "valid")):
        (row,) = check_validity(law, params={"a": 1}, window_param={"a": window}).rows
        assert (row.verdict, row.max_size) == (
            verdict,
            pytest.approx(stats.norm.sf(Z + window - 1)),
        )
        assert f"but at a = {window}" in row.sentence


def test_windows_of_their_own_enter_the_size_correction():
    law = moving(lambda c_x, a: a * math.exp(c_x))
    options = {"c_x": 0, "method": "subsampling,size-corrected", "window_param": "a=-2"}
    assert [row.critical_value for row in size_curve(law, **options).rows] == pytest.approx(
        [Z - 2, Z + 1]
    )
    assert "break or a slow trend" in check_validity(law).rows[0].sentence


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("critical lm --over gamma=0:1", "no numeric parameter of lm"),
        ("pvalue lm 0.3 --over rho_xeta=0:1", "does not enter the law of lm"),
        ("size lm --over c_x=0:-5", "region is empty"),
        ("validity lm --over rho_xy=0", "two ends"),
        ("critical lm --over rho_xy=-inf:0", "endless"),
        ("critical lm --over rho_xy=-2:0", "must lie in"),
        ("critical lm --over c_x=-5:0 --over c_x=-9:0", "twice"),
        ("critical lm --over c_x=-5:0 --c-x 0", "both a value and a range"),
        ("critical sup-wald --over dim=1:2.5", "whole"),
        (
            "critical sum --over c_x=-5:0,rho_xy=0:1,rho_xeta=0:1,rho_yeta=0:1",
            "too many dimensions",
        ),
        ("validity sum --over rho_xy=0:1,rho_xeta=0:1,rho_yeta=0:1", "too many dimensions"),
        ("critical sum --rho-xy 0.9 --over rho_xeta=0.8:1", "No correlation matrix"),
        ("validity lm --over c_x=-5:2", "explosive"),
        ("critical lm --over c_x=-5:0 --tol 0.01", "cannot take tol"),
        ("validity lm --window-param gamma=1", "no parameter of lm"),
        ("size lm --critical 1,2", "takes one value"),
    ],
)
def test_bad_input_names_its_cause(cli, line, cause):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("function", [critical_value, size_curve, check_validity])
def test_worst_cases_print_and_draw_their_region(function):
    found = function("lm", over="c_x=-30:0", rho_xy=-0.6, level=0.05)
    assert "c_x from -30 to 0" in " ".join(str(found).split())
    (curve,) = found.charts()[0].curves
    value = getattr(
        found.rows[0], {critical_value: "quantile", size_curve: "size"}.get(function, "max_size")
    )
    assert max(point[:2][::-1] for point in curve.points) == (value, 30)
