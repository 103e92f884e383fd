"""Panels, which stack the rows of several units: choosing a unit, or asking the user to choose."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, Doubt, counted, listed, quoted, spelled
from asymdist.files.cells.names import Directory, folded, tidy
from asymdist.files.cells.numerals import is_missing, numeral
from asymdist.files.dates.column import DateColumn
from asymdist.files.dates.order import is_clock_name
from asymdist.files.dates.spellings import is_value, readings
from asymdist.files.tabular.body import Body
from asymdist.files.tabular.hints import Conditions, where_flags

_UNIT_NAME = re.compile(
    r"(.*[ _.])?id|l?perm(no|co)|gvkey|n?cusip|isin|tic|ticker|symbol|firm|company|fund|entity"
    r"|country(.?(code|name))?|iso.?3?|geo|ref.area|location|region|state|series|key|variable"
)
_MOST_LISTED = 12


def with_units_repeated(body: Body) -> Body:
    """Fill down a first column that names each unit once, beside dates that start again."""
    if len(body.columns) < 3:
        return body
    units, dates, *rest = body.columns
    given = [cell for cell in units if cell != ""]
    if not 1 < len(given) <= len(units) // 3 or units[0] == "" or not readings(dates[0]):
        return body
    is_label = _UNIT_NAME.fullmatch(folded(body.names[0].text)) or not any(map(is_value, given))
    if not is_label or len(set(dates)) == len(dates):
        return body
    filled, latest = [], units[0]
    for own, date in zip(units, dates, strict=True):
        latest = latest if own == "" else own
        filled.append(own if date == "" else latest)
    return replace(body, columns=[filled, dates, *rest])


def chosen_units(body: Body, where: Conditions) -> dict[tuple[str, ...], list[int]]:
    """The rows that meet the conditions on this body's columns, by unit.

    A unit is a combination of values in the columns for which several values are asked.
    """
    groups: dict[tuple[str, ...], list[int]] = {(): list(range(len(body.numbers)))}
    directory, earlier = Directory(body.names), ""
    for name, values in where.items():
        if name not in directory:
            continue
        column = directory.find(name)
        cells, labels = body.columns[column], body.grid.labels.get(body.names[column].text, {})
        present = dict.fromkeys(cells[row] for rows in groups.values() for row in rows)
        narrowed = {}
        for value in values:
            if not (matches := _matches(value, present, labels)):
                raise InputError(
                    f"No row of {body.grid.source} has {quoted(value)} in {listed([name])}"
                    f"{earlier}. Choose from {_listing(present, labels)}."
                )
            for unit, rows in groups.items():
                if kept := [row for row in rows if cells[row] in matches]:
                    narrowed[(*unit, value) if len(values) > 1 else unit] = kept
        groups, earlier = narrowed, " among those that meet the earlier conditions"
    return groups


def check_one_unit(body: Body, dates: DateColumn | None, where: Conditions) -> list[str]:
    """Refuse a panel. Return a notice if units follow each other without sharing a date."""
    if dates and dates.dates.frequency:
        rows = np.flatnonzero(~np.isnat(dates.dates.days))
        periods, dating = dates.dates.frequency.periods(dates.dates.days[rows]), dates.positions
    else:  # a count of periods may start again for each unit
        dating = tuple(i for i, name in enumerate(body.names) if is_clock_name(name.text))
        rows = np.arange(len(body.numbers))
        periods = _codes(zip(*(body.columns[i] for i in dating), strict=True)) if dating else rows
    others = [i for i in range(len(body.names)) if i not in dating]
    named = [i for i in others if _UNIT_NAME.fullmatch(folded(body.names[i].text))]
    mixed = _frequency_key(body, dates, others) if dates else []
    if mixed or _repeats(periods) >= (2 if named else max(2, rows.size // 10)):
        candidates = named + [i for i in others if i not in named and dates is not None]
        if keys := sorted({*_unit_key(body, rows, periods, candidates), *mixed}):
            raise _refusal(body, rows, keys, where)
    for i in named:
        cells = [cell for row in rows.tolist() if not is_missing(cell := body.columns[i][row])]
        if 1 < len(units := dict.fromkeys(cells)) <= len(cells) // 3:
            name = body.names[i].text
            note = (
                f"{body.grid.source}: the rows were read as one series, though {listed([name])} "
                f"takes the values {_listing(units, body.grid.labels.get(name, {}))}"
            )
            return [Doubt(f"{note}; choose one with --where.")]
    return []


def _frequency_key(body: Body, dates: DateColumn, others: Sequence[int]) -> list[int]:
    """The column, if any, that sets apart the rows dated by a longer period than the others."""
    is_undated = np.isnat(dates.dates.days)
    longer = [row for row in np.flatnonzero(is_undated).tolist() if readings(dates.cells[row])]
    for i in others if len(longer) > 1 else []:
        cells = body.columns[i]
        own = {cells[row] for row in longer}
        usual = {cells[row] for row in np.flatnonzero(~is_undated).tolist()}
        is_text = not any(is_value(cell) or cell == "" for cell in own)
        if is_text and len(own) < 4 and len(usual) == 1 and own.isdisjoint(usual):
            return [i]
    return []


def _matches(value: str, cells: Iterable[Cell], labels: Mapping[Cell, str]) -> set[Cell]:
    """The cells that equal the value as text in any letter case, or else as a number or a label."""
    if same := {cell for cell in cells if folded(spelled(cell)) == folded(value)}:
        return same
    if (number := numeral(value)) and number.point is not None:
        pairs = ((cell, numeral(cell)) for cell in cells)
        same = {cell for cell, own in pairs if own and number.point in (own.point, own.comma)}
    return same or {
        cell for cell in cells if cell in labels and folded(labels[cell]) == folded(value)
    }


def _shown(cell: Cell, labels: Mapping[Cell, str]) -> str:
    return labels.get(cell) or tidy(spelled(cell))


def _listing(cells: Iterable[Cell], labels: Mapping[Cell, str]) -> str:
    return listed((_shown(cell, labels) for cell in cells if cell != ""), _MOST_LISTED) or "none"


def _codes(values: Iterable[Any]) -> np.ndarray:
    """Number the distinct values from 0."""
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], dtype=np.int64)


def _repeats(codes: np.ndarray) -> int:
    return codes.size - pd.unique(codes).size


def _unit_key(
    body: Body, rows: np.ndarray, periods: np.ndarray, candidates: list[int]
) -> list[int]:
    """The fewest columns that tell apart the rows of one period; none if no columns do."""
    crowd = int(np.unique(periods, return_counts=True)[1].max())
    codes = {}
    for i in candidates:
        cells = [body.columns[i][row] for row in rows.tolist()]
        units = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
        is_named = _UNIT_NAME.fullmatch(folded(body.names[i].text))
        if is_named or not any(map(is_value, units[:20])):
            is_key = 1 < len(units) <= max(crowd, len(cells) // 2)
        else:  # a series of few values is seldom whole and different for each unit
            is_key = 1 < len(units) <= 2 * crowd and all(spelled(u).isalnum() for u in units)
        if is_key:
            codes[i] = _codes(cells)
    keys: list[int] = []
    together, allowed = _codes(periods.tolist()), _repeats(periods) // 10
    while codes and (left := _repeats(together)):
        split = {i: pd.factorize(together * rows.size + own)[0] for i, own in codes.items()}
        best = min(split, key=lambda i: _repeats(split[i]))
        if _repeats(split[best]) > 0.9 * left or (left <= allowed and _repeats(split[best])):
            break
        keys.append(best)
        together = split[best]
        del codes[best]
    return sorted(keys) if _repeats(together) <= allowed else []


def _refusal(body: Body, rows: np.ndarray, keys: Sequence[int], where: Conditions) -> InputError:
    found, first = [], []
    filled = [row for row in range(len(body.numbers)) if any(map(is_value, body.row(row)))]
    for i in keys:
        name = body.names[i].text
        labels = body.grid.labels.get(name, {})
        units = [cell for cell in dict.fromkeys(body.columns[i][r] for r in filled) if cell != ""]
        found.append(
            f"{listed([name])} has {counted(len(units), 'value')} ({_listing(units, labels)})"
        )
        first.append((name, _shown(body.columns[i][rows[0]], labels)))
    unknown = [quoted(name) for name in where if name not in Directory(body.names)]
    slip = f"It has no column {' or '.join(unknown)}. " if unknown else ""
    return InputError(
        f"{body.grid.source} is a panel, with several rows for one date: {', and '.join(found)}. "
        f"{slip}Give {where_flags(first)} or the like to choose a unit."
    )
