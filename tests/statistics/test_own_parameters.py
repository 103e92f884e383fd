"""A functional's own parameters, which are treated as c_x is."""

import functools
import io
import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import asymdist
from asymdist import InputError, check_validity, limit, pvalue, quantile_table, size_curve
from asymdist.distributions.transforms import Quantiles
from asymdist.simulation.jobs import pilots
from asymdist.sources.surface import Surfaces
from asymdist.statistics.declared import RESERVED
from asymdist.statistics.functional import functional
from asymdist.statistics.registry import law_of

RUN = {"reps": 8000}


def end(path, scale: float = 1.0, on="W", copies=1, level=7):
    """Normal, with the variance ``variance``."""
    return scale * copies * (path.J[-1] if on == "J" else path.W_x[-1])


def variance(row):
    return (row.scale * row.copies) ** 2 * (
        math.expm1(2 * row.c_x) / (2 * row.c_x) if row.on == "J" else 1
    )


@pytest.fixture(scope="module")
def table():
    params = {"scale": "0.5:1:0.5", "on": ["W", "J"]}
    return quantile_table([end, "wald"], c_x=-2, params=params, prob=0.9, **RUN)


def test_each_combination_has_its_law_and_its_columns(table):
    *own, wald = table.rows
    assert [(row.scale, row.on) for row in own] == [(0.5, "W"), (0.5, "J"), (1, "W"), (1, "J")]
    for row in own:
        assert abs(row.quantile - stats.norm.ppf(0.9) * variance(row) ** 0.5) < 4 * row.se
    assert table.columns[-5:] == ("se", "scale", "on", "copies", "fingerprint")
    assert table.to_frame().scale.isna().tolist() == [False] * 4 + [True]
    assert [row["scale"] for row in json.loads(table.to_text("json"))["rows"]][-2:] == [1, None]
    assert not hasattr(wald, "scale")


def test_they_share_their_paths(table):
    assert table.rows[2].quantile == pytest.approx(2 * table.rows[0].quantile)


def test_a_plot_runs_along_a_parameter_where_c_x_is_fixed(table):
    chart = table.charts()[0]
    assert (chart.x_label, [curve.label for curve in chart.curves]) == (
        "scale",
        ["on = W", "on = J"],
    )
    assert [x for x, _, _ in chart.curves[0].points] == [0.5, 1]
    assert all(word in str(table) for word in ("scale = 0.5", "copies = 1"))


@pytest.mark.filterwarnings("ignore:steps = 256")
def test_sizes_verdicts_and_look_ups_take_them():
    params = {"params": {"on": "J", "scale": [0.5, 1]}, **RUN}
    for row in size_curve(end, c_x=-2, **params).rows:
        assert (
            abs(row.size - stats.norm.sf(1.644854 * row.scale / variance(row) ** 0.5)) < 4 * row.se
        )
    verdicts = check_validity(end, steps=256, **params).rows
    assert ["scale = 0.5" in row.sentence for row in verdicts] == [True, False]
    for row in pvalue(end, 0.3, c_x=-2, **params).rows:
        assert abs(row.pvalue - stats.norm.sf(0.3 / variance(row) ** 0.5)) < 4 * row.se
    law = limit(functools.partial(end, scale=0.5), **RUN)
    assert (law.law.scale, "scale = 0.5" in repr(law)) == (0.5, True)


def test_a_checkpoint_knows_them(tmp_path):
    run = functools.partial(quantile_table, end, checkpoint=tmp_path / "run.ckpt", **RUN)
    assert run(params={"scale": 0.5}) == run(params="scale=0.5")
    with pytest.raises(InputError, match="other settings"):
        run(params={"scale": 0.50001})


def test_a_table_is_interpolated_along_numbers_but_not_along_whole_numbers():
    statistic = functional(end, uses=["J"])

    def node(c_x, scale, copies=1):
        law = law_of(statistic, {"c_x": c_x, "scale": scale, "copies": copies})
        return law, Quantiles((0.95,), np.exp([scale**2 + 1 / (20 - c_x)]), np.zeros(1))

    table = Surfaces(node(c_x, scale) for c_x in (0, -9) for scale in (1, 2, 4))
    law, truth = node(-4, 2.5)
    assert table.quantiles(law).values == pytest.approx(truth.values)
    assert table.quantiles(node(-4, 5)[0]) is table.quantiles(node(0, 1, 2)[0]) is None


def test_a_real_parameter_is_compiled_once():
    def programs(values):
        before = pilots.functional_values._cache_size()
        quantile_table(end, params={"scale": values}, reps=1000)
        return pilots.functional_values._cache_size() - before

    assert 0 < programs([0.5, 1, 1.5, 2.5]) == programs([0.5])


def branching(path, scale=1.0):
    if scale > 3:
        raise ValueError("scale must be at most 3")
    return scale * path.W_y[-1]


def typed(path, scale=1.0):
    return (scale if isinstance(scale, float) else 1) * path.W_y[-1]


def sliced(path, scale=1.0, lags=3):
    return math.sqrt(scale**2) * path.W_y[lags:][-1]


@pytest.mark.parametrize("function", [branching, typed, sliced])
def test_python_may_still_use_the_value(function):
    for row in quantile_table(function, params={"scale": [0.5, 2]}, prob=0.9, **RUN).rows:
        assert abs(row.quantile - row.scale * stats.norm.ppf(0.9)) < 4 * row.se


def test_a_value_that_the_function_refuses():
    with pytest.raises(InputError, match=r"at scale = 4.0: ValueError: scale must be at most 3"):
        quantile_table(branching, params={"scale": [1, 4, 2]})
    checked = functional(typed, check=lambda scale: math.sqrt(scale))
    with pytest.raises(InputError, match=r"at scale = -1.0: ValueError"):
        quantile_table(checked, params={"scale": [1, -1]})


def test_a_partial_keeps_the_options_of_a_functional():
    lower = functools.partial(functional(typed, tail="lower"), scale=2.0)
    (row,) = quantile_table(lower, level=0.1, **RUN).rows
    assert (row.statistic, row.scale, row.prob) == ("typed", 2, 0.1)
    assert abs(row.quantile - 2 * stats.norm.ppf(0.1)) < 4 * row.se


def test_the_flag(cli, tmp_path):
    (tmp_path / "mine.py").write_text("def f(path, a, b=2):\n    return a * path.W_y[-1] + b\n")
    line = "table mine.py:f --prob 0.5 --reps 2000 --format csv"
    frame = pd.read_csv(io.StringIO(cli(line, "--param", "a=1", "--param", "b=3,4").out))
    assert ((frame["quantile"] - [3, 4]).abs() < 4 * frame.se).all()
    assert "needs a value for a" in cli(line).err


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"scal": 1}, "Did you mean 'scale'"),
        ({"level": 1}, "rename it"),
        ({"c_x": 1}, "use its flag"),
        ({"scale": "big"}, "scale must be a number"),
        ("scale", "NAME=VALUES"),
        ({"scale": "0:400", "copies": "0:400"}, "above the limit"),
    ],
)
def test_bad_input(params, cause):
    with pytest.raises(InputError, match=cause):
        quantile_table(end, params=params)


def test_no_parameter_can_hide_behind_an_attribute_of_a_row():
    for name in (
        "AlternativeRow",
        "CriticalRow",
        "PValueRow",
        "PowerRow",
        "SizeRow",
        "ValidityRow",
    ):
        row = getattr(asymdist, name)
        assert {n for n in (*dir(row), *row.__dataclass_fields__) if n[0] != "_"} <= RESERVED
