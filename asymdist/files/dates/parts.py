"""Dates that are spread over a column of years and others of periods, months or days."""

import re
from collections.abc import Sequence

from asymdist.files.cells.grid import Cell, spelled
from asymdist.files.dates.spellings import readings

PARTS = {
    "year": re.compile(r"year|yr|yyyy|jahr|annee|ano|anno|年份?|년도?|연도"),
    "month": re.compile(r"month|mon?|mm|mth|monat|mois|mes|mese|月份?|월"),
    "quarter": re.compile(r"quarter|qtr|q|quartal|trimestre|季度?|四半期|분기"),
    "day": re.compile(r"day|dd|tag|jour|dia|日|일"),
    "period": re.compile(r"period[eo]?"),
    "half": re.compile(r"half.?year|semester|halbjahr"),
    "week": re.compile(r"week|wk|woche|kw|semaine"),
}
AVERAGE = "an average over several periods"
# Each set of columns, with what goes before a bare number in the last of them.
_SETS = {
    ("year", "month", "day"): "",
    ("year", "month"): "",
    ("year", "quarter"): "Q",
    ("year", "period"): "",
    ("year", "half"): "H",
    ("year", "week"): "W",
}
_WHOLE_YEAR = re.compile(r"M13|Q0?5|S0?3|A01|annual( av.*)?", re.IGNORECASE)  # as the BLS writes
_WHOLE_OR_HALF = re.compile(rf"S0[12]|{_WHOLE_YEAR.pattern}", re.IGNORECASE)


def joined_parts(
    keys: Sequence[str], columns: Sequence[Sequence[Cell]]
) -> tuple[tuple[int, ...], Sequence[Cell]] | None:
    """Join the parts of dates. Return the positions of their columns, and a text for each row.

    A row for a year or half-year among its months or quarters has the text ``AVERAGE``.
    """
    at = {part: i for part, name in PARTS.items() for i, k in enumerate(keys) if name.fullmatch(k)}
    for parts, letter in _SETS.items():
        if not all(part in at for part in parts):
            continue
        positions = tuple(at[part] for part in parts)
        years, *rest = ([spelled(c).removesuffix(".0") for c in columns[i]] for i in positions)
        if parts[1] in ("period", "half", "week") and len(set(years)) == len(years):
            continue  # one row a year, whatever the other column counts
        # Among months, the BLS also gives the averages of half-years.
        longer = _WHOLE_OR_HALF if "M01" in rest[0] else _WHOLE_YEAR
        if letter == "W" and "53" not in rest[0]:
            letter = "w"  # Stata's, if that calendar is the more regular
        cells, year = [], ""
        for own, *others in zip(years, *rest, strict=True):
            year = own or year  # a printed table names each year once
            within = "-".join(others)
            if longer.fullmatch(within):
                cells.append(AVERAGE)
            elif year and year in within:
                cells.append(within)
            elif letter and within:
                count = re.findall(r"\d+", within)  # as in Q1 or 1st quarter; or else it is Roman
                cells.append(f"{year}{letter}{count[0] if len(count) == 1 else f' {within}'}")
            else:
                cells.append(f"{year}-{within}" if within else own)
        probe = [cell for cell in cells if cell != AVERAGE][:50]
        if 2 * sum(bool(readings(cell)) for cell in probe) > len(probe):
            return positions, cells
    return None
