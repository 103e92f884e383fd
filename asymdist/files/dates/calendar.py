"""Read a column of dates, taking the reading that gives the most regular calendar."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, Doubt, plain, quoted
from asymdist.files.dates import spellings
from asymdist.files.dates.day_numbers import Epoch, counted_days
from asymdist.files.dates.east_asian import REPUBLIC
from asymdist.files.dates.repairs import repaired
from asymdist.files.dates.spellings import CERTAIN, ORDERS, Readings, Stamp, readings
from asymdist.files.dates.timeline import (
    FREQUENCIES,
    QUARTERLY,
    STATA_WEEKLY,
    Days,
    Frequency,
    frequency_of,
    regularity,
)
from asymdist.files.dates.unix_times import UNIX, unix_stamps
from asymdist.files.dates.zones import ZONE_FLAG, days_in_zone, instants_of, meant_days

_IN_UTC = "times in UTC"


@dataclass(frozen=True)
class Dates:
    """One reading of a column: a day for each row, or NaT where the cell is no date.

    ``orderly`` and ``covered`` are as `regularity` gives them, and ``notes`` says what was mended.
    ``instants`` has each row's second if the cells have times of day, and ``clock`` says whether
    those are in UTC or as written.
    """

    reading: str
    days: Days
    frequency: Frequency | None
    orderly: float
    covered: float
    short_years: bool = False
    notes: tuple[str, ...] = ()
    instants: Days | None = None
    clock: str = "times without a zone"

    @property
    def readable(self) -> float:
        """The share of cells that are dates."""
        return float(np.mean(~np.isnat(self.days)))

    @property
    def merit(self) -> float:
        """A score of how well the reading explains the column, from 0 to 3."""
        return self.readable * (1 + self.orderly + self.covered)

    def spread(self, rows: Sequence[int], length: int) -> Self:
        """The reading with its days put at these rows of a longer column, and NaT elsewhere."""

        def spread(known: Days) -> Days:
            every = np.full(length, "NaT", dtype=known.dtype)
            every[rows] = known
            return every

        instants = None if self.instants is None else spread(self.instants)
        return replace(self, days=spread(self.days), instants=instants)

    def in_zone(self, zone: str) -> Self:
        """The reading with the days on which its times, by default in UTC, fall in a time zone."""
        if self.instants is None:
            return self
        days = days_in_zone(self.instants, zone)
        notes = tuple(note for note in self.notes if ZONE_FLAG not in note)
        return replace(self, days=days, frequency=frequency_of(days), notes=notes, clock=_IN_UTC)


def best_readings(
    cells: Sequence[Cell], order: str | None = None, epoch: Epoch | None = None
) -> list[Dates]:
    """The best reading of cells as dates, and then any rival as good that gives other periods.

    The list is empty unless most cells are dates. ``order`` is a key of ``ORDERS``. Numbers may
    count days only if there is an ``epoch``.
    """
    if stamps := unix_stamps(cells, epoch):
        return [replace(dates, reading=UNIX) for dates in best_readings(stamps)[:1]]
    probe = cells[:: len(cells) // 50 + 1]
    could_be = 4 * sum(bool(readings(cell)) for cell in probe) >= len(probe)
    if not could_be and epoch is None:
        return []
    options = [readings(cell) for cell in cells]
    counts = Counter(reading for option in options for reading in option)
    barred = set(ORDERS.values()) - {ORDERS[order]} if order else set()
    found = [
        _dates(reading, options)
        for reading, count in counts.items()
        if reading not in barred and 2 * (count + counts[CERTAIN]) > len(cells)
    ]
    found = [dates for dates in found if dates.readable > 0.5 and _is_plausible(dates)]
    if any(counts[reading] > 2 for reading in ORDERS.values()) and len(found) > 1:
        found = [dates for dates in found if dates.reading != CERTAIN]  # it ignores those cells
    is_settled = any(dates.covered > 0.5 and dates.readable > 0.95 for dates in found)
    if epoch and counts[CERTAIN]:  # only a spreadsheet mixes dates with day numbers
        epoch, is_settled = Epoch(epoch.chosen, epoch.native or "1900"), False
    if epoch and (epoch.chosen or not is_settled) and (counted := counted_days(cells, epoch)):
        reading, days, notes = counted
        if counts[CERTAIN]:
            days = np.where(np.isnat(days), _dates(CERTAIN, options).days, days)
        if (dates := _judged(reading, days)).readable > 0.5:
            found.append(replace(dates, notes=notes))
    if not found:
        return []
    best = max(found, key=lambda dates: dates.merit)
    rivals = [dates for dates in found if _rivals(best, dates)]
    return [best, *rivals] if rivals else [_mended(best, cells, options)]


def read_bound(
    flag: str, text: str, frequency: Frequency, order: str | None
) -> tuple[datetime.date, datetime.date]:
    """Read one end of a sample, and return the first and last day of the period it names."""
    found = {r: stamp for r, stamp in readings(plain(text)).items() if stamp.year >= 100}
    if REPUBLIC in found and found[REPUBLIC].year <= 2010:
        del found[REPUBLIC]  # a year of two digits is too uncertain
    quarters = frequency is QUARTERLY and any(mark in text for mark in ":.")
    preferred = [
        ORDERS.get(order or ""),
        spellings.YEARS,
        spellings.STATA_WEEKS if frequency is STATA_WEEKLY else CERTAIN,
        spellings.YEAR_QUARTER if quarters else None,
        "yyyyq" if frequency is QUARTERLY else "yyyymm",
        "yyyymmdd",
    ]
    if reading := next((reading for reading in preferred if reading in found), None):
        found = {reading: found[reading]}
    for lesser in (spellings.YEAR_QUARTER, "yyyyqq", spellings.FRACTION):
        if len(found) > 1:
            found.pop(lesser, None)
    spans = {day: stamp.months for stamp in found.values() if (day := _date(stamp, stamp.year))}
    if len(spans) != 1:
        cause = f"could be {' or '.join(map(str, spans))}" if spans else "is not a date"
        raise InputError(
            f"{flag} {quoted(text)} {cause}. Write it as 1990, 1990Q1, 1990-01 or 1990-01-31."
        )
    ((first, months),) = spans.items()
    if not months:
        return first, first
    years, month = divmod(first.month - 1 + months, 12)
    return first, datetime.date(first.year + years, month + 1, 1) - datetime.timedelta(days=1)


def _date(stamp: Stamp, year: int) -> datetime.date | None:
    try:
        # 9999 is a common stand-in for "no date".
        return None if year == datetime.MAXYEAR else datetime.date(year, stamp.month, stamp.day)
    except ValueError:
        return None


def _dates(reading: str, options: Sequence[Readings]) -> Dates:
    """The dates of a column under one reading, given the readings that each cell allows."""
    stamps = {
        row: stamp
        for row, option in enumerate(options)
        if (stamp := option.get(reading) or option.get(CERTAIN))
    }
    # A year among months is an annual figure or a slip, and never January.
    months = Counter(max(stamp.months, 1) for stamp in stamps.values()).most_common(1)[0][0]
    stamps = {row: stamp for row, stamp in stamps.items() if stamp.months <= months}
    written = np.array([stamp.year for stamp in stamps.values()])
    dates: list[datetime.date | None] = [None] * len(options)
    for (row, stamp), year in zip(stamps.items(), _full_years(written), strict=True):
        dates[row] = _date(stamp, year)
    found = _judged(reading, np.array(dates, dtype="datetime64[D]"))
    if np.unique(found.days[~np.isnat(found.days)]).size == 1:
        longest = max(stamp.months for stamp in stamps.values())
        found = replace(found, frequency=next(f for f in FREQUENCIES if f.months == longest))
    return replace(found, short_years=bool((written < 100).any()))


def _judged(reading: str, days: Days) -> Dates:
    return Dates(reading, days, frequency_of(days), *regularity(days))


def _mended(dates: Dates, cells: Sequence[Cell], options: Sequence[Readings]) -> Dates:
    """Allow for time zones, and for the harm that a spreadsheet has done."""
    if timed := instants_of(cells, dates.days):
        dates = replace(dates, instants=timed[0], clock=_IN_UTC if timed[1] else dates.clock)
    days, notes = meant_days(cells, dates.days, dates.instants)
    if min(dates.orderly, dates.covered) < 1:
        converted = [CERTAIN in option and not option[CERTAIN].months for option in options]
        days, more = repaired(cells, days, np.array(converted))
        notes += more
    if dates.short_years and (row := _first_with_year_sign(cells, dates.days)) is not None:
        era = (
            f"{quoted(cells[row])} was read as in {dates.days[row].astype('datetime64[Y]')}; if "
            "the years are those of an era, write its name before each, as in 平成24年 or 民國71年"
        )
        dates = replace(dates, notes=(*dates.notes, Doubt(era)))
    if not notes:
        return dates
    orderly, covered = regularity(days)
    dates = replace(
        dates, days=days, frequency=frequency_of(days), orderly=orderly, covered=covered
    )
    return replace(dates, notes=(*dates.notes, *map(Doubt, notes)))


def _first_with_year_sign(cells: Sequence[Cell], days: Days) -> int | None:
    """The first row whose date has 年, after which a short year often counts from an era."""
    rows = np.flatnonzero(~np.isnat(days)).tolist()
    return next((row for row in rows if "年" in str(cells[row])), None)


def _full_years(written: np.ndarray) -> list[int]:
    """Give two-digit years the centuries that keep them in sequence and out of the future."""
    short = written < 100
    if not short.any():
        return written.tolist()
    years = np.rint(np.unwrap(written % 100, period=100)).astype(int)
    if short.all():
        years += (datetime.date.today().year + 1 - years.max()) // 100 * 100
    else:
        years += (written - years)[~short][0]
    return np.where(short, years, written).tolist()


def _is_plausible(dates: Dates) -> bool:
    """Whether a reading is credible. Fractions of a year and yymmdd must be in regular order.

    Nearly any number can be read in those two ways. Years far from ours belong to another
    calendar, unless they fit ours without a fault; and years of two digits are not Taiwan's.
    """
    years = dates.days[~np.isnat(dates.days)].astype("datetime64[Y]").astype(int) + 1970
    if dates.reading == REPUBLIC and years.max() <= 2010:
        return False
    if dates.reading != spellings.YEARS and not 1500 < np.median(years) < 2400:
        return min(dates.readable, dates.orderly) == 1
    return dates.reading not in (spellings.FRACTION, "yymmdd") or dates.orderly > 0.5


def _rivals(best: Dates, other: Dates) -> bool:
    """Whether another order of day and month explains a column as well, with other periods."""
    if other is best or other.merit < best.merit or best.frequency is None:
        return False
    if not {best.reading, other.reading} <= set(ORDERS.values()):
        return False
    periods = best.frequency.periods
    return other.frequency is not best.frequency or not np.array_equal(
        periods(best.days), periods(other.days)
    )
