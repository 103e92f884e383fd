"""The files in data/, each of which stands for a kind that is easily misread."""

import io
import os
import types
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from asymdist.cli.main import main
from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

DATA = Path(__file__).parent / "data"


def load(folder, files, y, x, **options):
    paths = [str(DATA / folder / file) for file in files.split()]
    return load_dataset(paths, y=y, x=[x], **options)


@pytest.mark.parametrize(
    ("folder", "files", "y", "x", "nobs", "notice"),
    [
        ("own-date-columns", "data.csv", "ret", "yield", 47, "each on its own dates"),
        ("utc-month-shift", "y.csv x.csv", "y", "x", 59, "midnights of another time zone"),
        ("crsp-missing-codes", "data.csv", "RET", "x", 57, "-66 read as missing"),
        ("excel-half-swapped-dates", "data.xlsx", "y", "x", 260, "swapped day and month"),
    ],
)
def test_as_the_control(folder, files, y, x, nobs, notice):
    data = load(folder, files, y, x)
    found, control = data.sample(x), load(folder, "control.csv", y, x).sample(x)
    assert found.dates == control.dates
    assert len(found.dates) - 1 == nobs
    np.testing.assert_array_equal([found.y, found.x], [control.y, control.x])
    assert notice in " ".join(data.notes)


@pytest.mark.parametrize(
    ("folder", "file", "y", "x", "nobs", "span", "first"),
    [
        ("stata-day-numbers", "data.dta", "y", "x", 59, "2001-01 2005-12", (3.42, -0.65)),
        ("stata-weekly", "data.dta", "y", "x", 519, "2001-01-01 2010-12-24", (-3.45, -0.65)),
        (
            *("bundesbank-header", "data.csv", "diff(BBXX1.M.ABC)", "BBXX1.M.ABC"),
            *(58, "2001-02 2005-12", (-0.18, -0.83)),
        ),
        (
            "bls-year-period",
            "data.csv",
            "diff(Value)",
            "Value",
            58,
            "2001-02 2005-12",
            (-0.18, -0.83),
        ),
        ("wide-world-bank", "data.csv", "Aland", "Bland", 39, "1980 2019", (3.35, 1.77)),
    ],
)
def test_dates_and_values(folder, file, y, x, nobs, span, first):
    sample = load(folder, file, y, x).sample(x)
    assert len(sample.dates) - 1 == nobs
    assert f"{sample.dates[0]} {sample.dates[-1]}" == span
    assert (sample.y[0], sample.x[0]) == pytest.approx(first)


def test_a_second_table_under_one_column():
    frame = read_data(DATA / "french-momentum" / "data.csv")
    assert (list(frame), len(frame), frame["Mom"].iloc[-1]) == (["Mom"], 60, -4.36)


def test_a_panel():
    with pytest.raises(InputError, match=r"is a panel.*\(Aland, Bland\).*--where country=Aland"):
        load("panel-long", "data.csv", "ret", "dp")
    sample = load("panel-long", "data.csv", "ret", "dp", where=["country=Aland"]).sample("dp")
    assert (len(sample.dates), sample.dates[0], sample.y[0], sample.x[0]) == (
        30,
        "1980",
        1.63,
        2.45,
    )


def test_r_data():
    sample = load("r-data", "data.rda", "y", "x").sample("x")
    assert (sample.y.tolist(), sample.x.tolist()) == ([i % 7 for i in range(60)], [*range(60)])


def test_a_stray_cell():
    with pytest.raises(InputError, match=r"row 90,002 and column 1,001\. Delete any stray cell"):
        read_data(DATA / "stray-cell" / "data.ods")


@pytest.mark.parametrize(
    ("folder", "flags", "slope"),
    [
        ("cjk-periods-newest-first", [], "-0.8885"),
        ("unix-newest-first", [], "-0.5890"),
        ("r-series-offset", ["--y", "y", "--x", "x"], "0.801"),
        ("cjk-quarters-wide", ["--y", "收益率", "--x", "利差"], "-0.5756"),
        ("era-dates", ["--y", "ret", "--x", "spread", "--from", "2019-04-15"], "-0.7786"),
        ("stacked-header", ["--y", "G", "--x", "SPB"], "-0.8062"),
        ("series-titles", ["--y", "Bond gain", "--x", "Policy gap"], "-0.8401"),
        ("volume-suffix", ["--y", "ret", "--x", "log(Volume)"], "-1.432"),
        ("json-records", [], "-0.7210"),
    ],
)
def test_the_slope_is_that_of_the_plain_file(cli, folder, flags, slope):
    flags, found = flags or ["--y", "ret", "--x", "spread"], []
    for path in sorted((DATA / folder).iterdir()):
        status, out, errors = cli("predictability --method ivx --format csv", path, *flags)
        assert status == 0, errors
        found.append(pd.read_csv(io.StringIO(out))["slope"].item())
    assert (
        found[0]
        == found[1]
        == pytest.approx(float(slope), abs=0.6 * 10 ** -len(slope.split(".")[1]))
    )


def test_an_expression_is_no_pattern_of_file_names_on_windows(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ret and spread").touch()
    path = str(DATA / "json-records" / "input.json")
    line = [
        "asymdist",
        "predictability",
        path,
        "--method",
        "ivx",
        "--y",
        "ret",
        "--x",
        "ret*spread",
    ]
    monkeypatch.setattr("sys.argv", line)
    monkeypatch.setattr("typer.core.os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert main() == 0
    assert "ret*spread" in capsys.readouterr().out
