"""A result laid out for reading, before it is given the syntax of any one format."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Typeset(NamedTuple):
    """Words with mathematics in them. A plain ``str`` is always escaped, and stays text."""

    plain: str
    latex: str


class Measured(NamedTuple):
    """A number and its standard error, both already rounded."""

    value: str
    error: str


Text: TypeAlias = str | Typeset
Entry: TypeAlias = Text | Measured


class Panel(NamedTuple):
    """One table."""

    title: Text
    header: Sequence[Text]
    rows: Sequence[Sequence[Entry]]
    numeric: Sequence[bool]  # for each column: whether it is set flush right


class Report(NamedTuple):
    """Tables, the note that belongs under each, and any words after and before them."""

    panels: Sequence[Panel]
    note: Text
    conclusions: Sequence[Text] = ()
    preface: Sequence[Text] = ()


def plain(entry: Entry) -> str:
    """The entry without markup."""
    if isinstance(entry, Measured):
        return f"{entry.value} ({entry.error})"
    return printable(entry.plain if isinstance(entry, Typeset) else entry)


def printable(text: str) -> str:
    """Spell out line breaks and control codes, which would act instead of being shown."""
    return re.sub(
        r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]", lambda c: ascii(c[0])[1:-1], text
    )


def numeral(text: str) -> Typeset:
    """A formatted number, with a true minus sign and power of ten in LaTeX."""
    if parts := re.fullmatch(r"(.+\d)e([-+]\d+)", text):
        return Typeset(text, rf"${parts[1]}\times10^{{{int(parts[2])}}}$")
    return Typeset(text, f"${text}$" if text.startswith("-") else text)


def measured(pairs: Sequence[tuple[float, float]]) -> list[Measured]:
    """Round a column of (value, standard error) alike, to about two digits of the errors.

    No error is rounded to nothing: an error of 0 is written as ``exact``. A number too small
    for the column's decimals is written with an exponent.
    """
    errors = sorted(error for _, error in pairs if error > 0)
    if errors:
        decimals = max(0, 1 - _exponent(errors[len(errors) // 2]))
    else:
        decimals = max(0, 5 - _exponent(max(abs(value) for value, _ in pairs) or 1))

    def rounded(number: float, least: float) -> str:
        visible = number == 0 or (abs(number) >= least * 10.0**-decimals and decimals <= 9)
        return f"{number:.{min(decimals, 9)}f}" if visible else f"{number:.{len(str(least))}e}"

    return [
        Measured(rounded(value, 100), rounded(error, 1) if error else "exact")
        for value, error in pairs
    ]


def _exponent(number: float) -> int:
    return math.floor(math.log10(number))
