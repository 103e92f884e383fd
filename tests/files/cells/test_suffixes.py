"""Numbers with a suffix, such as 1.2M."""

import pytest

from asymdist.errors import InputError
from asymdist.files.load import read_data


@pytest.fixture
def read(tmp_path):
    def read(cells, name="v"):
        rows = "".join(f"{2001 + i}\t{cell}\n" for i, cell in enumerate(cells.split("|")))
        (tmp_path / "a.txt").write_text(f"year\t{name}\n{rows}", "utf-8")
        return read_data(tmp_path / "a.txt").to_dict("list")

    return read


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1.2M|214.60K|3B|950", [1.2e6, 214_600, 3e9, 950]),
        ("$1.1bn|(2.5m)|-0.07T", [1.1e9, -2.5e6, -7e10]),
        ("1,2 Mio.|3,25 Mrd.", [1.2e6, 3.25e9]),
        ("500k|2M", [5e5, 2e6]),
        ("1.5万|2亿|1.2万亿|3억", [15_000, 2e8, 1.2e12, 3e8]),
    ],
)
def test_suffixes_multiply(read, cells, values):
    assert read(cells) == {"v": values}


def test_maturities_are_not_millions(read):
    assert read("1.5|2.5", "3M") == {"3M": [1.5, 2.5]}
    assert read("1M|3M|6M") == {}
    with pytest.raises(InputError, match="'3M' is not a number"):
        read("1.5|2.5|3M")
