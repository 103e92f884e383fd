"""Lay the rows of one or more sources on a common timeline, by period."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import Cell, Doubt, quoted
from asymdist.files.cells.numerals import Numbers
from asymdist.files.dates.order import Time
from asymdist.files.dates.timeline import (
    DAILY,
    STATA_WEEKLY,
    WEEKLY,
    Days,
    Frequency,
    Integers,
    Timeline,
    are_stata_weeks,
)
from asymdist.files.variables.series import Series


@dataclass(frozen=True)
class DatedRows:
    """The date of each row of a source, as read (NaT if unreadable) and as written."""

    source: str
    frequency: Frequency
    days: Days
    cells: Sequence[Cell]
    place: Callable[[int], str]


@dataclass(frozen=True)
class Placement:
    """Where each row of a source lies on a timeline, and what is wrong with its calendar."""

    timeline: Timeline
    positions: Integers
    place: Callable[[int], str]
    faults: dict[int, str]
    skipped: dict[int, str]
    notes: tuple[str, ...] = ()
    source: int = 0

    @classmethod
    def undated(cls, numbers: list[int], place: Callable[[int], str]) -> Placement:
        """Place rows without dates in the order in which they come."""
        return cls(Timeline.undated(numbers), np.arange(len(numbers)), place, {}, {})

    def series(self, name: str, numbers: Numbers) -> Series:
        """Put a column on the timeline."""
        values = np.full(len(self.timeline.labels), np.nan)
        values[self.positions] = numbers.values
        problems = dict(numbers.faults)
        for row in np.flatnonzero(np.isinf(numbers.values)).tolist():
            problems[row] = "the value is infinite", "Correct it"
        faults = {
            int(self.positions[row]): f"{quoted(name)} {self._at(row)}: {cause}. {remedy}"
            for row, (cause, remedy) in problems.items()
        }
        values[list(self.faults)] = np.nan
        holes = dict(self.skipped)
        if (known := self.positions[~np.isnan(numbers.values)]).size:
            inside = (known.min() < self.positions) & (self.positions < known.max())
            for row in np.flatnonzero(inside & np.isnan(numbers.values)).tolist():
                holes[int(self.positions[row])] = (
                    f"{quoted(name)} has no value {self._at(row)}, inside the sample. Fill it in"
                )
        return Series(values, faults | self.faults, holes, frozenset([self.source]))

    def _at(self, row: int) -> str:
        if self.timeline.frequency is None:
            return f"in {self.place(row)}"
        return f"at {self.timeline.labels[self.positions[row]]} ({self.place(row)})"


def align(sources: Sequence[DatedRows]) -> list[Placement]:
    """Place each source on the timeline that spans them all."""
    if {rows.frequency for rows in sources} == {WEEKLY, STATA_WEEKLY}:
        fit = all(are_stata_weeks(rows.days[~np.isnat(rows.days)]) for rows in sources)
        sources = [replace(rows, frequency=STATA_WEEKLY if fit else WEEKLY) for rows in sources]
    frequency = sources[0].frequency
    if any(rows.frequency is not frequency for rows in sources):
        first = {rows.frequency: rows.source for rows in reversed(sources)}
        found = ", ".join(
            f"{first[f]} is {f.name}" for f in dict.fromkeys(r.frequency for r in sources)
        )
        raise InputError(
            f"Series of different frequencies cannot be joined: {found}. Convert them to one "
            "frequency first."
        )
    periods = [_periods(rows) for rows in sources]
    every = np.unique(np.concatenate(periods))
    if frequency is not DAILY:
        every = np.arange(every[0], every[-1] + 1)
    ceilings.check_shape("The calendar of the data", every.size, 1)
    positions = [np.searchsorted(every, own) for own in periods]
    days = frequency.first_days(every)
    if frequency is WEEKLY:  # weeks keep the dates that the first file gives them
        for rows, own in reversed(list(zip(sources, positions, strict=True))):
            days[own[~np.isnat(rows.days)]] = rows.days[~np.isnat(rows.days)]
    timeline = Timeline.dated(frequency, days)
    return [
        Placement(
            timeline,
            own,
            rows.place,
            _faults(rows, own, timeline),
            _skipped(rows, own, timeline),
            _order_notes(rows),
            number,
        )
        for number, (rows, own) in enumerate(zip(sources, positions, strict=True))
    ]


def align_times(
    sources: Sequence[tuple[Sequence[Time], Callable[[int], str]]], are_labels: bool = False
) -> list[Placement]:
    """Place sources by equal times that are on no calendar. Each also has a way to name its rows.

    Positions are numbered from the earliest, unless the times are numbers that ``are_labels``.
    """
    every = sorted({time for times, _ in sources for time in times})
    ceilings.check_shape("The calendar of the data", len(every), 1)
    timeline = Timeline.undated(list(range(1, len(every) + 1)))
    if are_labels:
        timeline = replace(timeline, labels=tuple(f"label {time[0]}" for time in every))
    at = {time: position for position, time in enumerate(every)}
    return [
        Placement(timeline, np.array([at[time] for time in times]), place, {}, {})
        for times, place in sources
    ]


def _periods(rows: DatedRows) -> Integers:
    """Number the rows' periods. An unreadable date stands next to its nearest readable one."""
    known = np.flatnonzero(~np.isnat(rows.days))
    periods = rows.frequency.periods(rows.days[known])
    everywhere = np.arange(rows.days.size)
    anchor = np.maximum(np.searchsorted(known, everywhere, side="right") - 1, 0)
    direction = 1 if periods[-1] >= periods[0] else -1
    return periods[anchor] + direction * np.sign(everywhere - known[anchor])


def _faults(rows: DatedRows, positions: Integers, timeline: Timeline) -> dict[int, str]:
    """The message for each position at which a source's date is repeated or unreadable."""
    faults: dict[int, str] = {}
    first_rows: dict[int, int] = {}
    for row, position in enumerate(positions.tolist()):
        first = first_rows.setdefault(position, row)
        if first != row and position not in faults:
            faults[position] = (
                f"{timeline.labels[position]} is repeated, in {rows.place(first)} and "
                f"{rows.place(row)}. Keep one row for each {rows.frequency.noun}"
            )
    for row in np.flatnonzero(np.isnat(rows.days)).tolist():
        cell = rows.cells[row]
        cause = (
            "the date is empty" if cell == "" else f"{quoted(cell)} is not a date like the others"
        )
        faults[int(positions[row])] = f"in {rows.place(row)}, {cause}. Correct it"
    return faults


def _skipped(rows: DatedRows, positions: Integers, timeline: Timeline) -> dict[int, str]:
    """The message for each period that a source skips. Daily data may skip days."""
    if rows.frequency is DAILY:
        return {}
    absent = np.setdiff1d(np.arange(positions.min(), positions.max()), positions)
    noun = "week of" if rows.frequency.noun == "week" else rows.frequency.noun
    return {
        i: f"the {noun} {timeline.labels[i]} is skipped in {rows.source}. Add its row"
        for i in absent.tolist()
    }


def _order_notes(rows: DatedRows) -> tuple[str, ...]:
    steps = np.diff(rows.days[~np.isnat(rows.days)]).astype(np.int64)
    if (steps >= 0).all():
        return ()
    if (steps <= 0).all():
        return (f"{rows.source}: the newest row came first, so the order was reversed.",)
    return (Doubt(f"{rows.source}: the rows were out of order, and were sorted by date."),)
