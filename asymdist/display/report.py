"""A result laid out for reading, before it is given the syntax of any one format."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Typeset(NamedTuple):
    """Words with mathematics in them. A plain ``str`` is always escaped, and stays text."""

    plain: str
    latex: str


class Measured(NamedTuple):
    """A number and its standard error of simulation, both already rounded."""

    value: str
    error: str

    @property
    def marked(self) -> str:
        """The error as it is shown, after ±. Parentheses are kept for errors of sampling."""
        return self.error if self.error == "exact" else f"±{self.error}"


Text: TypeAlias = str | Typeset


class Stacked(NamedTuple):
    """An entry that LaTeX sets on two lines."""

    above: Text
    below: Text


Entry: TypeAlias = Text | Measured | Stacked


class Panel(NamedTuple):
    """One table of a report."""

    title: Text
    header: Sequence[Text]
    rows: Sequence[Sequence[Entry]]
    numeric: Sequence[bool]  # for each column: whether it is set flush right
    groups: Sequence[str] = ()  # for each column, a heading that it shares with its neighbours
    label: str = ""  # by which a LaTeX document refers to the table
    note: Text = ""  # under its LaTeX float, in place of the report's

    @property
    def spans(self) -> list[tuple[str, int, int]]:
        """Each group's heading, its first column and its number of columns."""
        runs = [(name, len(list(run))) for name, run in itertools.groupby(self.groups)]
        starts = itertools.accumulate((count for _, count in runs), initial=0)
        return [(name, start, n) for (name, n), start in zip(runs, starts, strict=False)]


class Report(NamedTuple):
    """A result's tables, the note that belongs under each, and any words after and before them."""

    panels: Sequence[Panel]
    note: Text
    conclusions: Sequence[Text] = ()
    preface: Sequence[Text] = ()


def plain(entry: Entry) -> str:
    """An entry as text without markup."""
    if isinstance(entry, Measured):
        return f"{entry.value} {entry.marked}"
    if isinstance(entry, Stacked):
        return " ".join(map(plain, entry))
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


def measured(pairs: Sequence[tuple[float, float]], digits: int = 2) -> list[Measured]:
    """Round a column of (value, standard error) alike, to about so many digits of the errors.

    An entry whose error would round to nothing gets more digits. An error of 0 is ``exact``, and an
    error below a millionth of its value is raised to a millionth, since nobody prints more digits.
    """
    pairs = [(value, error and max(error, 1e-6 * abs(value))) for value, error in pairs]
    errors = sorted(error for _, error in pairs if error > 0)
    largest = max(abs(value) for value, _ in pairs) or 1
    shared = digits - 1 - _exponent(errors[len(errors) // 2]) if errors else 5 - _exponent(largest)

    def rounded(value: float, error: float) -> Measured:
        decimals = max(shared, 0)
        if 0 < error < 10.0**-decimals:
            decimals = digits - 1 - _exponent(error)
        elif error == 0 < abs(value) < 10.0 ** (1 - decimals):
            decimals = 3 - _exponent(abs(value))
        if decimals > 7 and 0 < abs(value) < 1e-4:
            places = max(0, decimals + _exponent(abs(value)))
            return Measured(f"{value:.{places}e}", f"{error:.{digits - 1}e}" if error else "exact")
        return Measured(f"{value:.{decimals}f}", f"{error:.{decimals}f}" if error else "exact")

    return [rounded(*pair) for pair in pairs]


def _exponent(number: float) -> int:
    return math.floor(math.log10(number))
