"""What the user has said about the files."""

import re
import shlex
import zoneinfo
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from asymdist.arguments import choice
from asymdist.errors import InputError
from asymdist.files.cells.grid import quoted
from asymdist.files.cells.names import folded, tidy
from asymdist.files.cells.numerals import MARK_NAMES
from asymdist.files.dates.column import NO_DATES
from asymdist.files.dates.day_numbers import EPOCHS
from asymdist.files.dates.order import ROW_ORDERS
from asymdist.files.dates.spellings import ORDERS

Where: TypeAlias = str | Iterable[str] | Mapping[str, Any]
Conditions: TypeAlias = Mapping[str, tuple[str, ...]]

_WORD = r"""(?:'[^']*'|"[^"]*"|[^\s'"])+"""
_WHERE_FLAGS = re.compile(rf"--where (?=\S*=|'){_WORD}( --where {_WORD})*")
_FLAG = re.compile(
    r"--(date-order|date|decimal|sheet|encoding|epoch|where|row-order|time-zone)\b"
    r"( (none|point|comma|dmy|mdy|ymd|19\d\d|oldest-first|newest-first)\b)?"
)


@dataclass(frozen=True)
class Hints:
    """The reading options. ``None`` leaves a thing to be inferred.

    ``where`` gives the values to keep, by column.
    """

    sheet: str | None = None
    date: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    epoch: str | None = None
    where: Conditions = field(default_factory=dict)
    row_order: str | None = None
    time_zone: str | None = None

    @property
    def no_dates(self) -> bool:
        """Whether the user gave ``--date none``, so that the rows are taken as they stand."""
        return folded(self.date or "") == NO_DATES


def checked_hints(
    sheet: str | None,
    date: str | None,
    date_order: str | None,
    decimal: str | None,
    encoding: str | None,
    epoch: str | int | None,
    where: Where | None,
    row_order: str | None,
    time_zone: str | None,
) -> Hints:
    """Validate the reading options."""
    if date_order is not None:
        date_order = choice("date order", date_order, ORDERS)
    if decimal is not None and decimal not in MARK_NAMES:
        marks = {name: mark for mark, name in MARK_NAMES.items()}
        decimal = marks[choice("decimal mark", decimal, marks)]
    if epoch is not None:
        epoch = choice("epoch", str(epoch), sorted(EPOCHS))
    if row_order is not None:
        row_order = choice("row order", row_order, ROW_ORDERS)
    if time_zone is not None:
        time_zone = _zone(str(time_zone))
    sheet, date = (None if name is None else str(name) for name in (sheet, date))
    conditions = {} if where is None else _conditions(where)
    return Hints(
        sheet, date, date_order, decimal, encoding, epoch, conditions, row_order, time_zone
    )


def where_flags(pairs: Iterable[tuple[str, str]]) -> str:
    """Write columns and values as ``--where`` flags. In a message, a space must follow them."""
    return " ".join(f"--where {shlex.quote(f'{column}={value}')}" for column, value in pairs)


def as_keywords(message: str) -> str:
    """Rewrite a message's flags, such as ``--date none``, as keyword arguments.

    >>> as_keywords("Give --where 'Country Name=Aland' or --date none.")
    "Give where={'Country Name': 'Aland'} or date='none'."
    """

    def where(flags: re.Match[str]) -> str:
        return f"where={dict(word.partition('=')[::2] for word in shlex.split(flags[0])[1::2])}"

    def other(flag: re.Match[str]) -> str:
        return flag[1].replace("-", "_") + "=" + (repr(flag[3]) if flag[3] else "...")

    return _FLAG.sub(other, _WHERE_FLAGS.sub(where, message))


def _zone(name: str) -> str:
    """A time zone's name as the database spells it."""
    zones = {zone.lower(): zone for zone in zoneinfo.available_timezones()}
    if (key := folded(name).replace(" ", "_")) not in zones:
        raise InputError(
            f"There is no time zone {quoted(name)}. Name one such as America/New_York, "
            "Asia/Shanghai or UTC."
        )
    return zones[key]


def _conditions(where: Where) -> Conditions:
    pairs: list[tuple[Any, Any]] = []
    if isinstance(where, Mapping):
        for column, given in where.items():
            if not (values := entries(given)):
                raise InputError(f"where has no value for {quoted(str(column))}. Give one or more.")
            pairs += [(column, value) for value in values]
    else:
        for entry in entries(where):
            if not isinstance(entry, str) or "=" not in entry.strip()[1:]:
                raise InputError(
                    "--where takes COLUMN=VALUE, such as country=France, but got "
                    f"{quoted(str(entry))}."
                )
            pairs.append(entry.partition("=")[::2])
    conditions: dict[str, tuple[str, ...]] = {}
    spellings: dict[str, str] = {}
    for column, value in pairs:
        name = spellings.setdefault(folded(str(column)), tidy(str(column)))
        conditions[name] = tuple(dict.fromkeys((*conditions.get(name, ()), tidy(str(value)))))
    return conditions


def entries(given: Any) -> list[Any]:
    """The items of a collection, or else the one value that was given."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
