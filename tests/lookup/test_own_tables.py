"""Saved tables of users' functionals."""

import math

import pytest
from scipy import stats

from asymdist import AsymdistWarning, InputError, critical_value, load_table, pvalue, quantile_table

PROBS = [0.01, 0.1, 0.5, 0.9, 0.95, 0.99]


def made(factor=1.0):
    def end(path, Shift=0, dim=1, wide=False):
        return factor * (1 + wide) * path.J[-1] + dim * Shift**2

    return end


def truth(c_x, Shift):
    return stats.norm(Shift**2, math.sqrt(math.expm1(2 * c_x) / (2 * c_x)))


@pytest.fixture(scope="module")
def table():
    params = {"Shift": [0.5, 1.5, 2.5]}
    return quantile_table(made(), c_x=[-1, -2, -4], params=params, prob=PROBS, reps=16_384)


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_it_is_read_back_and_interpolated(table, tmp_path, suffix):
    table.save(path := tmp_path / f"t.{suffix}")
    at_a_node = critical_value(made(), c_x=-1, params="Shift=0.5", prob=PROBS, table=path)
    assert at_a_node.quantile == pytest.approx([row.quantile for row in table.rows[:6]])
    assert at_a_node.se == pytest.approx([row.se for row in table.rows[:6]])
    for c_x, Shift in ((-3, 0.5), (-2, 2), (-1.5, 1.2)):
        law = {"c_x": c_x, "params": {"Shift": Shift}, "table": load_table(path)}
        (row,) = critical_value(made(), prob=0.925, **law).rows
        assert row.source == "user-table"
        assert abs(row.quantile - truth(c_x, Shift).ppf(0.925)) < 4 * row.se
        assert float(pvalue(made(), row.quantile, **law)) == pytest.approx(0.075)


@pytest.mark.parametrize("params", ["Shift=3", ["Shift=1", "dim=2"], ["Shift=1", "wide=true"]])
def test_what_it_lacks_is_simulated_with_a_notice(table, params):
    with pytest.warns(AsymdistWarning, match="does not cover"):
        found = critical_value(made(), c_x=-2, params=params, prob=0.9, table=table, reps=2000)
    assert found.source == ["simulated"]


def test_another_function_of_the_same_name_is_noticed(table, tmp_path):
    def end(path, Shift=0):
        return path.W_y[-1] + Shift

    table.save(path := tmp_path / "t.csv")
    with pytest.raises(InputError, match="different function"):
        critical_value(made(1.01), c_x=-2, params="Shift=1", table=path)
    with pytest.raises(InputError, match="different function"):
        critical_value(end, params="Shift=1", table=path)


def test_a_table_from_before_fingerprints_serves_with_a_notice(table, tmp_path):
    table.to_frame().drop(columns=["fingerprint", "dim"]).to_csv(path := tmp_path / "t.csv")
    with pytest.warns(AsymdistWarning, match="no fingerprint"):
        found = critical_value(made(), c_x=-2, params="Shift=1", table=path)
    assert set(found.source) == {"user-table"}
