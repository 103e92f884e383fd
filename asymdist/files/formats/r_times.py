"""R's dates and times, and the times that its ts, zoo and xts objects carry."""

import datetime
import math
import re
import zoneinfo
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from asymdist.files import ceilings
from asymdist.files.formats.r_objects import Vector

_PERIODS = {1: "{}", 2: "{}H{}", 4: "{}Q{}", 12: "{}M{}", 52: "{}w{}"}
_POSIX_ZONE = re.compile(r"[A-Za-z]{3,}([-+]?)(\d\d?)(?::(\d\d))?")


class Clock(NamedTuple):
    """Times on no calendar, as whole numbers. Only those of one ``kind`` can be compared."""

    kind: tuple[object, ...]
    ticks: np.ndarray


def typed_values(vector: Vector) -> Any:
    """A vector's values, with its dates as dates and its factors as text."""
    values = vector.values
    if len(values) > ceilings.MAX_ROWS:  # it will be refused, and R may store it in no space
        return values
    if vector.is_a("factor"):
        levels = vector.get("levels")
        return [None if math.isnan(code) else levels[int(code) - 1] for code in values]
    if any(map(vector.is_a, ("Date", "yearmonth", "yearquarter"))):  # all count days
        return _instants(86_400 * np.floor(values))
    if vector.is_a("POSIXct"):
        return _local(values, vector.get("tzone"))
    if vector.is_a("POSIXlt"):
        return _from_fields(vector.members())
    if vector.is_a("yearmon") or vector.is_a("yearqtr"):
        return _periods(values, 12 if vector.is_a("yearmon") else 4)
    if vector.is_a("integer64"):
        whole = values.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    return values


def own_times(vector: Vector) -> Any:
    """The times of a ts, zoo or xts object, as dates or a `Clock`; ``None`` for other objects."""
    if (index := vector.attributes.get("index")) and vector.is_a("xts"):
        zones = index.get("tzone") or vector.get("tzone") or vector.get(".indexTZ")
        return _dates_or_clock(_local(index.values, zones))
    if index and vector.is_a("zoo"):
        times = typed_values(index)
        if isinstance(times, pd.Series):
            return _dates_or_clock(times)
        if isinstance(times, list) or times.dtype == object:
            return times
        return times if times.min() >= 1000 and _are_months(times) else _clock(times)
    if span := vector.get("tsp"):
        start, end, per_year = span
        count = int(next(iter(vector.get("dim")), len(vector.values)))
        if not abs((end - start) * per_year + 1 - count) < 0.5:
            raise ValueError("the span does not fit the length")
        times = start + np.arange(count) / per_year
        if start >= 1000 and per_year in _PERIODS:
            return _periods(times, int(per_year))
        return _clock(times)
    return None


def _are_months(years: np.ndarray) -> bool:
    return bool((np.abs(12 * years - np.rint(12 * years)) < 0.02).all())


def _clock(times: np.ndarray) -> Clock:
    """Count times in their shortest step. R, too, joins only series of one step and phase."""
    steps = np.diff(np.sort(times))
    if not (steps > 0).all():
        raise ValueError("a time is repeated or missing")
    shortest = steps.min() if steps.size else 1.0
    step = np.ptp(times) / round(np.ptp(times) / shortest) if steps.size else shortest
    counts = times / step
    phases = np.round(counts - np.rint(counts), 2) % 1
    if np.ptp(phases) > 0:  # uneven times, which meet only where they are equal
        return Clock(("uneven",), times)
    return Clock((float(f"{step:.5g}"), phases[0]), np.rint(counts - phases[0]))


def _dates_or_clock(stamps: pd.Series) -> Any:
    """Time stamps as they are, or as a clock if they come more often than daily."""
    days = stamps.dt.tz_localize(None).to_numpy().astype("datetime64[D]")
    if stamps.hasnans or not stamps.is_unique or 2 * np.unique(days).size > days.size:
        return stamps
    seconds = (stamps - stamps.iloc[0]).dt.total_seconds() + stamps.iloc[0].timestamp()
    return Clock(("seconds", seconds.diff().abs().min()), seconds.to_numpy())


def _instants(seconds: np.ndarray) -> pd.Series:
    is_known = (seconds > -6e10) & (seconds < 2.5e11)  # the years that Python's dates have
    whole = np.rint(np.where(is_known, seconds, 0)).astype(np.int64).astype("datetime64[s]")
    return pd.Series(np.where(is_known, whole, np.datetime64("NaT", "s")))


def _local(seconds: np.ndarray, zones: list[Any]) -> pd.Series:
    """R's seconds since 1970 as times in their zone."""
    return _instants(seconds).dt.tz_localize("UTC").dt.tz_convert(_zone(next(iter(zones), "")))


def _zone(name: str | None) -> datetime.tzinfo:
    """A zone as R reads its name. UTC stands in for none, by which R means the machine's."""
    try:
        return zoneinfo.ZoneInfo(name or "UTC")
    except (KeyError, ValueError, OSError):
        if not (offset := _POSIX_ZONE.match(name or "")):
            return datetime.UTC
    behind = datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return datetime.timezone(behind if offset[1] == "-" else -behind)  # GMT+1 is west of Greenwich


def _from_fields(fields: dict[str, Vector]) -> pd.Series:
    """The times of a POSIXlt. As in R, a month or a day beyond its range runs into the next."""
    year, month, day, hour, minute, second = np.broadcast_arrays(
        *(fields[name].values for name in ("year", "mon", "mday", "hour", "min", "sec"))
    )
    months = np.nan_to_num(12 * (year - 70) + month).astype(np.int64).astype("datetime64[M]")
    start = months.astype("datetime64[s]").astype(np.int64) + 0 * (year + month)  # NaN if missing
    return _instants(start + 86_400 * (day - 1) + 3600 * hour + 60 * minute + second)


def _periods(years: np.ndarray, per_year: int) -> list[str | None]:
    """The period in which each time falls, allowing for a start rounded to 1990.08."""
    labels: list[str | None] = []
    for count in np.floor(years * per_year + 0.1).tolist():
        year, part = divmod(int(count), per_year) if math.isfinite(count) else (0, 0)
        labels.append(_PERIODS[per_year].format(year, part + 1) if year else None)
    return labels
