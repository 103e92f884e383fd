"""Files as their publishers save them, and the preset for Goyal's."""

import math
from pathlib import Path

import numpy as np
import pytest

from asymdist import AsymdistWarning, InputError
from asymdist.files.goyal import PRESETS
from asymdist.files.load import load_dataset, read_data

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the folder ../shared/data is absent")


@needs_data
@pytest.mark.parametrize(
    ("name", "shape", "first", "last"),
    [
        ("PredictorData2018.xlsx", (1776, 17), "1871-01", "2018-12"),
        ("Data2024.xlsx", (1848, 56), "1871-01", "2024-12"),
        ("PredictorData2021-Monthly.csv", (1812, 17), "1871-01", "2021-12"),
        ("PredictorData2014-semicolons.csv", (1728, 17), "1871-01", "2014-12"),
        ("F-F_Research_Data_Factors.CSV", (1146, 4), "1926-07", "2021-12"),
        ("49_Industry_Portfolios.CSV", (1142, 49), "1926-07", "2021-08"),
        ("TB3MS.csv", (1080, 1), "1934-01", "2023-12"),
        ("VIXCLS.csv", (7858, 1), "1990-01-02", "2020-02-13"),
        ("ie_data.xls", (1767, 10), "1871-01", "2018-03"),
        ("capm.dta", (15250, 6), "1963-07-01", "2024-01-31"),
        ("m-ibm3dx2608.txt", (996, 4), "1926-01", "2008-12"),
    ],
)
def test_every_row_and_column_is_read(name, shape, first, last):
    frame = read_data(DATA / name)
    assert frame.shape == shape
    assert list(frame.index[[0, -1]].astype(str)) == [first, last]
    assert not (frame == -99.99).any(axis=None)
    assert frame.iloc[:, 0].notna().mean() > 0.95


@needs_data
@pytest.mark.parametrize("name", ["Data2024.xlsx", "PredictorData2021-Monthly.csv"])
def test_goyals_editions_agree(name):
    old, new = (
        load_dataset([str(DATA / file)], preset=PRESETS["goyal"], start="1927", end="2014")
        for file in ("PredictorData2018.xlsx", name)
    )
    for predictor in old.predictors:
        a, b = old.sample(predictor), new.sample(predictor)
        assert len(a.dates) == len(b.dates) == 1056
        assert np.mean((a.x - b.x) ** 2) < 0.01 * a.x.var()
        assert np.mean((a.y - b.y) ** 2) < 0.01 * a.y.var()


@pytest.mark.parametrize("names", ["Index,D12,E12,CRSP_SPvw", "price,d12,e12,ret"])
def test_goyal_preset(tmp_path, names):
    path = tmp_path / "goyal.csv"
    rest = "4,8,0.1,0.02,0.7,9,2,13,17,30,0.3,0.4,0.5,41"
    path.write_text(
        f"yyyymm,{names},Rfree,b/m,lty,tbl,AAA,BAA,ltr,infl,ntis,svar,corpr\n"
        f"192612,50,{rest}\n192701,100,{rest}\n"
    )
    data = load_dataset([str(path)], preset=PRESETS["goyal"], start="1927")
    logs = {"DE": 4 / 8, "DP": 4 / 100, "DY": 4 / 50, "EP": 8 / 100}
    expected = {"BM": 0.7} | {name: math.log(ratio) for name, ratio in logs.items()}
    expected |= {"DFR": 11, "DFY": 4, "INFL": 0.3, "LTR": 30, "LTY": 9, "NTIS": 0.4}
    expected |= {"SVAR": 0.5, "TBL": 2, "TMS": 7}
    assert data.predictors == tuple(expected)
    assert {name: data.sample(name).x[0] for name in expected} == pytest.approx(expected)
    assert data.sample("BM").y == pytest.approx([math.log(1.1 / 1.02)])


@needs_data
def test_read_data_takes_the_preset():
    path = DATA / "PredictorData2018.xlsx"
    raw, frame = read_data(path), read_data(path, preset="goyal")
    assert list(frame.columns) == ["premium", *PRESETS["goyal"].predictors]
    assert frame.DY["2000-02"] == pytest.approx(math.log(raw.D12["2000-02"] / raw.Index["2000-01"]))


def test_a_preset_says_which_series_it_cannot_build(tmp_path):
    (path := tmp_path / "g.csv").write_text("yyyymm,BAA,AAA\n200001,8,7\n200002,9,7\n")
    with pytest.warns(AsymdistWarning, match="Left out") as caught:
        assert read_data(path, preset="goyal").to_dict("list") == {"DFY": [1, 2]}
    assert len(caught) == 14
    with pytest.raises(InputError, match="preset"):
        read_data(path, preset="welch")
