import math
from decimal import Decimal

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asymdist import InputError
from asymdist.arguments import complement, number_list, whole_number


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("0,-5, -inf", (0, -5, -math.inf)),
        ("\u22125,\u20137,\u2212\u221e", (-5, -7, -math.inf)),
        ("0:-0.9:0.3", (0, -0.3, -0.6, -0.9)),
        ("0:-5:-2", (0, -2, -4)),
        ("-2:1", (-2, -1, 0, 1)),
        ("5%,2.5 %", (0.05, 0.025)),
        (["0,1", 1, -0.0], (0, 1)),
        (np.float32([0.3, -0.6]), (0.3, -0.6)),
        (jnp.array([0.3, -0.6]), (0.3, -0.6)),
        (np.array(0.5), (0.5,)),
        (pd.Series([2, 1]), (2, 1)),
        (range(2), (0, 1)),
        (Decimal("0.1"), (0.1,)),
    ],
)
def test_number_lists(given, expected):
    assert number_list("x", given) == expected


@pytest.mark.parametrize(
    "given",
    [[], "", "1,,2", None, True, 1j, [[1, 2]], "0:-2.5:-50", "0:1:0", "0:-inf:5", "-1e999", b"1"],
)
def test_what_is_not_a_number_list(given):
    with pytest.raises(InputError, match="c_x"):
        number_list("c_x", given)


@given(st.text("0123456789.,:-+e%inf \u2212", max_size=12))
def test_any_text_is_read_or_refused_clearly(text):
    try:
        values = number_list("x", text)
    except InputError:
        return
    assert values
    assert not any(map(math.isnan, values))


@given(st.floats(allow_nan=False))
def test_floats_survive_unchanged(value):
    assert number_list("x", value) == number_list("x", repr(value)) == (value,)


def test_whole_numbers_and_complements():
    assert [whole_number("n", n, 0, 2**70) for n in ("1e6", "1,000", 2.0, 2**64 + 1)] == [
        10**6,
        1000,
        2,
        2**64 + 1,
    ]
    assert complement(0.07) == 0.93
