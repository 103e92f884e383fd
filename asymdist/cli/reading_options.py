"""The flags that say how to read a file, where the file leaves it open."""

from asymdist.cli.options import one

_READING = "Reading, where a file leaves it open"

READING = {
    "sheet": one(_READING, "NAME", "The sheet of a workbook."),
    "date": one(_READING, "COLUMN", "The column of dates, or none."),
    "date_order": one(_READING, "ORDER", "dmy, mdy or ymd."),
    "row_order": one(_READING, "ORDER", "oldest-first or newest-first, where no dates show it."),
    "time_zone": one(_READING, "ZONE", "The zone of the data's days, such as Asia/Tokyo."),
    "epoch": one(_READING, "YEAR", "From which day numbers count: 1900, 1904, 1960 or 1970."),
    "decimal": one(_READING, "MARK", "point or comma."),
    "encoding": one(_READING, "NAME", "The encoding of text, such as cp1252."),
}
