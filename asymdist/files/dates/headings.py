"""What the name of a column says about whether it holds time."""

import re

import numpy as np

from asymdist.files.dates.calendar import Dates
from asymdist.files.dates.day_numbers import horizon
from asymdist.files.dates.parts import PARTS
from asymdist.files.dates.spellings import YEARS

DATE_NAME = re.compile(
    r"(.*[ _.])?(dates?|datum|fecha)|m?caldt|[dmq]ate|[dmq]date|datadate|datetime|yyyy[-mdq]*"
)
_TIME_NAME = re.compile(
    r"time(stamp|.period)?|period[eo]?|obs(ervation)?|ym|year.?mo(nth)?|week|data|dt"
    r"|日期|时间|時間|日付|年月日?|날짜|일자|시점"
)
_ROW_NUMBERS = re.compile(r"|column\d+|unnamed: ?\d+|\.*\d|x|v1|_?n_?|no\.?|#|id|index|row.*|obs.*")


def is_time_name(key: str) -> bool:
    """Whether a folded name is a usual name for dates, or for a part of them such as the year."""
    return any(name.fullmatch(key) for name in (DATE_NAME, _TIME_NAME, *PARTS.values()))


def is_named_as_row_numbers(key: str) -> bool:
    """Whether a folded name is none, or one that programs give to the numbers of rows."""
    return _ROW_NUMBERS.fullmatch(key) is not None


def may_be_row_numbers(key: str, dates: Dates) -> bool:
    """Whether years stand under a folded name that does not call them years or dates."""
    return dates.reading == YEARS and not (DATE_NAME.fullmatch(key) or PARTS["year"].fullmatch(key))


def are_row_numbers(key: str, dates: Dates) -> bool:
    """Whether years are named as row numbers are, and span years that few data do."""
    if dates.reading != YEARS or not is_named_as_row_numbers(key):
        return False
    days = dates.days[~np.isnat(dates.days)]
    is_modern = days.min() >= np.datetime64("1700") and days.max() >= np.datetime64("1900")
    return not (is_modern and days.max() < horizon())
