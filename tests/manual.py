"""The manual's examples: where they are, the files that they name, and what they should print."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```\n", re.M | re.S)
MEASURED = re.compile(r"(-?[\d.]+) ±([\d.]+)")


def blocks(page):
    """The language and the text of each fenced block."""
    return FENCE.findall(page.read_text("utf-8"))


def is_printed(shown, printed):
    """Whether each line is among those printed. A number may differ by four of its errors."""

    def agrees(ours, theirs):
        if MEASURED.sub("±", ours).split() != MEASURED.sub("±", theirs).split():
            return False
        pairs = (np.array(MEASURED.findall(line), float) for line in (ours, theirs))
        return all(
            abs(a - b) <= 4 * math.hypot(a_se, b_se)
            for (a, a_se), (b, b_se) in zip(*pairs, strict=True)
        )

    return all(
        any(agrees(line, other) for other in printed.splitlines()) for line in shown.splitlines()
    )


def furnish(folder, text):
    """Write those of the readers' own files that a page names: made-up numbers, in real layouts."""
    for name, write in FILES.items():
        if name in text:
            write(folder / name)


def _series(names, index):
    shocks = np.random.default_rng(0).standard_normal((len(index), len(names)))
    return pd.DataFrame(np.exp(lfilter([0.05], [1, -0.9], shocks, axis=0)), index, names)


def _world_bank(path):
    codes = pd.MultiIndex.from_product(
        [["FRA", "ITA"], ["NY.GDP.MKTP.KD.ZG", "FP.CPI.TOTL.ZG"]],
        names=["Country Code", "Indicator Code"],
    )
    _series(codes, range(1960, 2020)).T.to_csv(path)


def _oecd(path):
    units = pd.MultiIndex.from_product(
        [["FRA", "ITA"], ["CPI", "IRLT"]], names=["REF_AREA", "MEASURE"]
    )
    months = pd.period_range("2000-01", "2009-12", freq="M", name="TIME_PERIOD")
    _series(units, months).unstack().rename("OBS_VALUE").to_csv(path)


def _plain(path):
    months = pd.period_range("2000-01", "2009-12", freq="M", name="month")
    _series(["ret", "rf", "D12", "Index", "tbl"], months).to_csv(path)


def _goyal(path):
    names = "Index D12 E12 b/m tbl AAA BAA lty ntis Rfree infl ltr corpr svar CRSP_SPvw"
    months = pd.period_range("1926-01", "2018-12", freq="M").strftime("%Y%m").astype(int)
    _series(names.split(), months.rename("yyyymm")).to_excel(path, sheet_name="Monthly")


FILES = {
    "wdi.csv": _world_bank,
    "oecd.csv": _oecd,
    "data.csv": _plain,
    "PredictorData2018.xlsx": _goyal,
}
