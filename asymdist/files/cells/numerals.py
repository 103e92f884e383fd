"""Read numbers as people write them, and find a column's decimal mark."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from asymdist.files.cells.codes import CRSP_LETTERS, blank_codes
from asymdist.files.cells.grid import Cell, quoted

POINT, COMMA = ".", ","
MARK_NAMES = {POINT: "point", COMMA: "comma"}

_MISSING = re.compile(
    r"|\.+|-+|\?|:|\.[a-z]|[-+]?nan|nat|<na>|n[./]?[ad]\.?|null|none|nil|missing|\\n"
    r"|#n/?a.*|#nv|#(div/0|value|num|ref|null)!|\$\$er.*|no data",
    re.IGNORECASE,
)
_WORDS = {"inf": math.inf, "infinity": math.inf, "\u221e": math.inf, "true": 1.0, "false": 0.0}
_DECORATION = re.compile(
    r"^'|^=(?=\")|\"|(US|R)?[$\u20ac\u00a3\u00a5\u20b9]|\b(USD|EUR|GBP|CHF)\b"
    r"|\([PR]\)$"  # preliminary or revised
)
_SIMPLE = re.compile(r"[-+]?(0?\.\d+|\d+\.(\d{1,2}|\d{4,}))([eE][-+]?\d+)?")
_POWERS = {
    word: power
    for words, power in (
        ("k tsd 千 천", 3),
        ("万 萬 만", 4),
        ("m mm mn mln mio 百万 百萬 백만", 6),
        ("亿 億 억", 8),
        ("b bn bln mrd 十亿 十億 십억", 9),
        ("t tn trn 万亿 兆 조", 12),
    )
    for word in words.split()
}
_SUFFIX = re.compile(rf"(?<=\d) ?({'|'.join(_POWERS)})\.?(?=\)?$)", re.IGNORECASE)
_SURELY_SCALED = re.compile(r"\d[.,]\d|\d ?[kK万萬亿億만억]")  # 3M alone may be three months
_FORMS = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[{other} '])(\d\d(?P=group))*"
        rf"\d{{3}}((?P=group)\d{{3}})*)([{mark}](?P<part>\d*))?([eEdD](?P<power>[-+]?\d{{1,4}}))?"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}


Fault: TypeAlias = tuple[str, str]  # what is wrong with a cell, and what to do about it


class Numeral(NamedTuple):
    """A cell's value under each decimal mark, or None where that mark cannot read it."""

    point: float | None
    comma: float | None
    percent: bool = False


@dataclass(frozen=True)
class Numbers:
    """A column's values, with NaN for each cell that is missing or has a fault."""

    values: NDArray[np.float64]
    faults: dict[int, Fault]
    remarks: tuple[str, ...] = ()


def are_numbers(cells: Sequence[Cell]) -> bool:
    """Whether numbers make up at least half of what a column holds."""
    probe = [cell for cell in cells[:: len(cells) // 100 + 1] if not is_missing(cell)]
    if len(probe) < 20:  # a sparse column
        probe = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(found is not None for found in _numerals(probe)) >= len(probe)


def magnitudes(cells: Sequence[Cell]) -> NDArray[np.float64]:
    """The cells' values under whichever decimal mark reads each, and NaN for the other cells."""
    found = map(numeral, cells)
    return np.array([n and (n.comma if n.point is None else n.point) for n in found], dtype=float)


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty or holds a usual word for a missing value."""
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def numeral(cell: Cell, is_scaled: bool = False) -> Numeral | None:
    """Read one cell, or return None if it is no number.

    A whole number with a suffix, such as 3M, counts only in a column that ``is_scaled``.

    >>> numeral("1,234")
    Numeral(point=1234.0, comma=1.234, percent=False)
    """
    if not isinstance(cell, str):
        return Numeral(cell, cell) if isinstance(cell, float) else None
    if len(cell) > 100:
        return None
    if _SIMPLE.fullmatch(cell):
        return Numeral(float(cell), None)
    text = _DECORATION.sub("", cell).strip()
    percent = text.count("%") == 1 and "%" in (text[0], text.rstrip(")")[-1])
    text = text.replace("%", "").strip() if percent else text
    sign, power = 1.0, -2 * percent
    suffix = None if text[-1:].isdigit() else _SUFFIX.search(text)
    if suffix and (is_scaled or re.search(r"\d[.,]\d", text)):
        text, power = _SUFFIX.sub("", text), power + _POWERS[suffix[1].casefold()]
    if text.startswith("(") and text.endswith(")"):
        sign, text = -1.0, text[1:-1]
    elif text.startswith(("-", "+")):
        sign, text = (-1.0 if text[0] == "-" else 1.0), text[1:]
    elif text.endswith("-"):
        sign, text = -1.0, text[:-1]
    text = text.strip()
    if (word := _WORDS.get(text.lower())) is not None:
        return Numeral(sign * word, sign * word)
    point, comma = (_value(text, mark, sign, power) for mark in (POINT, COMMA))
    return None if point is None and comma is None else Numeral(point, comma, percent)


def marks_shown(numerals: Iterable[Numeral | None]) -> Counter[str]:
    """Count the cells that only one decimal mark can read."""
    return Counter(
        POINT if found.comma is None else COMMA
        for found in numerals
        if found and (found.point is None or found.comma is None)
    )


def read_numbers(
    cells: Sequence[Cell], *, decimal: str | None, elsewhere: Counter[str], separator: str | None
) -> Numbers:
    """Read a column of cells as numbers.

    The decimal mark is ``decimal`` if given, else the mark that the column shows, else the mark
    that the rest of the file shows (``elsewhere``).
    """
    numerals = _numerals(cells)
    mark = decimal or _mark(numerals, elsewhere, separator)
    values = np.full(len(cells), np.nan)
    faults: dict[int, Fault] = {}
    codes: dict[str, None] = {}
    for row, (cell, found) in enumerate(zip(cells, numerals, strict=True)):
        if found is None:
            if not is_missing(cell) and cell not in CRSP_LETTERS:
                faults[row] = f"{quoted(cell)} is not a number", "Correct or empty the cell"
            elif cell:
                codes[quoted(cell)] = None
        elif mark is None and found.point != found.comma:
            faults[row] = (
                f"{quoted(cell)} could be {found.point:.15g} or {found.comma:.15g}",
                "Give --decimal point or --decimal comma",
            )
        elif (value := found.comma if mark == COMMA else found.point) is None:
            faults[row] = (
                f"{quoted(cell)} is not a number with a decimal {MARK_NAMES[mark or POINT]}",
                "Use one decimal mark throughout the column",
            )
        else:
            values[row] = value
    remarks = [f"{code} read as missing" for code in codes]
    if mark == COMMA and any(found and found.point != found.comma for found in numerals):
        remarks.insert(0, "decimal comma")
    elif any(found and "," in str(cell) for cell, found in zip(cells, numerals, strict=True)):
        remarks.insert(0, "commas read as thousands marks")
    remarks += blank_codes(values)
    if scaled := [row for row in _suffixed(cells) if not np.isnan(values[row])]:
        example = f"{quoted(cells[scaled[0]])} is {values[scaled[0]]:,.15g}"
        remarks.append(f"suffixes read as multiples, so {example}")
    signed = np.array([bool(found and found.percent) for found in numerals], dtype=bool)
    if signed.any():
        remarks.append("percentages divided by 100")
        bare = ~signed & (np.nan_to_num(values) != 0)
        for row in np.flatnonzero(bare if bare.sum() <= signed.sum() else signed).tolist():
            faults[row] = (
                f"{quoted(cells[row])} is in a column where only some numbers have a percent sign",
                "Write all of them with the sign, or none",
            )
            values[row] = np.nan
    return Numbers(values, faults, tuple(remarks))


def _suffixed(cells: Sequence[Cell]) -> list[int]:
    """The rows whose cells end in a suffix such as M."""
    texts = ((row, cell) for row, cell in enumerate(cells) if isinstance(cell, str))
    return [row for row, text in texts if not text[-1:].isdigit() and _SUFFIX.search(text)]


def _numerals(cells: Sequence[Cell]) -> list[Numeral | None]:
    """Read a column's cells, with their suffixes if any cell shows that these are multiples."""
    texts = (str(cells[row]) for row in _suffixed(cells))
    is_scaled = any(_SURELY_SCALED.search(text) and numeral(text, True) for text in texts)
    return [numeral(cell, is_scaled) for cell in cells]


def _value(text: str, mark: str, sign: float, power: int) -> float | None:
    match = _FORMS[mark].fullmatch(text)
    if not match or not (match["whole"] or match["part"]):
        return None
    whole = match["whole"].replace(match["group"] or " ", "")
    power += int(match["power"] or 0)
    return sign * float(f"{whole}.{match['part'] or 0}e{power}")


def _mark(
    numerals: Sequence[Numeral | None], elsewhere: Counter[str], separator: str | None
) -> str | None:
    """A column's decimal mark, or ``None`` if the numbers leave it in doubt."""
    if shown := marks_shown(numerals):
        return shown.most_common(1)[0][0]
    if elsewhere:
        mark, count = elsewhere.most_common(1)[0]
        return mark if count >= 0.95 * elsewhere.total() else None
    # Only whole numbers and the likes of 1.234 or 1,234 are left. A point is taken at its
    # word, unless semicolons or neighbours such as 987 suggest that it groups thousands.
    pairs = [(found.point or 0.0, found.comma or 0.0) for found in numerals if found]
    has_commas = any(abs(point) > abs(comma) for point, comma in pairs)
    has_hundreds = any(point == comma and 100 <= abs(point) < 1000 for point, comma in pairs)
    is_doubtful = separator == ";" or (has_hundreds and separator != COMMA)
    return None if has_commas or is_doubtful else POINT
