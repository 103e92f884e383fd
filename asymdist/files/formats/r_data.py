"""R's .rda, .RData and .rds files. Each data frame or time series is a sheet."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import listed, quoted
from asymdist.files.cells.names import distinct
from asymdist.files.formats.interface import WHOLE, Format, Sheets, reading_as
from asymdist.files.formats.r_objects import START, Vector, read_object
from asymdist.files.formats.r_times import Clock, own_times, typed_values
from asymdist.files.formats.typed import Column, by_length, grid_of, matrix_columns, titled

_Tables: TypeAlias = dict[str, list[Column]]
_Clocked: TypeAlias = tuple[Clock, list[Column]]

_REMEDY = "Load it in R, and save the data alone with saveRDS or write.csv"
_MATCHED = "series matched by time"


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    unread: list[str] = []
    with reading_as(source, "an R data file", _REMEDY):
        is_workspace, root = content.startswith(b"RD"), read_object(content)
        tables = _tables(source, root.members() if is_workspace else {"x": root}, unread)
    note = f", but not {listed(unread, 5)}" if unread else ""
    if not tables:
        found = f", only {listed(unread, 5)}" if unread else ""
        raise InputError(
            f"{source} is an R data file without a data frame, matrix, time series or vector"
            f"{found}. {_REMEDY}."
        )
    if len(tables) == 1 and not is_workspace:
        (columns,) = tables.values()
        return {WHOLE: partial(grid_of, source, columns, f"R data{note}", "1970")}
    return {
        name: partial(grid_of, source, columns, f"R object {quoted(name)}{note}", "1970")
        for name, columns in tables.items()
    }


def _tables(source: str, objects: dict[str, Vector], unread: list[str]) -> _Tables:
    """The tables in R objects: data frames and matrices, then single series, then loose vectors.

    Objects that hold no table, or too long a one, are added to ``unread``.
    """
    tables: _Tables = {}
    dated: _Tables = {}
    clocked: dict[str, _Clocked] = {}
    loose: list[tuple[list[Column], Column]] = []
    for name, vector in _flattened(objects):
        try:
            columns = _columns(name, vector)
            length = max((len(values) for _, values in columns), default=0)
            times = own_times(vector) if 0 < length <= ceilings.MAX_ROWS else None
        except (TypeError, ValueError):  # its attributes do not fit its class
            unread.append(name)
            continue
        if length > ceilings.MAX_ROWS and len(objects) == 1:
            ceilings.check_shape(source, length, 1)
        if not 0 < length <= ceilings.MAX_ROWS:
            is_data = length or vector.get("class")
            limit = f" (over the limit of {ceilings.MAX_ROWS:,} rows)" if length else ""
            unread += [name + limit] if is_data else []
        elif isinstance(times, Clock):
            clocked[name] = times, columns
        elif times is not None:
            dated[name] = [("date", times), *columns]
        elif vector.is_a("data.frame") or len(columns) > 1:
            tables[name] = [*_row_names(vector), *columns]
        else:
            loose.append((_row_names(vector), columns[0]))
    tables |= {name: columns for name, columns in dated.items() if len(columns) > 2}
    tables |= {name: columns for name, (_, columns) in clocked.items() if len(columns) > 1}
    single = {name: columns for name, columns in dated.items() if len(columns) == 2}
    if len(single) > 1:
        tables["time series"] = [column for columns in single.values() for column in columns]
    tables |= single | _loose(loose, [own for own in clocked.values() if len(own[1]) == 1])
    if len(dated) > max(1, len(single)):
        tables["all time series"] = [column for columns in dated.values() for column in columns]
    return _with_matched(tables, list(clocked.values()))


def _loose(vectors: Sequence[tuple[list[Column], Column]], clocked: Sequence[_Clocked]) -> _Tables:
    """Group vectors by length. Each follows its own names, and series must share their times."""
    times: dict[int, set[tuple[Any, ...]]] = {}
    for clock, _ in clocked:
        times.setdefault(clock.ticks.size, set()).add((clock.kind, clock.ticks.tobytes()))
    alike = [columns[0] for clock, columns in clocked if len(times[clock.ticks.size]) == 1]
    groups = by_length([*(column for _, column in vectors), *alike])
    labels = {id(values): names for names, (_, values) in vectors if names}
    for name, group in groups.items():
        own = [labels.get(id(values), []) for _, values in group]
        latest = next(filter(None, own), [])
        groups[name] = [*latest]
        for names, column in zip(own, group, strict=True):
            groups[name] += [*names, column] if names and names != latest else [column]
            latest = names or latest
    return groups


def _with_matched(tables: _Tables, clocked: Sequence[_Clocked]) -> _Tables:
    """Add a table for each kind of clock, unless one table already has all its series."""
    kinds: dict[tuple[object, ...], list[_Clocked]] = {}
    for own in clocked:
        kinds.setdefault(own[0].kind, []).append(own)
    for number, group in enumerate(kinds.values(), start=1):
        series = {id(values) for _, columns in group for _, values in columns}
        if not any(series <= {id(values) for _, values in columns} for columns in tables.values()):
            tables[f"{_MATCHED} {number}" if len(kinds) > 1 else _MATCHED] = _matched(group)
    return tables


def _matched(series: Sequence[_Clocked]) -> list[Column]:
    """The columns of several series on all the times that any has, oldest first."""
    every = np.unique(np.concatenate([clock.ticks for clock, _ in series]))
    return [
        (name, pd.Series(list(values), clock.ticks).reindex(every).tolist())
        for clock, columns in series
        for name, values in columns
    ]


def _flattened(objects: dict[str, Vector]) -> Iterator[tuple[str, Vector]]:
    """Open plain lists, whose members then count as objects. Namesakes go by their lists too."""
    found = [leaf for name, vector in objects.items() for leaf in _leaves([name], vector)]
    uses = Counter(path[-1] for path, _ in found)
    names = [path[-1] if uses[path[-1]] == 1 else ".".join(path) for path, _ in found]
    return zip(distinct(names), (vector for _, vector in found), strict=True)


def _leaves(path: list[str], vector: Vector) -> Iterator[tuple[list[str], Vector]]:
    """The objects within plain lists, each with the names that lead to it."""
    if not isinstance(vector.values, list) or vector.get("class"):
        yield from [] if path == [".Random.seed"] else [(path, vector)]
        return
    names = vector.get("names") or [""] * len(vector.values)
    for i, (own, member) in enumerate(zip(names, vector.values, strict=True), start=1):
        yield from _leaves([*path, own] if own else [*path[:-1], f"{path[-1]}.{i}"], member)


def _columns(name: str, vector: Vector) -> list[Column]:
    if vector.is_a("data.frame"):
        return _frame_columns(vector)
    shape = [int(size) for size in vector.get("dim")]
    if (isinstance(vector.values, list) and not vector.is_a("POSIXlt")) or len(shape) > 2:
        return []
    if len(shape) < 2:
        return [(titled(name, *vector.get("label")[:1]), typed_values(vector))]
    matrix, dimnames = vector.values.reshape(shape, order="F"), vector.get("dimnames")
    if not dimnames or not len(names := dimnames[1].values):
        return matrix_columns(name, matrix)
    if len(names) > 1:
        pairs = zip(names, matrix.T, strict=True)
        return [(titled(own or "", f"{name}.{own}"), column) for own, column in pairs]
    # scale() names its one column after the series from which it was made.
    own, other = (name, names[0]) if _is_scaled(vector) else (names[0] or "", name)
    return [(titled(own, other), matrix[:, 0])]


def _is_scaled(vector: Vector) -> bool:
    return any(attribute.startswith("scaled:") for attribute in vector.attributes)


def _frame_columns(frame: Vector) -> list[Column]:
    """A data frame's columns. One that is a matrix gives several, which take no other's name."""
    names = [name or "" for name in frame.get("names")]
    columns = []
    for name, member in zip(names, frame.values, strict=False):
        parts = _columns(name, member)
        for own, values in parts:
            if own != name and len(parts) == 1:
                own = titled(name, own)
            elif own != name and own in names:
                own = f"{name}.{own}"
            columns.append((own, values))
    return columns


def _row_names(vector: Vector) -> list[Column]:
    """The row names as a column, if they may be dates: text, or numbers as large as years."""
    dimnames = vector.get("dimnames")
    is_frame = vector.is_a("data.frame") or vector.is_a("POSIXlt")
    names = (
        list(dimnames[0].values) if dimnames else vector.get("row.names" if is_frame else "names")
    )
    first = names[0] if names else math.nan  # R stores the default as NA and a count
    is_number = isinstance(first, float) or str(first).isdecimal()
    return [("", names)] if not is_number or float(first) >= 1000 else []


FORMAT = Format(START.match, _read)
