"""Frequencies, and the ordered periods on which series are laid out."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Days: TypeAlias = NDArray[np.datetime64]
Integers: TypeAlias = NDArray[np.int64]

# Exchanges have closed for up to 12 days at a time, as New York's did in March 1933.
LONGEST_CLOSURE = 14
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")


@dataclass(frozen=True)
class Frequency:
    """How often a series is observed. ``steps`` bounds the usual days between two rows."""

    name: str
    noun: str
    months: int
    steps: tuple[int, int]

    def periods(self, days: Days) -> Integers:
        """Number the period in which each day lies. Usual weeks start on Mondays."""
        if self.months:
            return days.astype("datetime64[M]").astype(np.int64) // self.months
        if self is STATA_WEEKLY:
            years = days.astype("datetime64[Y]")
            return 52 * years.astype(np.int64) + np.minimum((days - years).astype(int) // 7, 51)
        count = days.astype(np.int64)
        return count if self is DAILY else (count + 3) // 7

    def first_days(self, periods: Integers) -> Days:
        """The first day of each period."""
        if self.months:
            return (periods * self.months).astype("datetime64[M]").astype("datetime64[D]")
        if self is STATA_WEEKLY:
            years = (periods // 52).astype("datetime64[Y]")
            return years.astype("datetime64[D]") + 7 * (periods % 52) * DAY
        return (periods if self is DAILY else 7 * periods - 3).astype("datetime64[D]")

    def label(self, day: datetime.date) -> str:
        """Name the period in which a day lies."""
        year, before = f"{day.year:04}", day.month - 1
        return {
            0: day.isoformat(),
            1: f"{year}-{day.month:02}",
            3: f"{year}Q{before // 3 + 1}",
            6: f"{year}H{before // 6 + 1}",
            12: year,
        }[self.months]


DAILY = Frequency("daily", "day", 0, (1, 4))
WEEKLY = Frequency("weekly", "week", 0, (6, 8))
# Stata's first week starts on 1 January, and its 52nd lasts eight or nine days.
STATA_WEEKLY = Frequency("weekly (52 weeks a year)", "week", 0, (6, 8))
MONTHLY = Frequency("monthly", "month", 1, (26, 35))
QUARTERLY = Frequency("quarterly", "quarter", 3, (85, 97))
HALF_YEARLY = Frequency("half-yearly", "half-year", 6, (175, 190))
ANNUAL = Frequency("annual", "year", 12, (355, 375))
FREQUENCIES = (DAILY, WEEKLY, MONTHLY, QUARTERLY, HALF_YEARLY, ANNUAL)


@dataclass(frozen=True)
class Timeline:
    """Positions in time, oldest first.

    Daily data have a position for each day that occurs. Other frequencies have one for every
    period, skipped or not. Rows without dates have neither frequency nor days.
    """

    labels: tuple[str, ...]
    frequency: Frequency | None
    days: Days

    @classmethod
    def dated(cls, frequency: Frequency, days: Days) -> Timeline:
        """The timeline of the periods in which these days lie."""
        return cls(tuple(map(frequency.label, days.tolist())), frequency, days)

    @classmethod
    def undated(cls, numbers: list[int]) -> Timeline:
        """A timeline of rows without dates, labelled by their numbers."""
        return cls(tuple(f"row {n}" for n in numbers), None, np.array([], "datetime64[D]"))

    def between(self, first: datetime.date | None, last: datetime.date | None) -> range:
        """The positions whose periods reach into the days from ``first`` to ``last``."""
        begin, end = 0, len(self.labels)
        if first and self.frequency:
            day = np.array([first], "datetime64[D]")
            if self.frequency.months:
                day = self.frequency.first_days(self.frequency.periods(day))
            begin = int(np.searchsorted(self.days, day[0]))
        if last:
            end = int(np.searchsorted(self.days, np.datetime64(last), side="right"))
        return range(begin, end)

    def index(self) -> pd.Index:
        """The positions as a pandas index."""
        if self.frequency is None:
            return pd.RangeIndex(len(self.labels))
        days = pd.DatetimeIndex(self.days, name="date")
        code = {MONTHLY: "M", QUARTERLY: "Q", ANNUAL: "Y"}.get(self.frequency)
        return days.to_period(code) if code else days


def frequency_of(days: Days) -> Frequency | None:
    """The frequency that fits the median step between distinct known days, or ``None``."""
    days = days[~np.isnat(days)]
    steps = np.sort(np.diff(np.unique(days)).astype(np.int64))
    if not steps.size:
        return None
    typical = steps[(steps.size - 1) // 2]
    found = next((f for f in FREQUENCIES if f.steps[0] <= typical <= f.steps[1]), None)
    spans_years = found is WEEKLY and np.unique(days.astype("datetime64[Y]")).size > 1
    return STATA_WEEKLY if spans_years and are_stata_weeks(days) else found


def are_stata_weeks(days: Days) -> bool:
    """Whether each day is the first of one of Stata's weeks."""
    return bool((STATA_WEEKLY.first_days(STATA_WEEKLY.periods(days)) == days).all())


def regularity(days: Days) -> tuple[float, float]:
    """How orderly the known days are, and how well they cover their span.

    Orderliness is the share of rows that follow their neighbour by one period. Coverage is the
    share of the whole span that such steps would cover once the rows were sorted.
    """
    frequency, days = frequency_of(days), days[~np.isnat(days)]
    if frequency is None or np.unique(periods := frequency.periods(days)).size < 2:
        return 0.0, 0.0
    most = LONGEST_CLOSURE if frequency is DAILY else 1
    steps, spans = np.diff(periods), np.diff(np.unique(periods))
    orderly = max(float(np.mean((s > 0) & (s <= most))) for s in (steps, -steps))
    return orderly, float(spans[spans <= most].sum() / spans.sum())
