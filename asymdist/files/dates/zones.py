"""Find the day that a time stamp means, where it is a midnight or an evening of another zone."""

import datetime
import re
import zoneinfo
from collections.abc import Sequence

import numpy as np
import pandas as pd

from asymdist.files.cells.grid import Cell, quoted, spelled
from asymdist.files.dates.timeline import DAILY, DAY, Days, frequency_of, regularity

ZONE_FLAG = "--time-zone"
_REMEDY = f"name the data's own zone with {ZONE_FLAG} (such as America/New_York or UTC)"
_HOUR = 3600
_EARLIEST_IN_UTC = 10.25 * _HOUR  # midnight in the easternmost summer time
_EARLIEST_ELSEWHERE = 18 * _HOUR  # before this, a local time is taken to be a market's
_CLOSES = {"America/New_York": (16, 17), "Europe/London": (16,)}
_CLOCK = re.compile(
    r"[t ](\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)?"
    r"(?:([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)


def instants_of(cells: Sequence[Cell], days: Days) -> tuple[Days, bool] | None:
    """Each cell's second, in UTC if it names a zone, and whether any does. Bare days have none."""
    if all(_clock(cell) == (0, None) for cell in cells[:: len(cells) // 50 + 1 | 1]):
        return None
    clocks = [_clock(cell) for cell in cells]
    seconds = np.array([time - (lead or 0) for time, lead in clocks], dtype="timedelta64[s]")
    return days + seconds, any(lead is not None for _, lead in clocks)


def days_in_zone(instants: Days, zone: str) -> Days:
    """The days on which times in UTC fall in a time zone."""
    return _local(instants, zone).astype("datetime64[D]")


def meant_days(
    cells: Sequence[Cell], days: Days, instants: Days | None
) -> tuple[Days, tuple[str, ...]]:
    """The days that the cells mean, given the ``days`` that they spell, and a notice if due."""
    if instants is None:
        return days, ()
    meant, notes = _midnights(cells, days)
    if meant is days:
        meant, more = _evenings(cells, days, instants)
        notes = more if meant is not days else notes or more
    return meant, notes


def _local(instants: Days, zone: str) -> Days:
    stamps = pd.DatetimeIndex(instants).tz_localize("UTC")
    return stamps.tz_convert(zoneinfo.ZoneInfo(zone)).tz_localize(None).to_numpy()


def _evenings(cells: Sequence[Cell], days: Days, instants: Days) -> tuple[Days, tuple[str, ...]]:
    """Move back the evenings of the Americas, which fall on the next day in UTC.

    The weekends, the ends of months or New York's summer time must show that they are such.
    """
    rows = np.flatnonzero(~np.isnat(days))
    written, instants = days[rows], instants[rows]
    times = (instants - written).astype(np.int64)
    is_early = times < 8 * _HOUR
    earlier = written - is_early.astype("timedelta64[D]")
    frequency = frequency_of(earlier)
    is_night = (is_early | (times >= 22 * _HOUR)).all() and is_early.any()
    if not (frequency and is_night) or any(_clock(cells[row])[1] for row in rows[[0, -1]]):
        return days, ()
    is_midnight = not times.any() or (times.min() >= 3 * _HOUR and not (times % _HOUR).any())
    in_new_york = _local(instants, "America/New_York").astype(np.int64) % (24 * _HOUR)
    follows_summer_time = np.unique(in_new_york).size == 1 < np.unique(times).size
    changes = (frequency.periods(earlier) != frequency.periods(written)).any()
    is_possible = not is_midnight and (changes or not frequency.months)
    is_shown = frequency.months > 0 and regularity(earlier) > regularity(written)
    if frequency is DAILY:
        gain = int(np.is_busday(earlier).sum() - np.is_busday(written).sum())
        is_shown = gain > 1 and bool(np.is_busday(earlier).all())
        is_possible = is_possible and gain >= -1
    at = int(is_early.argmax())
    example = quoted(cells[rows[at]])
    if is_shown or (is_possible and follows_summer_time):
        days = days.copy()
        days[rows] = earlier
        return days, (
            f"the times are evenings of another time zone, so {example} was read as {earlier[at]}; "
            f"if that is wrong, {_REMEDY}",
        )
    doubt = f"{example} was read as {written[at]}; if it is the evening of {earlier[at]} in another"
    return days, (f"{doubt} time zone, {_REMEDY}",) if is_possible else ()


def _midnights(cells: Sequence[Cell], days: Days) -> tuple[Days, tuple[str, ...]]:
    """Move the stamps that begin or end a day in another time zone.

    Berlin's 1 January is 23:00 on 31 December in UTC. Stamps move to the next day only if they
    are midnights in some time zone and the calendar agrees, for a market's close looks alike.
    """
    rows = np.flatnonzero(~np.isnat(days)).tolist()
    probe = [_clock(cells[row]) for row in rows[:: len(rows) // 50 + 1 | 1]]
    if all(time < _EARLIEST_IN_UTC for time, _ in probe):
        # 23:59 in the Americas is a minute before some hour of the next morning in UTC.
        if not probe or not all(lead == 0 and time % _HOUR >= _HOUR - 60 for time, lead in probe):
            return days, ()
        return days - DAY, (
            f"the times end the days of another time zone, so {quoted(cells[rows[0]])} was read as "
            f"{days[rows[0]] - DAY}; if that is wrong, {_REMEDY}",
        )
    clocks = [_clock(cells[row]) for row in rows]
    times = np.array([time for time, _ in clocks])
    offsets = np.array([offset or 0 for _, offset in clocks])
    is_late = times >= (_EARLIEST_ELSEWHERE if offsets.any() else _EARLIEST_IN_UTC)
    written = days[rows]
    moved = written + is_late.astype("timedelta64[D]")
    instants = written.astype("datetime64[s]").astype(np.int64) + times - offsets
    frequency = frequency_of(moved)
    if frequency is None or (times[is_late] >= 24 * _HOUR - 60).all():
        return days, ()  # 23:59 is the end of its own day
    in_utc = np.unique(instants % (24 * _HOUR))
    if in_utc.size == 1:
        is_midnight = in_utc[0] % (_HOUR // 4) == 0 and in_utc[0] != 12 * _HOUR
    else:
        is_midnight = in_utc.size <= 8 and _are_midnights(instants)
    follows_summer_time = is_midnight and in_utc.size > 1
    has_zone = follows_summer_time or any(offset is not None for _, offset in clocks)
    if frequency.months:
        changes = (frequency.periods(moved) != frequency.periods(written)).any()
        is_possible = changes and (moved - moved.astype("datetime64[M]")).astype(int).max() < 5
        # 16:00 in UTC is China's midnight, but also a usual time for a month's close.
        is_shown = is_possible and in_utc.tolist() != [16 * _HOUR]
    else:
        gain = int(np.is_busday(moved).sum() - np.is_busday(written).sum())
        slack = 1 if np.unique(written.astype(int) % 7).size == 7 else 0  # from the two ends
        is_possible = is_midnight and gain >= -slack
        is_shown = is_possible and (gain > slack or follows_summer_time)
    at = int(is_late.argmax())
    example = quoted(cells[rows[at]])
    if is_midnight and has_zone and is_shown:
        days = days.copy()
        days[rows] = moved
        return days, (
            f"the times are midnights of another time zone, so {example} was read as {moved[at]}; "
            f"if that is wrong, {_REMEDY}",
        )
    if is_possible:
        return days, (
            f"{example} was read as {written[at]}; if it is the midnight of {moved[at]} in another "
            f"time zone, {_REMEDY}",
        )
    return days, ()


def _clock(cell: Cell) -> tuple[int, int | None]:
    """A cell's seconds since midnight, and the seconds by which any zone that it has leads UTC."""
    if isinstance(cell, datetime.datetime):
        lead = cell.utcoffset()
        time = cell.hour * _HOUR + cell.minute * 60 + cell.second
        return time, None if lead is None else int(lead.total_seconds())
    if fraction := re.fullmatch(r"\d{5}(\.\d+)", spelled(cell)):  # of a day number
        return 60 * round(24 * 60 * float(fraction[1])), None
    if not isinstance(cell, str) or not (match := _CLOCK.search(cell)):
        return 0, None
    hour, minute, second, half, utc, sign, hours, minutes = match.groups("")
    full_hour = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    time = full_hour * _HOUR + int(minute) * 60 + int(second or 0)
    if sign:
        return time, int(f"{sign}1") * (int(hours) * _HOUR + int(minutes or 0) * 60)
    return time, 0 if utc else None


def _are_midnights(instants: np.ndarray) -> bool:
    """Whether these seconds since 1970 are all midnights in one zone, and no market's close."""
    origin = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
    probe = [
        origin + datetime.timedelta(seconds=seconds)
        for seconds in instants[:: instants.size // 2000 + 1].tolist()
    ]
    times = {
        name: {moment.astimezone(zoneinfo.ZoneInfo(name)).time() for moment in probe}
        for name in zoneinfo.available_timezones()
        if name in _CLOSES or probe[0].astimezone(zoneinfo.ZoneInfo(name)).hour == 0
    }
    closes = (times.get(name) == {datetime.time(h)} for name, own in _CLOSES.items() for h in own)
    return {datetime.time()} in times.values() and not any(closes)
