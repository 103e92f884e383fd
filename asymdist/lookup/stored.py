"""Users' own tables: what ``table --out`` writes as CSV or JSON, read back and checked."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from asymdist.arguments import choice, number, probability_list
from asymdist.curves.common_results import LAW
from asymdist.curves.quantile_results import QuantileTable
from asymdist.display.result import FORMAT_VERSION
from asymdist.errors import InputError
from asymdist.files.output import PathLike
from asymdist.laws.law import Law
from asymdist.laws.parameters import WINDOW
from asymdist.laws.registry import STATISTICS, law_of
from asymdist.lookup.surface import Surfaces
from asymdist.lookup.transforms import Quantiles, transform_of

_COLUMNS = (*LAW, "prob", "quantile", "se")
_REMEDY = "Use the CSV or JSON file as `asymdist table --out` wrote it, or write it again."
_Records = Iterator[tuple[str, Mapping[str, Any]]]  # each with its place in the file


class StoredTable(Surfaces):
    """A table of quantiles, ready for look-ups. ``load_table`` makes one."""

    def __init__(self, name: str, laws: Iterable[tuple[Law, Quantiles]]) -> None:
        super().__init__(laws)
        self.name = name

    def __repr__(self) -> str:
        return f"StoredTable({self.name!r}, {self._count} laws)"


def load_table(source: PathLike | QuantileTable | StoredTable) -> StoredTable:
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
    if isinstance(source, QuantileTable):
        name = "the table given"
        records: _Records = (
            (f"row {k}", vars(row) | dict(row.params)) for k, row in enumerate(source.rows, 1)
        )
    elif isinstance(source, str | os.PathLike):
        name, records = _read(os.fspath(source))
    else:
        raise InputError(f"table must be a path or a QuantileTable, not {type(source).__name__}.")

    rows: dict[Law, dict[float, tuple[float, float]]] = {}
    for place, record in records:
        if "g" in record:
            raise InputError(
                f"{name} holds laws that depart from the null, and a look-up takes only null laws."
            )
        try:
            law, prob, entry = _parsed(record)
            if rows.setdefault(law, {}).setdefault(prob, entry) != entry:
                raise InputError("it repeats an earlier row with other numbers.")
        except InputError as error:
            raise InputError(f"{name} is damaged at {place}: {error} {_REMEDY}") from error
    return StoredTable(name, _checked(name, rows))


def _read(path: str) -> tuple[str, _Records]:
    from asymdist.files.sources import read_bytes, source_name

    name, content = source_name(path), read_bytes(path)
    if b",q_0.001," in content[:200]:
        raise InputError(f"{name} is one of the stored tables, which need no table argument.")
    is_json = content[:64].translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip().startswith(b"{")
    return name, (_json_records if is_json else _csv_records)(name, content)


def _json_records(name: str, content: bytes) -> _Records:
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
    for count, row in enumerate(rows, start=1):
        yield f"row {count}", row if isinstance(row, dict) else {}


def _csv_records(name: str, content: bytes) -> _Records:
    from asymdist.files.records import read_records

    for place, record in read_records(name, content, _COLUMNS, _REMEDY):
        if "format_version" in record:  # version 1 is marked by having no such column
            raise InputError(f"{name} is of a later format than this asymdist reads. Upgrade it.")
        yield place, record


def _parsed(record: Mapping[str, Any]) -> tuple[Law, float, tuple[float, float]]:
    try:
        stored = (name for name, one in STATISTICS.items() if one.tabulation)
        statistic = STATISTICS[choice("statistic", record.get("statistic", ""), stored)]
    except InputError as error:
        raise InputError(f"{error} (A look-up does not take the table of a functional.)") from None
    record, declared = {WINDOW.name: WINDOW.default, **record}, statistic.declarations()
    for column in (*(p.column for p in declared), *_COLUMNS[len(LAW) :]):
        if record.get(column) in (None, ""):
            raise InputError(f"{column} is missing.")
    values = {p.name: p.read(record[p.column]) for p in declared}
    for name in (name for name, some in values.items() if len(some) > 1):
        raise InputError(f"{name} holds several values.")
    law = law_of(statistic, {name: some[0] for name, some in values.items()})
    quantile, se = (number(column, record[column]) for column in ("quantile", "se"))
    if not law.correlations.feasible:
        raise InputError(law.correlations.infeasibility())
    if law.c_x == -math.inf and not statistic.reaches_infinity:
        raise InputError(f"{statistic.name} has no law at c_x = -inf.")
    room = quantile if transform_of(law).centre is None else math.inf
    if not (0 <= se < room and math.isfinite(quantile)) or not (se or statistic.exact(law)):
        raise InputError(f"a quantile of {quantile:g} with the error {se:g} is impossible here.")
    return law, probability_list("prob", number("prob", record["prob"]))[0], (quantile, se)


def _checked(
    name: str, rows: dict[Law, dict[float, tuple[float, float]]]
) -> Iterator[tuple[Law, Quantiles]]:
    if not rows:
        raise InputError(f"{name} has no rows. {_REMEDY}")
    every: dict[str, set[float]] = {}
    for law, some in rows.items():
        every.setdefault(law.statistic, set()).update(some)
    for law, some in rows.items():
        probs = tuple(sorted(every[law.statistic]))
        where = f"{name} is damaged: {law.statistic} at c_x = {law.c_x:g}"
        if lacking := [prob for prob in probs if prob not in some]:
            raise InputError(f"{where} lacks the probability {lacking[0]}. {_REMEDY}")
        values, se = np.array([some[prob] for prob in probs]).T
        if not all(np.diff(values) > 0):
            raise InputError(f"{where} has quantiles that do not rise with prob. {_REMEDY}")
        yield law, transform_of(law).quantiles(probs, values, se)
