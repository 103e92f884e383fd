"""Every date that one cell could mean."""

import datetime
import math
import re
import unicodedata
from typing import NamedTuple, TypeAlias

from asymdist.files.cells.grid import Cell, spelled
from asymdist.files.cells.numerals import numeral
from asymdist.files.dates.east_asian import ERAS, in_common_era, respelled


class Stamp(NamedTuple):
    """The first day of a period, and its length in months (0 for a single day).

    A year below 100 was written with two digits. The day may not exist in its month.
    """

    year: int
    month: int
    day: int = 1
    months: int = 0


Readings: TypeAlias = dict[str, Stamp]

CERTAIN = "as written"
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"
YEAR_MONTH, YEAR_QUARTER = "year and month", "year and quarter"
DECIMAL_MONTH, FRACTION = "year.month", "fractions of a year"
YEARS, STATA_WEEKS = "years", "Stata's weeks"
ORDERS = {"dmy": DAY_FIRST, "mdy": MONTH_FIRST, "ymd": YEAR_FIRST}

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
_ISO = re.compile(r"([1-9]\d{3})-(0[1-9]|1[0-2])-([0-3]\d)")
_STATA_WEEK = re.compile(r"([12]\d{3})w(\d\d?)")
_TIME = re.compile(
    r"(?<=\d)(t|,? +|:(?=\d\d:\d\d:))\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?"
    r"(z|utc|[a-z]{2,3}t)?([-+]\d\d:?(\d\d)?)?$"
)
_FILLER = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|^['=]|\""
    r"|(?<=\d) ?\[\w+\]$"  # the World Bank writes 1990 [YR1990]
)
_PARTS_OF_YEAR = {"m": 1, "q": 3, "qtr": 3, "quarter": 3, "t": 3, "h": 6, "s": 6}
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_QUARTER_OF_FOUR = re.compile(r"(\d{4})[. ] ?([1-4])/4")  # as Korea's statistics have it


def readings(cell: Cell) -> Readings:
    """Map each way of reading a cell to the date that it gives.

    >>> list(readings("01/02/1990"))
    ['day first', 'month first']
    """
    if isinstance(cell, datetime.date):
        return {CERTAIN: _day(cell)}
    text = spelled(cell).lower()
    if len(text) > 50:
        return {}
    if usual := _ISO.fullmatch(text):  # a short cut for long daily files
        return {CERTAIN: Stamp(int(usual[1]), int(usual[2]), int(usual[3]))}
    found = _written(text)
    if era := in_common_era(text):
        dated = _written(era[1])
        if stamp := dated.get(YEARS) or dated.get(CERTAIN) or dated.get(YEAR_MONTH):
            found[era[0]] = stamp
    if (week := _STATA_WEEK.fullmatch(str(cell))) and 1 <= int(week[2]) <= 52:
        first = datetime.date(int(week[1]), 1, 1) + datetime.timedelta(weeks=int(week[2]) - 1)
        found = {STATA_WEEKS: _day(first)} | found
    return found


def _written(text: str) -> Readings:
    """The dates that a text in lower case could mean, in the common era."""
    if quarter := _QUARTER_OF_FOUR.fullmatch(text):
        return {CERTAIN: _part(quarter[1], quarter[2], 3)}
    if not text.isascii():
        usual = respelled(text) or text
        if re.fullmatch(r"\d\dm(0[1-9]|1[0-2])", usual):  # here the year is surely first
            return {CERTAIN: _part(usual[:2], usual[3:], 1)}
        letters = unicodedata.normalize("NFD", usual)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = _FILLER.sub("", _TIME.sub("", text)).strip(" ,")
    if re.fullmatch(r"\d{2,3}([,.' ]\d{3}){1,2}", text):
        text = re.sub(r"\D", "", text)  # yyyymm in a cell formatted with thousands marks
    if number := re.fullmatch(r"(\d{4,8})(?:[.,](\d+))?", text):
        found = _number(number[1], number[2] or "")
    elif re.fullmatch(r"[0-9a-z][-0-9a-z/.,:_' ]*", text):
        found = _tokens(re.findall(r"\d+|[a-z]+", text))
    else:
        return {}
    return {
        reading: stamp
        for reading, stamp in found.items()
        if 1 <= stamp.month <= 12 and 1 <= stamp.day <= 31 and not 100 <= stamp.year < 1000
    }


def months_spanned(date: Cell) -> int:
    """The length of the period that a date names, or -1 if its spelling leaves that open."""
    found = readings(date)
    stamp = found.get(YEARS) or found.get(CERTAIN) or found.get(ERAS)
    if stamp is None and re.fullmatch(r"\d{4}-\d\d", spelled(date)):
        return 1
    return stamp.months if stamp else -1


def is_value(cell: Cell) -> bool:
    """Whether a cell could be a number or a date."""
    return cell != "" and (numeral(cell) is not None or bool(readings(cell)))


def _day(date: datetime.date) -> Stamp:
    return Stamp(date.year, date.month, date.day)


def _part(year: str, count: str | int, months: int) -> Stamp:
    """The ``count``-th period of a year, where each period lasts ``months`` months."""
    return Stamp(int(year), (int(count) - 1) * months + 1, 1, months)


def _number(whole: str, decimals: str) -> Readings:
    """The dates that a number could mean, such as 1990.25, 199001 or 19900131."""
    fraction, year, found = float(f"0.{decimals}0"), whole[:4], {}
    is_year = 1000 <= int(year) < 3000
    if len(whole) == 4 and is_year:
        if not fraction:
            found[YEARS] = _part(year, 1, 12)
        if abs(100 * fraction - round(100 * fraction)) < 0.05:
            found[DECIMAL_MONTH] = _part(year, round(100 * fraction), 1)
        if 0 < len(decimals) <= 2:
            found[YEAR_MONTH] = _part(year, decimals, 1)
        if abs(10 * fraction - round(10 * fraction)) < 0.005:
            found[YEAR_QUARTER] = _part(year, round(10 * fraction), 3)
        # The quarter of a month lets the start and the middle of a month be rounded either way.
        years, month = divmod(math.floor(12 * fraction + 0.25), 12)
        found[FRACTION] = Stamp(int(year) + years, month + 1, 1, 1)
    elif not fraction and len(whole) in (5, 6) and is_year:
        if len(whole) == 5:
            found["yyyyq"] = _part(year, whole[4:], 3)
        found["yyyymm"] = _part(year, whole[4:], 1)
        if len(whole) == 6:
            found["yyyyqq"] = _part(year, whole[4:], 3)
    elif not fraction and len(whole) == 8:
        if is_year:
            found["yyyymmdd"] = Stamp(int(year), int(whole[4:6]), int(whole[6:]))
        if 1000 <= int(whole[4:]) < 3000:
            found |= _three_numbers(whole[:2], whole[2:4], whole[4:])
    if not fraction and len(whole) == 6:
        found["yymmdd"] = Stamp(int(whole[:2]), int(whole[2:4]), int(whole[4:]))
    return found


def _tokens(tokens: list[str]) -> Readings:
    """The dates that a cell's words and numbers could mean, such as 1 feb 1990."""
    tokens = [_ROMAN.get(token, token) for token in tokens]
    digits = [token for token in tokens if token.isdigit()]
    words = [token for token in tokens if not token.isdigit()]
    if not digits or len(words) > 1 or any(len(token) not in (1, 2, 4) for token in digits):
        return {}
    if words:
        return _with_word(words[0], digits, tokens)
    if len(digits) == 3:
        return _three_numbers(*digits)
    count, year = min(digits, key=len), max(digits, key=len)
    if len(digits) == 2 and len(year) == 4 and len(count) <= 2:
        return {YEAR_MONTH: _part(year, count, 1), YEAR_QUARTER: _part(year, count, 3)}
    return {}


def _three_numbers(first: str, second: str, third: str) -> Readings:
    """The dates that three numbers could mean, in each order of day, month and year."""
    a, b, c = int(first), int(second), int(third)
    if len(first) == 4:
        return {CERTAIN: Stamp(a, b, c)}
    found = {DAY_FIRST: Stamp(c, b, a), MONTH_FIRST: Stamp(c, a, b)} if len(third) > 1 else {}
    return found | ({YEAR_FIRST: Stamp(a, b, c)} if len(first) == 2 else {})


def _with_word(word: str, digits: list[str], tokens: list[str]) -> Readings:
    """The dates that numbers could mean beside a word for a month, a part of a year or a week."""
    if month := MONTH_NUMBERS.get(word):
        if len(digits) == 1 and len(digits[0]) > 1:
            return {CERTAIN: _part(digits[0], month, 1)}
        if len(digits) != 2:
            return {}
        first, last = map(int, digits)
        if len(digits[0]) == 4:
            return {CERTAIN: Stamp(first, month, last)}
        if len(digits[1]) == 4 or tokens[0] == word:
            return {CERTAIN: Stamp(last, month, first)}
        return {DAY_FIRST: Stamp(last, month, first), YEAR_FIRST: Stamp(first, month, last)}
    if len(digits) != 2:
        return {}
    count, year = sorted(digits, key=len)
    if word in _PARTS_OF_YEAR and len(year) > len(count):
        return {CERTAIN: _part(year, count, _PARTS_OF_YEAR[word])}
    if word == "w" and len(year) == 4:
        try:
            return {CERTAIN: _day(datetime.date.fromisocalendar(int(year), int(count), 5))}
        except ValueError:
            return {}
    return {}
