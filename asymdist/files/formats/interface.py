"""What a file format provides, and what the formats share."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from asymdist.errors import InputError
from asymdist.files.cells.grid import CellGrid

# Each sheet by name, read when called. A file that has no sheets gives the one name WHOLE.
Sheets: TypeAlias = dict[str, Callable[[], CellGrid]]
WHOLE = ""


class Format(NamedTuple):
    """A file format, as two functions.

    ``claims`` recognises a file by its bytes. ``read`` takes the file's name, its bytes and any
    encoding, and gives its sheets.
    """

    claims: Callable[[bytes], object]
    read: Callable[[str, bytes, str | None], Sheets]


@contextlib.contextmanager
def reading_as(source: str, kind: str, remedy: str = "Save it again, or as CSV") -> Iterator[None]:
    """Turn any failure of a reading library into an ``InputError`` that says what to do.

    None of the libraries has a single exception for a damaged file.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about labels and attributes, which are not used
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"{source} is {kind}, and reading it needs {error.name or 'another package'}. Install "
            "the extra asymdist[formats] (in a clone, pip install '.[formats]'), or save the data "
            "as CSV."
        ) from error
    except Exception as error:
        raise InputError(f"Cannot read {source} as {kind}. {remedy}.") from error
