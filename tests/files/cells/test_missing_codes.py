"""Numbers and letters that stand for a missing value."""

import numpy as np
import pytest

from asymdist.files.arrays import dataset_from_arrays
from asymdist.files.load import read_data

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")

RETURNS = np.random.default_rng(0).normal(0, 0.05, 40).round(4)


@pytest.fixture
def read(tmp_path):
    def read(cells, name="RET"):
        path = tmp_path / "data.csv"
        path.write_text(
            f"year,{name}\n" + "".join(f"{1950 + i},{c}\n" for i, c in enumerate(cells))
        )
        frame = read_data(path)
        return frame[name].to_numpy(), " ".join(frame.attrs["notes"][1:])

    return read


@pytest.mark.parametrize("code", [-44, -55, "-66.0", -77, -88, -99, "B", "C", ".C", "$$ER: 0904"])
def test_crsp_and_datastream(read, code):
    values, notes = read([code, *RETURNS, code])
    np.testing.assert_array_equal(values, [np.nan, *RETURNS, np.nan])
    assert "read as missing" in notes


def test_in_percent_one_code_may_be_a_crash(read):
    values, notes = read([-55, *(100 * RETURNS)])
    assert (values[0], "though CRSP uses it" in notes) == (-55, True)
    assert np.isnan(read([-66, -88, *(100 * RETURNS)])[0][:2]).all()


def test_a_code_among_values_like_it_is_a_value(read):
    values, notes = read([-66, -66, *(1000 * RETURNS)])
    assert (values[0], notes) == (-66, "")


@pytest.mark.parametrize("code", [9999, 999.99, -9, -8888, -998, 1e30, -6600])
def test_an_unknown_code_gets_a_notice(read, code):
    values, notes = read([*RETURNS, code])
    assert values[-1] == code
    assert "far outside the others" in notes
    assert "far outside" in dataset_from_arrays(values, values).notes[0]


@pytest.mark.parametrize("cells", [[*RETURNS, -0.6137], [0] * 30 + [1], 2.0 ** np.arange(12)])
def test_outliers_dummies_and_growth_get_none(read, cells):
    assert read(cells)[1] == ""


def test_crsps_negative_prices_get_a_notice(read):
    assert "use abs(PRC)" in read([10.5, -10.25, 11], "PRC")[1]
