"""Turn the bytes of a text file into text."""

import codecs
import re

import charset_normalizer

from asymdist.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A table has too few words to choose among all code pages, so only the usual ones compete.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "big5", "mac_roman"]
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_OTHER_TEXT = {
    "a web page": re.compile(r"\s*<(!doctype html|html|table|head|body)", re.IGNORECASE),
    "XML or HTML": re.compile(r"\s*<[!?a-zA-Z]"),
}


def decode(source: str, content: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text, with every line end as a line feed, and the name of its encoding."""
    name = encoding or _encoding(content)
    try:
        text = content.decode(name).lstrip("\ufeff").rstrip("\x1a\x00")
    except LookupError:
        raise InputError(f"Unknown encoding {name!r}. Try utf-8, cp1252 or shift-jis.") from None
    except UnicodeError:
        if encoding is None and not content.startswith(tuple(mark for mark, _ in _MARKS)):
            raise _unknown(source, "binary data") from None
        raise InputError(
            f"{source} is not text in the encoding {name}. Name its encoding with --encoding, "
            "or save it as CSV, xlsx, xls, ods or a Stata file."
        ) from None
    head = text[:4096]
    if len(_CONTROL.findall(head)) > len(head) / 50:
        raise _unknown(source, "binary data")
    if kind := next((kind for kind, start in _OTHER_TEXT.items() if start.match(text)), None):
        raise _unknown(source, kind)
    return re.sub("\r*\n|\r", "\n", text) if "\r" in text else text, name


def _unknown(source: str, kind: str) -> InputError:
    return InputError(
        f"{source} is not a table in a known format, but {kind}. Save it as CSV, xlsx, xls, ods "
        "or a Stata file."
    )


def _encoding(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:4096]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return name
    if _decodes(content, "utf-8"):
        return "utf-8"
    fields = re.split(rb"[\r\n,;\t]", content[:1_000_000])
    words = b" ".join(dict.fromkeys(field for field in fields if not field.isascii()))
    # Western text has its accents among plain letters; other scripts have long runs of them.
    if not re.search(rb"[\x80-\xff]{3}", words) and _decodes(content, "cp1252"):
        return "cp1252"
    matches = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES)
    names = [*(match.encoding for match in matches), *_CODE_PAGES]
    return next(name for name in names if _decodes(content, name))  # mac_roman takes any byte


def _decodes(content: bytes, name: str) -> bool:
    try:
        content.decode(name)
    except UnicodeError:
        return False
    return True
