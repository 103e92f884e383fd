"""The bytes of a file or of standard input, unpacked and within the limit on size."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
import zlib
from pathlib import Path

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import listed

STANDARD_INPUT = "-"
DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def source_name(path: str) -> str:
    """The name by which messages refer to a file."""
    return "standard input" if path == STANDARD_INPUT else listed([Path(path).name or path])


def read_bytes(path: str) -> bytes:
    """Read a file and undo its compression, which is known by content and not by name."""
    source = source_name(path)
    content = _stored(path)
    ceilings.check_bytes(source, len(content))
    try:
        content = _unpacked(source, content)
    except DAMAGE as error:
        raise InputError(f"Cannot unpack {source}: {error}. Save or download it again.") from error
    ceilings.check_bytes(f"{source}, once unpacked,", len(content))
    if not content.strip():
        raise InputError(f"{source} is empty. Give a file that holds the data.")
    return content


def _stored(path: str) -> bytes:
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Pipe data in, or name a file.")
        return sys.stdin.buffer.read(ceilings.MAX_BYTES + 1)
    if "://" in path:
        raise InputError(f"{path!r} is a web address. Download the file and give its path.")
    try:
        with Path(path).expanduser().open("rb") as file:
            return file.read(ceilings.MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path!r}: {reason}. Check the path.") from error


def _unpacked(source: str, content: bytes) -> bytes:
    stream, most = io.BytesIO(content), ceilings.MAX_BYTES + 1
    if content.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream).read(most)
    if content.startswith(b"BZh") and content[4:10] == b"1AY&SY":
        return bz2.BZ2File(stream).read(most)
    if content.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(stream).read(most)
    if not content.startswith(b"PK\x03\x04"):
        return content
    with zipfile.ZipFile(stream) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        if {"[Content_Types].xml", "content.xml"}.intersection(names):
            return content  # a workbook
        members = [name for name in names if not name.endswith("/")]
        # The World Bank packs two files of metadata with each table.
        members = [name for name in members if not name.startswith("Metadata_")] or members
        if len(members) != 1:
            raise InputError(
                f"{source} is an archive of {len(members)} files ({listed(members, 5)}). "
                "Unpack it and name the ones to read."
            )
        with archive.open(members[0]) as member:
            return member.read(most)
