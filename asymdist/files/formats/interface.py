"""What a file format provides."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from asymdist.files.cells.grid import Grid

# Each sheet by name, read when called. A file that has no sheets gives the one name WHOLE.
Sheets: TypeAlias = dict[str, Callable[[], Grid]]
WHOLE = ""


class Format(NamedTuple):
    """``claims`` knows a file by its bytes; ``read`` takes its name, bytes and any encoding."""

    claims: Callable[[bytes], object]
    read: Callable[[str, bytes, str | None], Sheets]
