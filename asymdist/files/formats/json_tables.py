"""JSON, with a record for each row or a list for each column. Each table in a file is a sheet."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import CellGrid, quoted
from asymdist.files.dates.spellings import is_value
from asymdist.files.formats.decoding import decode
from asymdist.files.formats.interface import WHOLE, Format, Sheets
from asymdist.files.formats.typed import Column, grid_of, titled

_START = re.compile(rb"[\xef\xbb\xbf\xfe\xff]*\s*(\{\s*\"|\[\s*[{\[])")
_SPACE = re.compile(r"\s*")
_HEADINGS = ("columns", "column_names", "fields", "headers", "header")


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    text, encoding = decode(source, content, encoding)
    ceilings.check_cells(source, text.count(","))
    try:
        tables = dict(_tables(source, _parsed(source, text), []))
    except (json.JSONDecodeError, RecursionError) as error:
        cause = error if isinstance(error, ValueError) else "it is nested too deep"
        raise InputError(f"Cannot read {source} as JSON: {cause}. Save it again.") from error
    if not tables:
        raise InputError(
            f"{source} is not a table in a known format, but JSON without one. Give a list of "
            'records such as {"date": "1990-01", "ret": 0.5}, or save the data as CSV.'
        )
    sizes = {name: sum(len(cells) for _, cells in columns) for name, columns in tables.items()}
    names = sorted(tables, key=lambda name: -sizes[name])
    _check_lengths(source, tables, names[0])
    names = [name for name in names if name in tables]
    return {
        (name or "top") if len(names) > 1 else WHOLE: partial(
            _grid, source, name, tables[name], encoding
        )
        for name in names
    }


def _check_lengths(source: str, tables: dict[str, list[Column]], largest: str) -> None:
    """Refuse the largest table if its columns differ in length, and remove any other such."""
    for name, columns in list(tables.items()):
        longest = max(len(cells) for _, cells in columns)
        for column, cells in (own for own in columns if len(own[1]) < longest):
            if name == largest:
                raise InputError(
                    f"In {source}, {quoted(column)} has {len(cells):,} values, but another list "
                    f"has {longest:,}. Give each one value a date, with null for a missing one."
                )
            tables.pop(name, None)


def _grid(source: str, name: str, columns: Sequence[Column], encoding: str) -> CellGrid:
    grid = grid_of(source, columns, f"JSON{f' under {quoted(name)}' if name else ''}")
    grid = replace(grid, notes=(f"{encoding} text", *grid.notes))
    if any(own for own, _ in columns):
        return grid
    return replace(grid, rows=grid.rows[1:], numbers=grid.numbers[1:], is_named=False)


def _parsed(source: str, text: str) -> Any:
    """The one value in a text, or a list of the values on its lines."""

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            twice = next(key for key, other in pairwise(keys) if key == other)
            raise InputError(f"{source} has the key {quoted(twice)} twice in one object. Keep one.")
        return members

    decoder = json.JSONDecoder(parse_int=float, object_pairs_hook=once_each)
    values, text, at = [], text.strip(), 0
    while at < len(text):
        value, at = decoder.raw_decode(text, at)
        values.append(value)
        at = space.end() if (space := _SPACE.match(text, at)) else at
    return values[0] if len(values) == 1 else values


def _tables(source: str, value: Any, path: list[str]) -> Iterator[tuple[str, list[Column]]]:
    """The tables within a value, each under the keys that lead to it.

    An object's own lists are columns, and join any inner table of their length, as its dates may.
    """
    if columns := _table(source, value):
        yield ".".join(path), columns
    elif isinstance(value, list):
        for number, member in enumerate(value, start=1):
            yield from _tables(source, member, [*path, str(number)])
    elif isinstance(value, dict):
        own = [(key, cells) for key, cells in value.items() if _is_row(cells) and len(cells) > 1]
        for key, member in value.items():
            for name, columns in _tables(source, member, [*path, key]):
                length = len(columns[0][1])
                yield name, [*(column for column in own if len(column[1]) == length), *columns]
        if own:
            yield ".".join(path), own


def _table(source: str, value: Any) -> list[Column]:
    """The columns of a value that holds rows, and otherwise none."""
    if isinstance(value, dict):
        return _headed(source, value) or _by_key(source, value)
    if not isinstance(value, list) or len(value) < 2:
        return []
    if all(isinstance(item, dict) for item in value) and not any(map(_holds_rows, value)):
        return _of_records(source, [dict(_flat(item)) for item in value])
    return _of_rows(source, value, []) if all(map(_is_row, value)) else []


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, dict | list) for item in value)


def _holds_rows(record: dict[str, Any]) -> bool:
    """Whether a record wraps a series, and is not one of its observations."""
    return any(isinstance(member, list) and len(member) > 5 for member in record.values())


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A record's cells, with those of an inner record named like ``country.id``."""
    for key, member in record.items():
        if isinstance(member, dict):
            yield from _flat(member, f"{prefix}{key}.")
        else:
            yield prefix + key, json.dumps(member) if isinstance(member, list) else member


def _of_records(source: str, records: Sequence[dict[str, Any]]) -> list[Column]:
    names = dict.fromkeys(name for record in records for name in record)
    ceilings.check_shape(source, len(records), len(names))
    return [
        (titled(name, name.rpartition(".")[2]), [own.get(name) for own in records])
        for name in names
    ]


def _of_rows(source: str, rows: Sequence[list[Any]], names: Sequence[str]) -> list[Column]:
    width = len(names or rows[0])
    if odd := next((i for i, row in enumerate(rows, start=1) if len(row) != width), 0):
        raise InputError(
            f"Row {odd} of {source} has {len(rows[odd - 1])} cells, but the table has {width} "
            "columns. Give it one cell for each, with null for a missing value."
        )
    return list(zip(names or [""] * width, map(list, zip(*rows, strict=True)), strict=True))


def _headed(source: str, value: dict[str, Any]) -> list[Column]:
    """Rows under ``data``, beside a list of the columns' names and perhaps an ``index``."""
    names = next((value[key] for key in _HEADINGS if _is_row(value.get(key))), None)
    rows, index = value.get("data"), value.get("index")
    if not (names and rows and isinstance(rows, list) and all(map(_is_row, rows))):
        return []
    columns = _of_rows(source, rows, [str(name) for name in names])
    return [("", index), *columns] if _is_row(index) and len(index or []) == len(rows) else columns


def _by_key(source: str, value: dict[str, Any]) -> list[Column]:
    """Rows whose dates or numbers are keys, outside the names of the series or inside them."""
    records: dict[str, dict[str, Any]] = {}
    if _are_labels(value):
        if any(isinstance(member, list) for member in value.values()):
            return []
        for key, member in value.items():
            records[key] = dict(_flat(member if isinstance(member, dict) else {"value": member}))
    elif all(isinstance(own, dict) and _is_row([*own.values()]) for own in value.values()):
        for name, member in value.items() if all(map(_are_labels, value.values())) else ():
            for key, cell in member.items():
                records.setdefault(key, {})[name] = cell
    keys = list(records)
    if all(key.isdecimal() and len(key) < 20 for key in keys) and keys == sorted(keys):
        keys.sort(key=int)  # they were sorted as text, with 10 before 2
    return [("", keys), *_of_records(source, [records[key] for key in keys])] if keys else []


def _are_labels(members: dict[str, Any]) -> bool:
    """Whether keys label rows: most are dates or numbers, or else they are many and hold digits."""
    keys = list(members)[:50]
    has_digits = len(keys) > 20 and all(re.search(r"\d\d", key) for key in keys)
    return len(keys) > 1 and (has_digits or 2 * sum(map(is_value, keys)) > len(keys))


FORMAT = Format(lambda content: _START.match(content[:4096].replace(b"\0", b"")), _read)
