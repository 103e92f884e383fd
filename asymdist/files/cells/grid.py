"""The cells of a file or sheet, before anything is known about their meaning."""

import datetime
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

Cell: TypeAlias = str | float | datetime.date
Row: TypeAlias = list[Cell]

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_LOOKALIKES = str.maketrans(
    {**dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"), "\u2019": "'", "\u2018": "'"}
)


class Doubt(str):
    """A note that could mean a misread. ``type(note)(text)`` rewords a note and keeps its kind."""


@dataclass(frozen=True)
class CellGrid:
    """The rows of cells in a file or sheet. An empty cell is ``""``, and an empty line is ``[]``.

    ``numbers`` holds the line or row number at which the user finds each row. ``separator`` is a
    text file's separator, and None for any other file. ``is_named`` says that the format itself
    makes the first row the header. ``epoch`` is the year from which the format counts days, and
    ``labels`` gives, by the name of a column, the words for which its numbers stand. ``titles``
    gives, by the position of a column, any other names that the format stores for it.
    """

    source: str
    rows: Sequence[Row]
    numbers: Sequence[int]
    separator: str | None = None
    notes: tuple[str, ...] = ()
    is_named: bool = False
    epoch: str | None = None
    labels: Mapping[str, Mapping[Cell, str]] = field(default_factory=dict)
    titles: Mapping[int, Sequence[str]] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        """The word for a row in the user's editor: ``row`` or ``line``."""
        return "row" if self.separator is None else "line"

    @property
    def is_text(self) -> bool:
        """Whether the file was decoded from text, as its first note then says."""
        return any(note.endswith(" text") for note in self.notes[:1])

    def place(self, row: int) -> str:
        """Name a row within its file, as in ``line 17``."""
        return f"{self.unit} {self.numbers[row]}"


def plain(text: str) -> str:
    """Replace typographic spaces, dashes and digits by their keyboard forms, and trim."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_INVISIBLE)).translate(_LOOKALIKES)
    return text.strip()


def as_cell(value: object) -> Cell:
    """Turn what a library has read into a cell. A time of day is kept, unless it is midnight."""
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date() if value.tzinfo is None else value
    return value if isinstance(value, datetime.date) else plain(str(value))


def spelled(cell: Cell) -> str:
    """Write a cell as a spreadsheet shows it."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def quoted(cell: Cell) -> str:
    """Quote a cell for a message, with control characters escaped and long text cut."""
    text = spelled(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[str], most: int = 80) -> str:
    """Join names with commas for a message, and past the first ``most`` only count them."""
    shown = [name if name.isprintable() and len(name) <= 60 else quoted(name) for name in names]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in ``1 row`` or ``2 rows``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalized(text: str) -> str:
    """Capitalise the first letter of a text, and leave the other letters as they are."""
    return text[:1].upper() + text[1:]
