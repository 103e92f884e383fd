"""Formats that are recognised but not read, so that the refusal can say what a file is."""

import re

from asymdist.errors import InputError
from asymdist.files.formats.interface import Format, Sheets

_AS_CSV = "Export the data as CSV"
_UNPACK = "Unpack it and name the file inside"
_KINDS = {
    rb"\0{12}\xc2\xea\x81\x60": ("a SAS data set", "Export it as CSV, with PROC EXPORT"),
    rb"HEADER RECORD\*{7}LIB": ("a SAS transport file", "Export it as CSV, with PROC EXPORT"),
    rb"\$FL[23]@": ("an SPSS file", "Save it as CSV or as a Stata file"),
    rb"MATLAB 7\.\d MAT": ("a MATLAB 7.3 file", "Save it again with save -v7"),
    rb"\x89HDF": ("an HDF5 file", _AS_CSV),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", _AS_CSV),
    rb"New MicroTSP Workfile|EViews File": ("an EViews workfile", _AS_CSV),
    rb"\x93NUMPY": ("a NumPy array", "Pass the arrays from Python, or use numpy.savetxt"),
    rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c}\](]": ("a Python pickle", "Save the data with to_csv"),
    rb"SQLite format 3\0": ("an SQLite database", _AS_CSV),
    rb".{8}DUCK[\0-\x7f]\0\0": ("a DuckDB database", _AS_CSV),
    rb".{4}Standard (Jet|ACE) DB": ("an Access database", _AS_CSV),
    rb"ORC[\0-\x08\x0a-\x1f].*\0|Obj\x01": ("an ORC or Avro file", "Save it as Parquet or CSV"),
    rb"\xff\xff\xff\xff..\0\0": ("an Arrow stream", "Save it as Parquet or Feather"),
    rb"%PDF-": ("a PDF document", "Download the data as CSV or as a workbook"),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": ("an image", "Give the data behind it"),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", _UNPACK),
    rb"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb".{257}ustar[\0 ]": ("a tar archive", _UNPACK),
    rb"\x7fELF|MZ\x90\0|\xcf\xfa\xed\xfe": ("a program", "Give a file that holds the data"),
    # These documents are wrapped as workbooks are.
    rb"PK\x03\x04.*word/document\.xml|\xd0\xcf\x11\xe0.*W\0o\0r\0d\0D\0o\0c\0u\0m\0e\0n\0t\0\0\0": (
        "a Word document",
        "Copy its table into a workbook",
    ),
    rb"PK\x03\x04.*ppt/presentation\.xml": ("a PowerPoint file", "Copy its table into a workbook"),
}


def _kind(content: bytes) -> tuple[str, str] | None:
    ends = content if len(content) < 2**15 else content[: 2**14] + content[-(2**14) :]
    found = (kind for start, kind in _KINDS.items() if re.match(start, ends, re.DOTALL))
    is_workbook = b"xl/workbook" in ends or b"W\0o\0r\0k\0b\0o\0o\0k\0" in ends  # with one inside
    return None if is_workbook and content.startswith((b"PK", b"\xd0")) else next(found, None)


def _refuse(source: str, content: bytes, encoding: str | None) -> Sheets:
    kind, remedy = _kind(content) or ("", "")
    raise InputError(f"{source} is {kind}, which asymdist does not read. {remedy}.")


FORMAT = Format(_kind, _refuse)
