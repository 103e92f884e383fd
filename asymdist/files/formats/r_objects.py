"""R's serialization, as "R Internals" describes it. Code and environments are passed over.

The libraries for it stop at the first thing that they do not know, such as a fitted glm.
"""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from asymdist.files import ceilings

START = re.compile(
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23](\r?\n\d{6}){2}\r?\n"
)
_HEADER = re.compile(rb"(?:RD..\r?\n)?([XAB])\r?\n")
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|.)")
_CONTROLS = dict(zip(b"ntvbrfa", b"\n\t\v\b\r\f\a", strict=True))
_MISSING_INTEGER = -(2**31)
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN = 1 << 9, 1 << 10, 1 << 14

_SYMBOL, _PAIRLIST, _ENVIRONMENT, _TEXT, _REAL, _COMPLEX, _STRINGS = 1, 2, 4, 9, 14, 15, 16
_LIST, _EXPRESSIONS, _BYTECODE, _POINTER, _WEAK, _RAW, _S4 = range(19, 26)
_COMPACT, _SHARED, _SHARING, _REFERENCE = 238, 243, 244, 255
_PAIRS = (_PAIRLIST, 3, 5, 6, 17)  # also closures, promises, calls and dots
_BUILT_IN, _INTEGERS, _PACKAGES = (7, 8), (10, 13), (247, 248, 249)
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)  # such as NULL and the global environment
_PAIRS_IN_CODE, _PAIRS_WITH_ATTRIBUTES = (2, 6, 239, 240), (239, 240)


@dataclass(frozen=True)
class Vector:
    """An R vector with its attributes. A list holds vectors, and anything else holds nothing."""

    values: Any = field(default_factory=list)
    attributes: dict[str, Vector] = field(default_factory=dict)

    def get(self, attribute: str) -> list[Any]:
        """The values of an attribute, which are none if it is absent."""
        found = self.attributes.get(attribute)
        return [] if found is None else list(found.values)

    def is_a(self, kind: str) -> bool:
        """Whether the object has this class."""
        return kind in self.get("class")

    def members(self) -> dict[str, Vector]:
        """The members of a list, by name."""
        return dict(zip(self.get("names"), self.values, strict=False))


def read_object(content: bytes) -> Vector:
    """The object in an .rds file, or a list of the objects in a workspace."""
    return _Reader(content).item()


class _Reader:
    """Reads items in turn from either of R's binary forms, or from its form as text."""

    def __init__(self, content: bytes) -> None:
        header = _HEADER.match(content)
        assert header is not None
        self._content, self._at = content, header.end()
        self._order = ">" if header[1] == b"X" else "<"
        self._lines = content[header.end() :].splitlines()[::-1] if header[1] == b"A" else None
        self._seen: list[Vector] = []  # what later items may refer to
        self._native = "cp1252"
        if self._numbers("i4", 3)[0] == 3:
            name = self._bytes(self._integer()).decode()
            if re.fullmatch(r"CP(125\d|874|93[26]|949|950)|EUC-(JP|KR)|GBK|BIG5", name):
                self._native = codecs.lookup(name).name

    def item(self, flags: int | None = None) -> Vector:
        flags = self._integer() if flags is None else flags
        kind = flags & 0xFF
        if kind in _CONSTANTS:
            return Vector()
        if kind == _REFERENCE:
            return self._seen[(flags >> 8 or self._integer()) - 1]
        if kind in _PAIRS:
            pairs = self._pairs(flags)
            return pairs if kind == _PAIRLIST else Vector()
        if kind == _COMPACT:
            return _expanded(*self._items(3))
        if kind == _SYMBOL:
            self._seen.append(self.item())
            return self._seen[-1]
        values = self._values(kind, flags)
        return Vector(values, self.item().members() if flags & _HAS_ATTRIBUTES else {})

    def _values(self, kind: int, flags: int) -> Any:
        if kind in _INTEGERS:
            numbers = self._numbers("i4", self._integer())
            return np.where(numbers == _MISSING_INTEGER, np.nan, numbers)
        if kind == _REAL:
            return self._numbers("f8", self._integer()).astype(np.float64)
        if kind == _TEXT:
            length = self._integer()
            return [None if length < 0 else self._decoded(self._bytes(length), flags)]
        if kind == _STRINGS:
            return np.array([text.values[0] for text in self._items(self._integer())], dtype=object)
        if kind == _LIST:
            return self._items(self._integer())
        self._pass_over(kind)
        return []

    def _pass_over(self, kind: int) -> None:
        if kind in (_ENVIRONMENT, _POINTER, _WEAK, *_PACKAGES):
            self._seen.append(Vector())
        if kind in (_ENVIRONMENT, *_PACKAGES):
            self._integer()
            self._items(4 if kind == _ENVIRONMENT else self._integer())
        elif kind in (_POINTER, _EXPRESSIONS):
            self._items(2 if kind == _POINTER else self._integer())
        elif kind in _BUILT_IN:
            self._bytes(self._integer())
        elif kind in (_COMPLEX, _RAW):
            self._numbers("c16" if kind == _COMPLEX else "u1", self._integer())
        elif kind == _BYTECODE:
            self._integer()
            self._pass_over_code()
        elif kind not in (_WEAK, _S4):
            raise ValueError(f"R has no type {kind}")

    def _pass_over_code(self) -> None:
        self.item()
        for _ in range(self._integer()):
            if (kind := self._integer()) == _BYTECODE:
                self._pass_over_code()
            else:
                self._pass_over_call(kind)

    def _pass_over_call(self, kind: int) -> None:
        while kind in (_SHARING, *_PAIRS_IN_CODE):
            if kind == _SHARING:
                kind = int(self._numbers("i4", 2)[1])
            self._items(2 if kind in _PAIRS_WITH_ATTRIBUTES else 1)
            self._pass_over_call(self._integer())
            kind = self._integer()
        if kind == _SHARED:
            self._integer()
        else:
            self.item()

    def _pairs(self, flags: int) -> Vector:
        """A pairlist, as a named list. It is read in a loop, since a workspace may be long."""
        names, values = [], []
        while flags & 0xFF in _PAIRS:
            self._items(1 if flags & _HAS_ATTRIBUTES else 0)
            tag = self.item().values if flags & _HAS_TAG else []
            names.append(tag[0] if tag else "")
            values.append(self.item())
            flags = self._integer()
        self.item(flags)
        return Vector(values, {"names": Vector(names)})

    def _items(self, count: int) -> list[Vector]:
        ceilings.check_cells("An R object", count)
        return [self.item() for _ in range(count)]

    def _integer(self) -> int:
        return int(self._numbers("i4", 1)[0])

    def _numbers(self, kind: str, count: int) -> np.ndarray:
        if count < 0:
            raise ValueError("a vector is too long")
        if self._lines is None:
            numbers = np.frombuffer(self._content, self._order + kind, count, self._at)
            self._at += numbers.nbytes
            return numbers
        words = [self._lines.pop().decode() for _ in range(2 * count if kind == "c16" else count)]
        if kind == "i4":
            return np.array([_MISSING_INTEGER if word == "NA" else int(word) for word in words])
        return np.array([_real(word) for word in words if kind == "f8"])

    def _bytes(self, count: int) -> bytes:
        if self._lines is None:
            return self._numbers("u1", count).tobytes()
        return _ESCAPE.sub(_unescaped, self._lines.pop())

    def _decoded(self, text: bytes, flags: int) -> str:
        try:
            return text.decode("cp1252" if flags & _IS_LATIN else "utf-8")
        except UnicodeError:
            return text.decode(self._native, errors="replace")


def _real(word: str) -> float:
    return np.nan if word == "NA" else float.fromhex(word) if "x" in word else float(word)


def _unescaped(escape: re.Match[bytes]) -> bytes:
    code = escape[1]
    return bytes([int(code, 8) if code.isdigit() else _CONTROLS.get(code[0], code[0])])


def _expanded(kind: Vector, state: Vector, attributes: Vector) -> Vector:
    """A vector that R stores compactly: a sequence, a wrapper, or numbers to be shown as text."""
    name, vector = kind.values[0].values[0], Vector()
    if name.startswith("compact_"):
        count, start, step = state.values
        if count > ceilings.MAX_ROWS:  # it will be refused, so it need take no memory
            vector = Vector(np.broadcast_to(np.nan, int(count)))
        else:
            vector = Vector(start + step * np.arange(int(count)))
    elif name.startswith("wrap_"):
        vector = state.values[0]
    elif name == "deferred_string":
        texts = [None if np.isnan(value) else f"{value:.15g}" for value in state.values[0].values]
        vector = Vector(np.array(texts, dtype=object))
    return replace(vector, attributes=attributes.members())
