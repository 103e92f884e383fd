"""The flags that say how to read a file, where the file leaves it open."""

from asymdist.cli.options import one

_READING = "Reading, where a file leaves it open"

READING = {
    "sheet": one(_READING, "NAME", "The sheet of a workbook."),
    "date": one(_READING, "COLUMN", "The column of dates, or none."),
    "date_order": one(_READING, "ORDER", "dmy, mdy or ymd."),
    "epoch": one(_READING, "YEAR", "From which day numbers count: 1900, 1904, 1960 or 1970."),
    "decimal": one(_READING, "MARK", "point or comma."),
    "encoding": one(_READING, "NAME", "The encoding of text, such as cp1252."),
}
