"""The rules of docs/development.md: how files are named, and how a part is added."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

from asymdist.inference.methods.registry import METHODS

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "asymdist").rglob("*.py"))


def test_no_two_files_differ_by_an_s():
    stems = {path.stem for path in SOURCES}
    assert not {stem for stem in stems if f"{stem}s" in stems}


def test_nothing_branches_on_the_name_of_a_method():
    names = "|".join(name for name in METHODS if name != "stationary")  # also an alternative
    branch = re.compile(rf'(==|!=| in) [(\[{{]?"({names})"|"({names})" (==|!=|in |not in )')
    assert [path.name for path in SOURCES if branch.search(path.read_text())] == []


@pytest.mark.slow
def test_the_manuals_law_and_method_are_each_a_file_and_a_line(tmp_path):
    shutil.copytree(ROOT / "asymdist", tmp_path / "asymdist")
    shutil.copytree(ROOT / "tables", tmp_path / "tables")
    page = (ROOT / "docs" / "development.md").read_text()
    for name, code in re.findall(r"^```py\n# (\S+)\n(.*?)^```", page, re.M | re.S):
        (tmp_path / name).write_text(code)
    for name, last, line, home in [
        ("statistics", "kpss.KPSS,", "PEAK,", "catalogue.peak"),
        ("inference/methods", "    SizeAdjusted,", "Cautious,", "cautious"),
    ]:
        registry = tmp_path / "asymdist" / name / "registry.py"
        text = registry.read_text().replace(last, last + line)
        added = f"from asymdist.{name.replace('/', '.')}.{home} import {line[:-1]}\n"
        registry.write_text(text.replace("from asymdist", added + "from asymdist", 1))

    def run(line):
        command = [sys.executable, "-m", "asymdist", *line.split(), "--out", "out.csv"]
        subprocess.run(command, cwd=tmp_path, check=True)
        return pd.read_csv(tmp_path / "out.csv")

    # The maxima of a motion and of its bridge are half-normal and Rayleigh.
    found = run("critical peak --param weight=0,1 --level 0.05 --reps 30000")
    expected = [stats.halfnorm.isf(0.05), stats.rayleigh(scale=0.5).isf(0.05)]
    assert ((found["quantile"] - expected).abs() < 4 * found.se).all()
    halved = run("montecarlo --method cautious --level 0.2 --reps 100")
    assert list(halved.rate) == list(
        run("montecarlo --method stationary --level 0.1 --reps 100").rate
    )
