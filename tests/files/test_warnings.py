"""Notes that could mean a misread are warnings too. Any other warning fails a test."""

import pandas as pd
import pytest

from asymdist.errors import AsymdistWarning
from asymdist.files.load import read_data

STARTS = pd.date_range("2001-01-01", periods=24, freq="MS")
VALUES = [month / 100 for month in range(24)]


@pytest.fixture
def read(tmp_path):
    def read(dates, values, **options):
        pd.DataFrame({"date": dates, "v": values}).to_csv(tmp_path / "a.csv", index=False)
        return read_data(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    ("dates", "values", "options", "message"),
    [
        (STARTS, [*VALUES[1:], 9999], {}, "far outside"),
        (STARTS.tz_localize("Asia/Tokyo").tz_convert("UTC"), VALUES, {}, "another time zone"),
        (STARTS.strftime("%Y-%d-%m"), VALUES, {}, "swapped day and month"),
        ((STARTS - pd.Timestamp("1960")).days, VALUES, {}, "epoch='1960'"),
        (STARTS[[1, 0, *range(2, 24)]], VALUES, {}, "out of order"),
        (STARTS, VALUES, {"epoch": 1960}, "no effect"),
    ],
)
def test_a_doubt_is_a_warning_at_the_callers_line(read, dates, values, options, message):
    with pytest.warns(AsymdistWarning, match=message) as caught:
        frame = read(dates, values, **options)
    assert [warning.filename for warning in caught] == [__file__]
    assert str(caught[0].message) in frame.attrs["notes"]


def test_routine_notes_are_not(read):
    assert len(read(STARTS[::-1], [*VALUES[1:], -99.99]).attrs["notes"]) == 3
