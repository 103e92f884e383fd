"""Wide tables, in which dates run across the top and each row is a series."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, CellGrid, Doubt, Row, counted, listed, spelled
from asymdist.files.cells.names import Directory, Name, column_names, distinct, folded, tidy
from asymdist.files.cells.numerals import Fault, numeral
from asymdist.files.dates.spellings import is_value, months_spanned, readings
from asymdist.files.dates.timeline import FREQUENCIES
from asymdist.files.tabular.body import Body, misshapen
from asymdist.files.tabular.dates_across import FEWEST_DATES, find_dates_across, without_flag
from asymdist.files.tabular.hints import Conditions, where_flags
from asymdist.files.tabular.panel import chosen_units

_FREQUENCY = "frequency"
_EUROSTAT_KEY = re.compile(r"(.+)\\time(_period)?", re.IGNORECASE)
_NAMING = re.compile(r"(.* )?(name|label|country)")


@dataclass(frozen=True)
class Wide:
    """A wide table turned on its side, with the dates in the first column of ``body``.

    ``keys`` names what conditions can be put on.
    """

    body: Body
    keys: Sequence[Name]
    header: int
    notes: Sequence[str]


def read_wide(grid: CellGrid, where: Conditions) -> Wide | None:
    """Turn a wide table on its side, keeping the rows that meet the conditions; else ``None``."""
    if not (found := find_dates_across(grid)):
        return None
    top, header, dated = found
    notes: list[str] = []
    lines = [i for i in range(top + 1, len(grid.rows)) if any(cell != "" for cell in grid.rows[i])]
    if again := [i for i in lines if _repeats_dates(grid.rows[i], grid.rows[top], dated)]:
        lines = lines[: lines.index(again[0])]
        notes.append(f"left out the second table, which starts in {grid.place(again[0])}")
    between = (spelled(header[i]) for i in sorted({*range(dated[0], dated[-1])} - {*dated}))
    if odd := [text for text in between if re.search(r"\d", text)]:
        notes.append(Doubt(f"left out the columns {listed(odd, 5)}, which are not dates"))
    faults = _faults(grid, lines, len(header))
    rows = [grid.rows[i] + [""] * (len(header) - len(grid.rows[i])) for i in lines]
    labels, whole_keys = _labels(grid, header, dated, rows)
    chosen = sorted(itertools.chain(*chosen_units(labels, where).values()))
    values = {row: [rows[row][i] for i in dated] for row in chosen}
    if whole_keys:
        bare = {row: list(map(without_flag, cells)) for row, cells in values.items()}
        notes += ["ignored the letters that flag some values"] if bare != values else []
        values = bare
    filled = [row for row in chosen if any(map(_is_number, values[row]))]
    if not filled:
        raise InputError(
            f"{grid.source} has dates across the top, but no values in the "
            f"{'chosen ' if where else ''}rows below them. Give rows that hold the series."
        )
    if empty := [str(grid.numbers[lines[row]]) for row in sorted({*chosen} - {*filled})]:
        notes.append(
            f"left out {counted(len(empty), grid.unit)} without values ({listed(empty, 5)})"
        )
    dates = [header[i] for i in dated]
    has_frequency = _FREQUENCY in Directory(labels.names)
    asked = next((own for name, own in where.items() if folded(name) == _FREQUENCY), ())
    asked = () if has_frequency else asked
    kept = _one_frequency(grid.source, dates, [values[row] for row in filled], asked)
    names = _series_names(labels.with_rows(filled))
    if whole_keys:
        names = [n.renamed(n.text, whole_keys[row]) for n, row in zip(names, filled, strict=True)]
    body = Body(
        grid,
        [Name("date"), *names],
        [[cells[i] for i in kept] for cells in (dates, *(values[row] for row in filled))],
        [dated[i] + 1 for i in kept],
        "column",
        bad_columns={
            n.text: faults[row] for n, row in zip(names, filled, strict=True) if row in faults
        },
    )
    keys = [*labels.names, *([] if has_frequency else [Name(_FREQUENCY)])]
    return Wide(body, keys, top, notes)


def _is_number(cell: Cell) -> bool:
    return cell != "" and numeral(cell) is not None


def _repeats_dates(row: Row, header: Row, dated: Sequence[int]) -> bool:
    """Whether a row is the header of a further table."""
    if row == header:
        return True
    cells = [row[i] for i in dated[:12] if i < len(row) and row[i] != ""]
    if len(cells) < FEWEST_DATES or not dated[0] or row[: dated[0]] != header[: dated[0]]:
        return False
    return all(map(readings, cells))


def _faults(grid: CellGrid, lines: Sequence[int], width: int) -> dict[int, Fault]:
    """Find the lines with a separator too many or too few, which would move a series in time."""
    rows = [grid.rows[i] for i in lines]
    found = misshapen(grid, rows, width) if rows else {}
    usual, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
    if grid.separator is not None and 2 * count > len(rows):
        for i in (i for i, row in enumerate(rows) if len(row) > max(usual, width)):
            found[i] = (
                f"the line has {len(rows[i])} cells, but the others have {usual}",
                "Put quotes round any name that contains the separator",
            )
    return {i: (f"in {grid.place(lines[i])}, {cause}", fix) for i, (cause, fix) in found.items()}


def _labels(
    grid: CellGrid, header: Row, dated: list[int], rows: Sequence[Row]
) -> tuple[Body, list[str]]:
    """The columns that describe each series, and each whole key if the file is Eurostat's."""
    names = column_names([[spelled(cell) for cell in header]], 0, len(header))
    named = [i for i in range(len(header)) if i < dated[0] or (i > dated[-1] and header[i] != "")]
    columns: list[tuple[Name, Sequence[Cell]]]
    columns = [(names[i], [row[i] for row in rows]) for i in named]
    if dated[0] > 1:  # a printed table gives the outer label once for its group of rows
        outer = list(columns[0][1])
        for i, row in enumerate(rows):
            if i and outer[i] == "" and any(map(_is_number, row[dated[0] :])):
                outer[i] = outer[i - 1]
        columns[0] = names[0], outer
    keys = [_EUROSTAT_KEY.fullmatch(name.text) for name, _ in columns]
    parts: list[list[str]] = []
    for at, key in enumerate(keys):
        if key:  # as in freq,unit,geo\TIME_PERIOD
            parts = [spelled(cell).split(",") for cell in columns[at][1]]
            columns[at : at + 1] = [
                (Name(tidy(name)), [own[k].strip() if k < len(own) else "" for own in parts])
                for k, name in enumerate(key[1].split(","))
            ]
            break
    names, cells = [name for name, _ in columns], [own for _, own in columns]
    return Body(grid, names, cells, range(len(rows)), grid.unit), list(map(",".join, parts))


def _one_frequency(
    source: str, dates: Sequence[Cell], series: Sequence[Sequence[Cell]], asked: Sequence[str]
) -> list[int]:
    """The positions of the dates of one frequency, where years, quarters or months stand together.

    The frequency is the one ``asked`` for, or else the only one that has values.
    """
    lengths = [months_spanned(date) for date in dates]
    if -1 in lengths and not asked:
        return list(range(len(dates)))
    groups: dict[str, list[int]] = {}
    for i, length in enumerate(lengths):
        name = next((f.name for f in FREQUENCIES if f.months == length), "other")
        groups.setdefault(name, []).append(i)
    filled = [
        name for name, at in groups.items() if any(_is_number(s[i]) for s in series for i in at)
    ]
    chosen = [folded(name) for name in asked] or filled
    if len(chosen) != 1 or chosen[0] not in filled:
        raise InputError(
            f"{source} has {' and '.join(filled)} values. Give "
            f"{where_flags([(_FREQUENCY, filled[-1])])} or the like to choose one frequency."
        )
    return groups[chosen[0]]


def _series_names(labels: Body) -> list[Name]:
    """Name each row by the fewest labels that tell it from the others.

    A row also answers to each of its labels, and to the like combinations of other columns.
    """
    columns = [[tidy(spelled(cell)) for cell in cells] for cells in labels.columns]
    # Names come first, then codes, then numbers.
    is_code = [not _NAMING.fullmatch(folded(name.text)) for name in labels.names]
    order = sorted(range(len(columns)), key=lambda i: (any(map(is_value, columns[i])), is_code[i]))
    order = [i for i in order if any(columns[i])]

    def count(keys: Sequence[int]) -> int:
        return len(set(zip(*(columns[i] for i in keys), strict=True)))

    if not order:
        return [Name(f"series{row + 1}") for row in range(len(labels.numbers))]
    keys: list[int] = []
    distinct_rows = count(order)
    while count(keys) < distinct_rows:
        keys.append(max(order, key=lambda i: count([*keys, i])))
    alike = {k: [i for i in order if count([i]) == count([i, k]) == count([k])][:3] for k in keys}
    keys.sort(key=lambda k: min(alike[k]))
    choices = list(itertools.islice(itertools.product(*(alike[k] for k in keys)), 9))
    texts, aliases = [], []
    for row in zip(*columns, strict=True):
        texts.append(".".join(filter(None, (row[i] for i in keys))) or "unnamed")
        single = (row[i] for i in order if len(row[i]) < 200 and not _is_number(row[i]))
        aliases.append((*single, *(".".join(row[i] for i in own) for own in choices)))
    return [
        Name(name, (text, *filter(None, own)))
        for name, text, own in zip(distinct(texts), texts, aliases, strict=True)
    ]
