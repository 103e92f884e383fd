"""Parquet and Feather files, through pyarrow."""

import io

import pandas as pd

from asymdist.files import ceilings
from asymdist.files.formats.interface import WHOLE, Format, Sheets, reading_as
from asymdist.files.formats.typed import grid_of

_FEATHER = (b"ARROW1\x00\x00", b"FEA1\x00\x00\x00\x00")


def _claims(content: bytes) -> bool:
    return content.startswith((b"PAR1\x15", *_FEATHER)) or content[:4] == content[-4:] == b"PAR1"


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    is_feather = content.startswith(_FEATHER)
    kind = "Feather file" if is_feather else "Parquet file"
    with reading_as(source, f"a {kind}"):
        import pyarrow
        from pyarrow import dataset

        if not content.startswith(b"FEA1"):  # the first version is not compressed
            layout = dataset.IpcFileFormat() if is_feather else dataset.ParquetFileFormat()
            file = layout.make_fragment(pyarrow.py_buffer(content))
            ceilings.check_shape(source, file.count_rows(), len(file.physical_schema))
        frame = (pd.read_feather if is_feather else pd.read_parquet)(io.BytesIO(content))
        index = frame.index
        levels = [index.get_level_values(i) for i in range(index.nlevels)]
        # An index that pandas stored may hold the dates, unless it merely numbers the rows.
        kept = [own for own in levels if own.name is not None or not _numbers_rows(own)]
        columns = [("" if own.name is None else str(own.name), own.array) for own in kept]
        grid = grid_of(source, [*columns, *((_name(n), c) for n, c in frame.items())], kind)
    return {WHOLE: lambda: grid}


def _numbers_rows(index: pd.Index) -> bool:
    return index.dtype.kind in "iu" and (index.empty or index.min() < 1000)


def _name(label: object) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


FORMAT = Format(_claims, _read)
