"""One dataset, written in random mixes of layouts, dates, codes and formats, reads back whole."""

import csv
import datetime
import gzip
import importlib.util
import itertools
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

from asymdist.files.load import load_dataset

PERIODS = {
    "M": pd.period_range("1998-01", periods=30, freq="M"),
    "Q": pd.period_range("1998Q1", periods=30, freq="Q"),
    "Y": pd.period_range("1985", periods=30, freq="Y"),
}
Y, X = np.random.default_rng(14).normal(0, 0.1, (2, 30)).round(4)
SPANS = {"ret": range(2, 30), "dp": range(27)}
VALUES = {"ret": Y.tolist(), "dp": X.tolist()}
MISSING = ["", "NA", "..", ":", "#N/A N/A", -99.99, -66.0, "C"]
SPELLINGS = [
    str,
    lambda period: period.end_time.date(),
    lambda period: period.end_time.strftime("%d/%m/%Y"),
    lambda period: period.start_time.strftime("%d%b%Y"),
    lambda period: period.end_time.strftime("%Y%m%d"),
    lambda period: str(period.start_time.tz_localize("Europe/Berlin").tz_convert("UTC")),
]
DAY_NUMBERS = [
    lambda period: (period.end_time.date() - datetime.date(1899, 12, 30)).days,
    lambda period: (period.end_time.date() - datetime.date(1960, 1, 1)).days,
]


class Writer:
    """Each layout returns its rows, and the conditions that pick the data out of them."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.periods = PERIODS[self.random.choice("MQY")]
        self.missing = self.random.choice(MISSING)
        self.is_typed = self.random.random() < 0.2 and importlib.util.find_spec("pyarrow")
        self.is_workbook = self.random.random() < 0.25
        self.spellings = SPELLINGS + DAY_NUMBERS[: 1 if self.is_workbook else 2]

    def ordered(self, rows):
        return list(rows)[:: self.random.choice([1, -1])]

    def cell(self, name, i):
        return VALUES[name][i] if i in SPANS[name] else self.missing

    def dating(self):
        """The names of the columns of dates, and the cells for a period."""
        if self.periods.freqstr[0] != "Y" and self.random.random() < 0.25:
            form = "M%m" if self.periods.freqstr[0] == "M" else "Q0%q"
            return ["Year", "Period"], lambda i: [
                self.periods[i].year,
                self.periods[i].strftime(form),
            ]
        spell = self.random.choice(self.spellings)
        return ["Date"], lambda i: [spell(self.periods[i])]

    def long(self):
        names, dates = self.dating()
        rows = [
            [*dates(i), self.cell("ret", i), self.cell("dp", i)] for i in self.ordered(range(30))
        ]
        if len(names) == 1 and not self.is_typed and self.random.random() < 0.5:
            properties = [["Unit", "a", "b"], ["Decimals", 4, 4], ["Source", "c", "d"]]
            return [["", "ret", "dp"], *properties, *rows], None
        return [[*names, "ret", "dp"], *rows], None

    def own_dates(self):
        blocks = []
        for name in VALUES:
            spell = self.random.choice(self.spellings)
            rows = [[spell(self.periods[i]), VALUES[name][i]] for i in self.ordered(SPANS[name])]
            blocks.append([[f"date_{name}" if self.is_typed else "Date", name], *rows])
        gap = [] if self.is_typed else self.random.choice([[], [""]])
        return [[*a, *gap, *b] for a, b in itertools.zip_longest(*blocks, fillvalue=["", ""])], None

    def panel(self):
        names, dates = self.dating()
        pairs = sorted(itertools.product(["Aland", "Bland", "Cland"], range(30)), key=self.key())
        rows = [
            [unit, *dates(i), *(self.cell(n, i) if unit == "Bland" else 0.25 for n in VALUES)]
            for unit, i in pairs
        ]
        return [["country", *names, *VALUES], *rows], {"country": "Bland"}

    def stacked(self):
        names, dates = self.dating()
        pairs = sorted(((name, i) for name in VALUES for i in SPANS[name]), key=self.key())
        rows = [[name, *dates(i), VALUES[name][i]] for name, i in pairs]
        return [["series", *names, "value"], *rows], {"series": list(VALUES)}

    def wide(self):
        spell, order = self.random.choice(SPELLINGS), self.ordered(range(30))
        rows = [["Country", "Series", *(spell(self.periods[i]) for i in order)]]
        for name in VALUES:
            rows.append(["Aland", name, *[0.25] * 30])
            rows.append(["Bland", name, *(self.cell(name, i) for i in order)])
        return rows, ["Country=Bland"]

    def key(self):
        return self.random.choice([lambda pair: pair, lambda pair: pair[::-1]])

    def save(self, rows, path):
        if self.is_typed:
            cells = [[str(cell) for cell in row] for row in rows]
            pd.DataFrame(cells[1:], columns=cells[0]).to_parquet(path)
            return
        title = self.random.choice(
            [[], [["Invented data"], [], ["Last updated", "2021-01-05"], []]]
        )
        rows = title + rows + self.random.choice([[], [[], ["Source: nobody"]]])
        if self.is_workbook:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(path)
            return
        separator, mark = self.random.choice([",.", ";,", "\t.", "\t,", "|."])
        rows = [[str(c).replace(".", mark) if isinstance(c, float) else c for c in r] for r in rows]
        encoding = self.random.choice(["utf-8", "utf-8-sig", "utf-16"])
        quoting = self.random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        with self.random.choice([open, gzip.open])(
            path, "wt", encoding=encoding, newline=""
        ) as file:
            csv.writer(file, delimiter=separator, quoting=quoting).writerows(rows)


@pytest.mark.parametrize("layout", ["long", "own_dates", "panel", "stacked", "wide"])
@pytest.mark.parametrize("seed", range(30))
def test_the_same_numbers_come_back(tmp_path, layout, seed):
    writer = Writer(f"{layout}{seed}")
    rows, where = getattr(writer, layout)()
    writer.save(rows, tmp_path / "data")
    sample = load_dataset([str(tmp_path / "data")], y="ret", x=["x=dp"], where=where).sample("x")
    assert sample.dates == tuple(writer.periods[2:27].astype(str))
    np.testing.assert_array_equal([sample.y, sample.x], [Y[2:27], X[2:27]])
