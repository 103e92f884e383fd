"""A series answers to every name that its file gives it."""

import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

# The shape of the heading in Shiller's later workbooks. Each value is the number of its column.
STACKED = """\
A title,,,,,,,,,Cyclically,,,,
,,,,,,,Real,,Adjusted,,,Monthly,Real
,S&P,,,Long,,,Total,,Ratio,Ratio,Excess,Total,10 Year
,Comp.,Dividend,Date,Interest,Real,Real,Return,Scaled,P/E10 or,TR P/E10 or,CAPE,Bond,Stock
Date,P,D,Fraction,Rate GS10,Price,Dividend,Price,Price,CAPE,TR CAPE,Yield,Price,Real Return
""" + "".join(f"1871.{month:02},{','.join(map(str, range(1, 14)))}\n" for month in range(1, 13))
TITLED = """\
Title,Bond gain,"Gap, real"
Decimals,1,2
Units,Per cent,Points

Series ID,ZZA,ZZB
2001-01,1,2
2001-02,1,2
2001-03,1,2
"""
EUROSTAT = """\
freq,unit,geo\\TIME_PERIOD\t2001-01 \t2001-02 \t2001-03
M,RATE,AA\t1 \t1 p\t1
M,RATE,BB\t2 \t2 \t2
"""


@pytest.fixture
def value(tmp_path):
    def value(text, name):
        (tmp_path / "data").write_text(text)
        data = load_dataset([str(tmp_path / "data")], y=name, x=[name])
        return data.sample(data.predictors[0]).x[0]

    return value


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (STACKED, {"CAPE": 9, "TR CAPE": 10, "Excess CAPE Yield": 11, "Yield": 11, "P": 1}),
        (STACKED, {"Real Total Return Price": 7, "Real Dividend": 6, "Real Price": 5}),
        (STACKED, {"Comp.": 1, "Dividend": 2, "Real_1": 5, "P/E10 or": 9, "Scaled": 8}),
        (TITLED, {"ZZA": 1, "bond gain": 1, "Gap, real": 2, "v=Gap, real": 2, "2*Bond gain+1": 3}),
        (EUROSTAT, {"AA": 1, "M,RATE,AA": 1, "v=M,RATE,BB": 2, "abs(M,RATE,BB)": 2}),
    ],
    ids=range(5),
)
def test_names(value, text, names):
    assert {name: value(text, name) for name in names} == names


def test_a_price_level_is_not_called_return(value, tmp_path):
    with pytest.raises(InputError, match=r"'Return' fits several .* Real Total Return Price"):
        value(STACKED, "Return")
    assert {"P", "D", "CAPE", "Real Total Return Price"} < set(read_data(tmp_path / "data"))


def test_a_unit_is_no_name(value):
    with pytest.raises(InputError, match="no column 'Points'"):
        value(TITLED, "Points")


def test_a_stata_variable_answers_to_its_label(tmp_path):
    frame = pd.DataFrame({"a": [1.5, 2.5], "b": [3.5, 4.5]})
    labels = {"a": "b", "b": "Term spread"}
    frame.to_stata(tmp_path / "a.dta", write_index=False, variable_labels=labels)
    sample = load_dataset([str(tmp_path / "a.dta")], y="b", x=["Term spread"]).sample("b")
    assert sample.y.tolist() == sample.x.tolist() == [3.5, 4.5]
