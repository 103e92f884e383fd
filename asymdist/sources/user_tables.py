"""Users' own tables: what ``table --out`` writes as CSV or JSON, read back and checked."""

import contextlib
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from asymdist.arguments import number, probability_list
from asymdist.display.result import FORMAT_VERSION, Result
from asymdist.distributions.transforms import Quantiles
from asymdist.errors import InputError
from asymdist.files.output import PathLike
from asymdist.processes.parameters import COMMON, NOBS, WINDOW, Parameter
from asymdist.sources.nodes import transform_of
from asymdist.sources.surface import Surfaces
from asymdist.statistics.law import Law, Statistic, located
from asymdist.statistics.notation import LAW
from asymdist.statistics.registry import STATISTICS, TAKEN, law_of

_COLUMNS = (*LAW, "prob", "quantile", "se")
_REMEDY = "Use the CSV or JSON file as `asymdist table --out` wrote it, or write it again."
_UNCOVERED = re.compile("standard errors (do|may) not cover|beyond its standard error")
_Record = tuple[str, Mapping[str, Any]]  # a row, with its place in the file
_Records = Iterator[_Record]


class Node(NamedTuple):
    """One law of a table: its quantiles as they stand, and any fingerprint of its function."""

    quantiles: Quantiles
    fingerprint: float | None


class StoredTable(Surfaces):
    """A table of quantiles, ready for look-ups. ``load_table`` makes one.

    The rows of a functional, and those at a finite nobs, are kept as they are until a look-up
    brings the statistic.
    """

    def __init__(
        self,
        name: str,
        laws: Iterable[tuple[Law, Quantiles]],
        others: Mapping[str, Sequence[_Record]] | None = None,
        finite: Mapping[str, Sequence[_Record]] | None = None,
        cautions: Sequence[str] = (),
    ) -> None:
        super().__init__(laws)
        self.name, self._others, self._finite = name, others or {}, finite or {}
        self._cautions = [text for text in cautions if _UNCOVERED.search(text)]

    @property
    def notices(self) -> list[str]:
        """The table's own notices about errors that its standard errors leave out. CSV has none."""
        return [f"{self.name} was written with this notice: {text}" for text in self._cautions]

    def records_of(self, statistic: str, finite: bool = False) -> Sequence[_Record]:
        """The rows of the functional so named, each with its place in the file."""
        return (self._finite if finite else self._others).get(statistic, ())

    def values_of(self, statistic: str, parameter: Parameter, finite: bool = False) -> list[Any]:
        """The values of one parameter in the rows of the functional so named."""
        found: dict[Any, None] = {}
        for place, record in self.records_of(statistic, finite):
            with _blamed(self.name, place):
                found[_value(record, parameter)] = None
        return list(found)

    def __repr__(self) -> str:
        others = "".join(f", and those of {name}" for name in {**self._others, **self._finite})
        return f"StoredTable({self.name!r}, {self._count} laws{others})"


TableLike: TypeAlias = PathLike | Result[Any] | StoredTable


def load_table(source: TableLike) -> StoredTable:
    """Load a table of quantiles, to pass as ``table=`` to many look-ups.

    Parameters
    ----------
    source
        A CSV or JSON file written by ``asymdist table --out``, or a ``QuantileTable``.

    Raises
    ------
    InputError
        If the file is damaged, holds something else, or is of a later format.

    Examples
    --------
    >>> import asymdist
    >>> load_table(asymdist.quantile_table("wald", c_x=[0, -5]))
    StoredTable('the table given', 2 laws)
    """
    if isinstance(source, StoredTable):
        return source
    if isinstance(source, Result) and {*_COLUMNS} <= {*source.columns}:
        name, cautions = "the table given", list(source.notices)
        records: _Records = (
            (f"row {k}", vars(row) | dict(row.params)) for k, row in enumerate(source.rows, 1)
        )
    elif isinstance(source, str | os.PathLike):
        cautions = []
        name, records = _read(os.fspath(source), cautions)
    else:
        raise InputError(f"table must be a path or a QuantileTable, not {type(source).__name__}.")

    by_name: dict[str, list[_Record]] = {}
    finite: dict[str, list[_Record]] = {}
    for place, record in records:
        if "g" in record:
            raise InputError(
                f"{name} holds laws that depart from the null, and a look-up takes only null laws."
            )
        with _blamed(name, place):
            statistic = str(_field(record, "statistic")).strip()
            _entry(record)
            is_finite = (
                _value(record, NOBS) < math.inf if record.get("nobs") not in (None, "") else False
            )
        key = statistic.lower() if statistic.lower() in TAKEN else statistic
        (finite if is_finite else by_name).setdefault(key, []).append((place, record))
    if not by_name and not finite:
        raise InputError(f"{name} has no rows. {_REMEDY}")
    finite = {key: some + _as_limits(some, by_name.get(key, [])) for key, some in finite.items()}
    laws = [
        (law, transform_of(law).quantiles(*node.quantiles))
        for one in TAKEN
        if one in by_name
        for law, node in gathered(name, by_name.pop(one), STATISTICS[one]).items()
    ]
    return StoredTable(name, laws, by_name, finite, cautions)


def _as_limits(finite: Sequence[_Record], limits: Sequence[_Record]) -> list[_Record]:
    """The rows of a limit as nodes at nobs = inf, for each value of what only finite laws have."""
    limits = [one for one in limits if str(one[1].get("c_x")) != "-inf"]
    if not limits or not _filled(limits[0][1]) <= _filled(finite[0][1]):
        return []
    names = sorted(_filled(finite[0][1]) - _filled(limits[0][1]))
    kinds = {tuple(record.get(name) for name in names): None for _, record in finite}
    return [
        (place, {**record, **dict(zip(names, kind, strict=True)), "nobs": math.inf})
        for kind in kinds
        for place, record in limits
    ]


def _filled(record: Mapping[str, Any]) -> set[str]:
    """The columns in which a row has a law's parameter or its quantile."""
    others = ("nobs", "fingerprint", "params", "largest_miss", "fit_pvalue", "surface_order")
    names = (name for name in record if name not in others and not re.fullmatch(r"b\d(_se)?", name))
    return {name for name in names if record[name] not in (None, "")}


def gathered(name: str, records: Iterable[_Record], statistic: Statistic) -> dict[Law, Node]:
    """The checked laws in the rows of one statistic."""
    rows: dict[Law, dict[float, tuple[float, float]]] = {}
    marks: dict[Law, float | None] = {}
    for place, record in records:
        with _blamed(name, place):
            law, (prob, *entry) = _law(record, statistic), _entry(record)
            _require_possible(law, *entry)
            if rows.setdefault(law, {}).setdefault(prob, (entry[0], entry[1])) != (*entry,):
                raise InputError("it repeats an earlier row with other numbers.")
            mark = record.get("fingerprint")
            marks[law] = None if mark in (None, "") else number("fingerprint", str(mark))
    probs, found = tuple(sorted({prob for some in rows.values() for prob in some})), {}
    for law, some in rows.items():
        where = f"{name} is damaged: {law.statistic}{located((('c_x', f'{law.c_x:g}'), *law.own))}"
        if lacking := [prob for prob in probs if prob not in some]:
            raise InputError(f"{where} lacks the probability {lacking[0]}. {_REMEDY}")
        values, se = np.array([some[prob] for prob in probs]).T
        if not all(np.diff(values) > 0):
            raise InputError(f"{where} has quantiles that do not rise with prob. {_REMEDY}")
        found[law] = Node(Quantiles(probs, values, se), marks[law])
    return found


@contextlib.contextmanager
def _blamed(name: str, place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name} is damaged at {place}: {error} {_REMEDY}") from error


def _read(path: str, notices: list[str]) -> tuple[str, _Records]:
    """A file's name and rows. As they are read, the file's own notices join ``notices``."""
    from asymdist.files.sources import read_bytes, source_name

    name, content = source_name(path), read_bytes(path)
    if b",q_0.001," in content[:200]:
        raise InputError(f"{name} is one of the stored tables, which need no table argument.")
    is_json = content[:64].translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip().startswith(b"{")
    return name, _json_records(name, content, notices) if is_json else _csv_records(name, content)


def _json_records(name: str, content: bytes, notices: list[str]) -> _Records:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged: it is not whole JSON ({error}). {_REMEDY}") from None
    version, rows = document.get("format_version"), document.get("rows")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, and this asymdist reads up to "
            f"{FORMAT_VERSION}. Upgrade asymdist."
        )
    if document.get("format") != "asymdist.quantiles":
        raise InputError(f"{name} is not a table of quantiles. {_REMEDY}")
    if version != FORMAT_VERSION or not isinstance(rows, list):
        raise InputError(f"{name} is damaged: it lacks its format version or its rows. {_REMEDY}")
    if isinstance(stored := document.get("notices"), list):
        notices += map(str, stored)
    for count, row in enumerate(rows, start=1):
        yield f"row {count}", row if isinstance(row, dict) else {}


def _csv_records(name: str, content: bytes) -> _Records:
    from asymdist.files.records import read_records

    for place, record in read_records(name, content, _COLUMNS, _REMEDY):
        if "format_version" in record:  # version 1 is marked by having no such column
            raise InputError(f"{name} is of a later format than this asymdist reads. Upgrade it.")
        yield place, record


def _field(record: Mapping[str, Any], column: str) -> Any:
    """A row's entry in a column. A CSV file's header has been put in lower case."""
    if (value := record.get(column, record.get(column.lower()))) in (None, ""):
        raise InputError(f"{column} is missing.")
    return value


def _value(record: Mapping[str, Any], parameter: Parameter) -> Any:
    """A parameter's value in a row. Without a column it is the default, unless it is common."""
    absent = not {parameter.column, parameter.column.lower()} & record.keys()
    optional = parameter is WINDOW or parameter.name not in COMMON
    if absent and optional and parameter.default is not None:
        return parameter.default
    value, *more = parameter.read(_field(record, parameter.column))
    if more:
        raise InputError(f"{parameter.name} holds several values.")
    return value


def _entry(record: Mapping[str, Any]) -> tuple[float, float, float]:
    prob, quantile, se = (number(name, _field(record, name)) for name in _COLUMNS[len(LAW) :])
    return probability_list("prob", prob)[0], quantile, se


def _law(record: Mapping[str, Any], statistic: Statistic) -> Law:
    declared = statistic.declarations()
    if statistic.name not in TAKEN:
        # Where a user's table does not fit the function, the likely cause is another function.
        filled = {name for name in LAW[1:] if record.get(name) not in (None, "")}
        if odd := filled ^ ({p.column for p in declared} & set(LAW)):
            raise InputError(
                f"it differs from {statistic.name} in whether {min(odd)} enters, as if it was made "
                "for a different function of that name."
            )
    law = law_of(statistic, {p.name: _value(record, p) for p in declared})
    if not law.correlations.feasible:
        raise InputError(law.correlations.infeasibility())
    if law.c_x == -math.inf and not statistic.reaches_infinity:
        raise InputError(f"{statistic.name} has no law at c_x = -inf.")
    return law


def _require_possible(law: Law, quantile: float, se: float) -> None:
    statistic, is_limit = law.definition, law.get("nobs") == math.inf  # a node among finite laws
    stored = statistic.name in TAKEN and statistic.tabulation
    room = quantile if stored and transform_of(law).centre is None else math.inf
    if not (0 <= se < room and math.isfinite(quantile)) or not (
        se or is_limit or statistic.exact(law)
    ):
        raise InputError(f"a quantile of {quantile:g} with the error {se:g} is impossible here.")
