"""Chinese, Japanese and Korean dates, rewritten in the spellings that are read everywhere."""

import re

ERAS, REPUBLIC = "years of eras", "years of the Republic of China"

_DIGITS = {
    letter: value
    for letters in ("〇一二三四五六七八九", "零壹贰叁肆伍陆柒捌玖", "○")
    for value, letter in enumerate(letters)
}
_NUMERAL = re.compile(f"[{''.join(_DIGITS)}十]+")
# The year before each era's first. Japan's eras also go by their first character or letter.
_ERAS = {
    name: year
    for names, year in (
        ("明治 明 m", 1867),
        ("大正 大 t", 1911),
        ("昭和 昭 s", 1925),
        ("平成 平 h", 1988),
        ("令和 令 r", 2018),
        ("中華民國 中华民国 民國 民国", 1911),
        ("단기 檀紀", -2333),
        ("西暦 西元 公元 서기", 0),
    )
    for name in names.split()
}
_ERA = re.compile(rf"({'|'.join(_ERAS)})\.? ?(\d{{1,4}})(?= ?[年년]|[-./] ?\d\d?\b)")
_REPUBLIC = re.compile(
    r"(1[0-4]\d|[1-9]\d)(?= ?年|/\d\d?/|[mq]\d)|1[0-4]\d(?=/\d\d?$|[-.]\d\d?[-.]\d)"
)
_WEEKDAY = re.compile(r" ?(\([月火水木金土日월화수목금토일]\)|(星期|周|週)\D|\D曜日?|\D요일)$")
_DATE = re.compile(r"(\d{4}|\d\d) ?[年년][- ]?(.*)")
_WITHIN_YEAR = {
    r"(?:[度末底도말])?": "{year}",
    r"(\d\d?) ?[月월][份度末底分말]?": "{year}m{0}",
    r"(\d\d?) ?[月월][- ]?(\d\d?) ?[日号號일]?( .*|)": "{year}-{0}-{1}{2}",
    r"[第제]? ?([1-4])(?:/4)? ?(?:季度?末?|四半期|분기)|q([1-4])": "{year}q{0}{1}",
    r"[第제]? ?(\d\d?) ?[周週주]": "{year}-w{0}",
    r"上半年|상반기": "{year}h1",
    r"下半年|하반기": "{year}h2",
    r"(\d\d?)": "{year}-{0}",
}
_THREE_MONTHS = re.compile(r"(\d\d?)月? ?[-~〜至] ?(\d\d?) ?[月월][期份]?")


def with_digits(text: str) -> str:
    """Write Chinese numerals, such as 二〇一五 and 三十一, and an era's first year, in digits."""

    def number(match: re.Match[str]) -> str:
        tens, ten, units = match[0].rpartition("十")
        if ten:
            return f"{_DIGITS.get(tens, 1)}{_DIGITS.get(units, 0)}"
        return "".join(str(_DIGITS[letter]) for letter in units)

    text = text.replace("元年", "1年").replace("廿", "二十").replace("四半期", "\0")
    return _NUMERAL.sub(number, text).replace("\0", "四半期")


def respelled(text: str) -> str | None:
    """Rewrite a date in lower case that has a word for its year, as 2015年2月 becomes 2015m2.

    A span that is no period of the calendar, such as the first two quarters or a quarter of a
    fiscal year, gives ``None``.
    """
    if not (date := _DATE.fullmatch(with_digits(_WEEKDAY.sub("", text)))):
        return None
    year, rest = date[1], date[2]
    if (span := _THREE_MONTHS.fullmatch(rest)) and int(span[2]) == int(span[1]) + 2:
        quarter, extra = divmod(int(span[2]), 3)
        return None if extra else f"{year}q{quarter}"
    for pattern, form in _WITHIN_YEAR.items():
        if match := re.fullmatch(pattern, rest):
            return form.format(*match.groups(""), year=year)
    return None


def in_common_era(text: str) -> tuple[str, str] | None:
    """The name of an era in which a date could be written, and the date in the common era."""
    text = text if text.isascii() else with_digits(_WEEKDAY.sub("", text))
    if era := _ERA.match(text):
        return ERAS, f"{_ERAS[era[1]] + int(era[2])}{text[era.end() :]}"
    if year := _REPUBLIC.match(text):
        return REPUBLIC, f"{1911 + int(year[0])}{text[year.end() :]}"
    return None
