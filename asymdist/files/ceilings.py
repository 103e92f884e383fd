"""How much data is accepted. A century of daily data fits several times over."""

from asymdist.errors import InputError

MAX_BYTES = 128 * 2**20
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000


def check_bytes(source: str, size: int) -> None:
    """Refuse a file that is too large, as stored or once unpacked."""
    if size > MAX_BYTES:
        raise InputError(
            f"{source} holds more than the limit of {MAX_BYTES / 2**20:g} MiB. "
            "Save only the rows and columns that you need."
        )


def check_shape(source: str, rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    _check(source, rows, MAX_ROWS, "rows")
    _check(source, columns, MAX_COLUMNS, "columns")
    check_cells(source, rows * columns)


def check_cells(source: str, count: int) -> None:
    """Refuse too many cells, whatever their shape."""
    _check(source, count, MAX_CELLS, "cells")


def _check(source: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{source} has {count:,} {what}, but the limit is {limit:,}. "
            "Keep only the rows and columns that you need."
        )
