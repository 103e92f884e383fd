"""R's .rda, .RData and .rds files, through rdata. Each data frame or time series is a sheet."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from asymdist.errors import InputError
from asymdist.files.cells.grid import quoted
from asymdist.files.formats.interface import WHOLE, Format, Sheets, reading_as
from asymdist.files.formats.typed import Column, by_length, grid_of, matrix_columns

_START = re.compile(
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23](\r?\n\d{6}){2}\r?\n"
)
_PERIODS = {1: "{}", 2: "{}H{}", 4: "{}Q{}", 12: "{}M{}", 52: "{}w{}"}


@dataclass(frozen=True)
class _Vector:
    """An R vector with its attributes. The values of a list are vectors themselves."""

    values: Any
    attributes: dict[str, _Vector]

    def get(self, attribute: str) -> list[Any]:
        found = self.attributes.get(attribute)
        return [] if found is None else list(found.values)

    def is_a(self, kind: str) -> bool:
        return kind in self.get("class")


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    with reading_as(source, "an R data file"):
        from rdata.parser import parse_data

        is_workspace = content.startswith(b"RD")
        root = parse_data(content, extension=".rda" if is_workspace else ".rds").object
        tables = _tables(_pairs(root) if is_workspace else {"x": _vector(root)})
    if not tables:
        raise InputError(
            f"{source} is an R data file without a data frame, matrix, time series or vector. "
            "Save one with saveRDS or write.csv."
        )
    if len(tables) == 1 and not is_workspace:
        return {WHOLE: partial(grid_of, source, next(iter(tables.values())), "R data", "1970")}
    return {
        name: partial(grid_of, source, columns, f"R object {quoted(name)}", "1970")
        for name, columns in tables.items()
    }


def _pairs(node: Any) -> dict[str, _Vector]:
    """Read an R pairlist: the objects of a workspace, or the attributes of an object."""
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        pairs[_text(symbol.value) or ""] = _vector(node.value[0])
        node = node.value[1]
    return pairs


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return node.value.decode()
    except UnicodeError:
        return node.value.decode("cp1252", errors="replace")


def _vector(node: Any) -> _Vector:
    """Read an R vector. rdata's own conversion would drop dates' classes and a zoo's index."""
    kind = node.info.type.name
    values: Any
    if kind in ("LGL", "INT", "REAL"):
        values = np.ma.filled(node.value.astype(np.float64), np.nan)
    elif kind == "STR":
        values = np.array([_text(item) for item in node.value], dtype=object)
    elif kind == "VEC":
        values = [_vector(item) for item in node.value]
    else:  # a function, an environment or the like
        return _Vector([], {})
    return _Vector(values, _pairs(node.attributes))


def _tables(objects: dict[str, _Vector]) -> dict[str, list[Column]]:
    """The tables in R objects: data frames and matrices, then single series, then loose vectors."""
    tables: dict[str, list[Column]] = {}
    single: dict[str, list[Column]] = {}
    loose: list[Column] = []
    for name, vector in _flattened(objects):
        columns = _columns(name, vector)
        if (times := _times(vector)) is not None:
            (single if len(columns) == 1 else tables)[name] = [("date", times), *columns]
        elif vector.is_a("data.frame") or len(columns) > 1:
            tables[name] = [*_row_names(vector), *columns]
        else:
            loose += columns
    if len(single) > 1:
        tables["time series"] = [column for columns in single.values() for column in columns]
    return tables | single | by_length(loose)


def _flattened(objects: dict[str, _Vector]) -> Iterator[tuple[str, _Vector]]:
    """Open plain lists, whose members then count as objects."""
    for name, vector in objects.items():
        if not isinstance(vector.values, list) or vector.is_a("data.frame"):
            yield name, vector
        elif not vector.get("class"):
            names = vector.get("names") or [""] * len(vector.values)
            members = enumerate(zip(names, vector.values, strict=True), start=1)
            yield from _flattened(
                {
                    own if own and own not in objects else f"{name}.{own or i}": member
                    for i, (own, member) in members
                }
            )


def _columns(name: str, vector: _Vector) -> list[Column]:
    if vector.is_a("data.frame"):
        members = zip(vector.get("names"), vector.values, strict=False)
        return [column for own, member in members for column in _columns(own or "", member)]
    shape = [int(size) for size in vector.get("dim")]
    if isinstance(vector.values, list) or len(shape) > 2:
        return []
    if len(shape) < 2:
        return [(name, _values(vector))]
    matrix, dimnames = vector.values.reshape(shape, order="F"), vector.get("dimnames")
    if dimnames and len(names := dimnames[1].values):
        return [(own or "", column) for own, column in zip(names, matrix.T, strict=True)]
    return matrix_columns(name, matrix)


def _row_names(vector: _Vector) -> list[Column]:
    """The row names as a column, if they may be dates: text, or numbers as large as years."""
    dimnames = vector.get("dimnames")
    names = list(dimnames[0].values) if dimnames else vector.get("row.names")
    first = names[0] if names else math.nan  # R stores the default as NA and a count
    is_number = isinstance(first, float) or str(first).isdecimal()
    return [("", names)] if not is_number or float(first) >= 1000 else []


def _values(vector: _Vector) -> Any:
    values = vector.values
    if vector.is_a("factor"):
        levels = vector.get("levels")
        return [None if math.isnan(code) else levels[int(code) - 1] for code in values]
    if any(map(vector.is_a, ("Date", "yearmonth", "yearquarter"))):  # all count days
        return _instants(86_400 * np.floor(values))
    if vector.is_a("POSIXct"):
        return _local(values, vector.get("tzone"))
    if vector.is_a("yearmon") or vector.is_a("yearqtr"):
        return _periods(values, 12 if vector.is_a("yearmon") else 4)
    if vector.is_a("integer64"):
        whole = values.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    return values


def _instants(seconds: np.ndarray) -> pd.Series:
    is_known = np.isfinite(seconds)
    whole = np.rint(np.where(is_known, seconds, 0)).astype(np.int64).astype("datetime64[s]")
    return pd.Series(np.where(is_known, whole, np.datetime64("NaT", "s")))


def _local(seconds: np.ndarray, zone: list[Any]) -> pd.Series:
    """R's seconds since 1970 as times in their zone.

    Without a zone, R means the machine's zone, and UTC stands in for it.
    """
    return _instants(seconds).dt.tz_localize("UTC").dt.tz_convert(next(iter(zone), "") or "UTC")


def _periods(years: np.ndarray, per_year: int) -> list[str | None]:
    labels: list[str | None] = []
    for time in years.tolist():
        year, part = divmod(round(time * per_year), per_year) if math.isfinite(time) else (0, 0)
        labels.append(_PERIODS[per_year].format(year, part + 1) if year else None)
    return labels


def _times(vector: _Vector) -> Any:
    """The dates of a ts, zoo or xts object, or None if the object merely counts its rows."""
    if (index := vector.attributes.get("index")) and vector.is_a("xts"):
        zones = index.get("tzone") or vector.get("tzone") or vector.get(".indexTZ")
        return _local(index.values, zones)
    if index and vector.is_a("zoo"):
        if index.get("class") or index.values.dtype == object:
            return _values(index)
        return index.values if index.values.min() >= 1000 else None
    if span := vector.get("tsp"):
        start, end, per_year = span
        if start >= 1000 and per_year in _PERIODS:
            count = round((end - start) * per_year) + 1
            return _periods(start + np.arange(count) / per_year, int(per_year))
    return None


FORMAT = Format(_START.match, _read)
