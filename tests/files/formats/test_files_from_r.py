"""Files that R itself writes, by workspaces.R."""

import shutil
import struct
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

MONTHS = tuple(pd.period_range("2001-01", periods=24, freq="M").astype(str))
SQUARES = [i * i for i in range(1, 25)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    check = ["Rscript", "-e", "stopifnot(nzchar(system.file(package = 'xts')))"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        pytest.skip("R, with its packages zoo and xts, is not installed")
    folder = tmp_path_factory.mktemp("r")
    subprocess.run(["Rscript", Path(__file__).with_name("workspaces.R")], cwd=folder, check=True)
    return folder


def sample(path, y="y", x="x"):
    return load_dataset([str(path)], y=y, x=[f"v={x}"]).sample("v")


@pytest.mark.parametrize(
    "name",
    [
        *("clutter", "clutter-text", "clutter-old", "many", "hexadecimal", "native"),
        *("posixlt", "posixlt-overflow", "gmt+1", "gmt-9", "est", "yearmon"),
        *("row-numbers", "named", "zoo-posixlt", "zoo-and-xts", "scaled"),
    ],
)
def test_the_same_data_come_back(folder, name):
    found = sample(folder / name)
    assert found.dates == MONTHS
    assert (found.y.tolist(), found.x.tolist()) == ([i + 0.5 for i in range(1, 25)], SQUARES)


def test_what_is_passed_over_is_named(folder):
    assert "but not a_fit, b_fit, empty" in read_data(folder / "clutter").attrs["notes"][0]
    with pytest.raises(InputError, match=r"only fit\. Load it in R.*saveRDS"):
        read_data(folder / "fit-alone")


@pytest.mark.parametrize(
    ("name", "x"), [("scaled", "z"), ("scaled", "w"), ("scaled", "m.x"), ("scaled-loose", "z")]
)
def test_a_scaled_column_has_its_own_name(folder, name, x):
    found = sample(folder / name, "x", x)
    assert (found.y.tolist(), found.x.tolist()) == (SQUARES, [(i - 1) / 2 for i in SQUARES])


def test_a_column_answers_to_its_label(folder):
    assert sample(folder / "scaled", "Excess réturn").y_name == "y"


@pytest.mark.parametrize(
    "name",
    [
        *(f"ts-{per_year}-{year}" for per_year in (1, 7, 12, 252, 365.25) for year in (1, 2000)),
        *("zoo-counts", "zoo-fractions", "zoo-fortnights", "xts-hours", "ts-and-mts"),
        "ts-midyear",
    ],
)
def test_series_meet_at_equal_times(folder, name):
    found = sample(folder / name)
    assert found.y.tolist() == found.x.tolist() == list(range(3, 25))


def test_namesakes_in_lists_are_both_kept(folder):
    found = sample(folder / "namesakes", "all.a.y", "all.b.y")
    assert found.y.tolist() == found.x.tolist() == list(range(3, 25))


def test_falling_dates_in_another_object_are_not_ignored(folder):
    with pytest.raises(InputError, match="those of 'when' run newest first"):
        sample(folder / "dates-apart")


def test_a_damaged_span_takes_no_memory(folder, tmp_path):
    content = (folder / "weekly").read_bytes()
    (tmp_path / "a").write_bytes(content.replace(struct.pack(">d", 5), struct.pack(">d", -1e15)))
    with pytest.raises(InputError, match="without a data frame"):
        read_data(tmp_path / "a")


def test_series_of_two_frequencies_are_not_paired(folder):
    with pytest.raises(InputError, match=r"' is in the sheet .* cannot be matched"):
        sample(folder / "two-frequencies", "y", "x")
