"""Named columns that share their dates."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Doubt, Row, listed, spelled
from asymdist.files.cells.names import folded
from asymdist.files.cells.numerals import Numbers, are_numbers, read_numbers
from asymdist.files.dates.column import DateColumn
from asymdist.files.dates.east_asian import with_digits
from asymdist.files.dates.order import Time
from asymdist.files.dates.parts import AVERAGE
from asymdist.files.dates.spellings import CERTAIN, is_value
from asymdist.files.tabular.body import Body

_SUMMARY = re.compile(
    r"(grand )?totals?|sum|mean|average|avg|median|std\.? ?(dev\.?)?|min|max|count|.*:|#.*",
    re.IGNORECASE,
)
_CRSP_PRICES = ("prc", "altprc", "dlprc")


class Table:
    """The observations in a table's body. Columns are read as numbers only when asked for.

    ``names`` and ``columns`` leave out the dates, and ``keep`` holds the rows of the body that are
    observations. ``marks`` counts the decimal marks that the whole file shows. ``unread`` says why
    dates could not be read. ``times`` has the kind of any times that are on no calendar, and then
    the time of each observation.
    """

    def __init__(
        self,
        body: Body,
        dates: DateColumn | None,
        decimal: str | None,
        marks: Callable[[], Counter[str]],
        unread: InputError | None = None,
    ) -> None:
        self.body, self.dates, self._decimal, self._marks = body, dates, decimal, marks
        self.keep, self.unread = self._observations(), unread
        self.times: tuple[str, Sequence[Time]] | None = None
        self._order = "no dates, so the rows are taken as oldest first"
        dating = dates.positions if dates else ()
        used = [
            i
            for i, name in enumerate(body.names)
            if i not in dating and (name.text != f"column{i + 1}" or any(body.columns[i]))
        ]
        self.names = [body.names[i] for i in used]
        self.columns = [[body.columns[i][row] for row in self.keep] for i in used]

    def place(self, observation: int) -> str:
        """Name an observation, as in ``line 17 of data.csv``."""
        return self.body.place(self.keep[observation])

    def arrange(self, observations: Sequence[int], reason: str) -> None:
        """Put the observations in this order, which no calendar is then to change."""
        self.keep = [self.keep[i] for i in observations]
        self.columns = [[cells[i] for i in observations] for cells in self.columns]
        self.dates, self._order = None, reason

    def runs_backwards(self) -> bool:
        """Whether dates or labels show that the file has the newest observation first."""
        if self.dates is None:
            return self.keep[0] > self.keep[-1]
        days = self.dates.dates.days[~np.isnat(self.dates.dates.days)]
        return bool(days[0] > days[-1])

    def is_numeric(self, column: int) -> bool:
        """Whether numbers make up at least half of what a column holds."""
        return are_numbers(self.columns[column])

    def numbers(self, column: int) -> Numbers:
        """Read a column as numbers, with one entry for each observation."""
        body, name = self.body, self.names[column].text
        numbers = read_numbers(
            self.columns[column],
            decimal=self._decimal,
            elsewhere=self._marks(),
            separator=body.grid.separator,
        )
        if body.bad_rows or name in body.bad_columns:
            for i, row in enumerate(self.keep):
                if fault := body.bad_columns.get(name) or body.bad_rows.get(body.numbers[row]):
                    numbers.values[i], numbers.faults[i] = np.nan, fault
        if folded(name) in _CRSP_PRICES and (numbers.values < 0).any():
            remark = f"CRSP marks an average of bid and ask with a minus sign; use abs({name})"
            return Numbers(numbers.values, numbers.faults, (*numbers.remarks, Doubt(remark)))
        return numbers

    def calendar(self) -> str:
        """Say where the dates are, and what they span."""
        if not self.dates or not (dates := self.dates.dates).frequency:
            return self._order
        names = [self.body.names[i].text for i in self.dates.positions]
        reading = "" if dates.reading in (CERTAIN, *names) else f" read as {dates.reading}"
        days = dates.days[~np.isnat(dates.days)]
        first, last = (dates.frequency.label(day.item()) for day in (days.min(), days.max()))
        where = "across the top" if self.body.unit == "column" else f"in {listed(names)}"
        return (
            f"dates {where}{reading}, {dates.frequency.name} from {first} to {last}"
            f"{' (centuries inferred)' if dates.short_years else ''}"
        )

    def _observations(self) -> list[int]:
        """The rows that are observations: not remarks between the rows, nor totals below them."""
        body = self.body
        if self.dates is None:
            keep = [i for i, cell in enumerate(body.columns[0]) if not _is_comment([cell])]
            while keep[1:] and _is_summary(_first_text(body.row(keep[-1]))):
                keep.pop()
            # A total in any language lacks the digits that the other labels have.
            labels = [body.columns[0][row] for row in keep]
            if len(keep) > 20 and not are_numbers(labels):
                is_bare = [own != "" and _is_label(with_digits(spelled(own))) for own in labels]
                if all(labels[1:-3]) and not any(is_bare[1:-3]):
                    return [row for row, own in zip(keep, is_bare, strict=True) if not own]
            return keep
        undated, cells = np.isnat(self.dates.dates.days), self.dates.cells
        keep = [
            i
            for i, cell in enumerate(cells)
            if not undated[i] or (cell != AVERAGE and _holds_data(body.row(i)))
        ]
        for end in (0, -1):
            while undated[keep[end]] and _is_label(spelled(cells[keep[end]])):
                keep.pop(end)
        return keep


def _first_text(row: Row) -> str:
    return next((spelled(cell) for cell in row if cell != ""), "")


def _is_summary(text: str) -> bool:
    """Whether text names a total or the like, and is no row's number, as ``7:`` is."""
    return bool(_SUMMARY.fullmatch(text)) and not text.strip("#:").isdecimal()


def _holds_data(row: Row) -> bool:
    return any(map(is_value, row)) and not _is_comment(row)


def _is_label(text: str) -> bool:
    """Whether text in a column of dates is a label such as ``Mean``, and not a spoilt date."""
    return not re.search(r"\d", text) or bool(_SUMMARY.fullmatch(text.split()[0]))


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and re.match(r"(#|//)( |$)", row[0]) is not None
