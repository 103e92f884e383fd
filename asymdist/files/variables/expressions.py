"""Parse expressions such as ``DP=log(D12/Index)``. Nothing in them is ever run as code.

::

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom ["^" signed]
    atom    = number | column | function "(" sum ["," count] ")" | "(" sum ")"
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import quoted
from asymdist.files.cells.names import Directory, tidy
from asymdist.files.dates.timeline import Timeline
from asymdist.files.variables.series import Series, combine, lagged

MAX_LENGTH = 500
MAX_DEPTH = 30

_OPERATORS: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_FUNCTIONS: dict[str, Any] = {
    "log": np.log,
    "ln": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
}
_SHIFTS = ("lag", "diff")
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_WORD = re.compile(r"\w[\w.]*")
_CALL = re.compile(r"(\w+) ?\(")
_QUOTED = re.compile(r"""(?<!\w)(`[^`]*`|"[^"]*"|'[^']*'|\[[^\]]{0,500}+\])""")


@dataclass(frozen=True)
class Operation:
    """An operator or function with its operands. ``count`` is the length of a lag."""

    name: str
    operands: tuple[Node, ...]
    count: int = 0


@dataclass(frozen=True)
class Reference:
    """A column, by its position in the directory."""

    column: int


Node: TypeAlias = Operation | Reference | float


def split_list(text: str, directory: Directory) -> list[str]:
    """Split at the commas that lie outside parentheses, quotes and a column's name."""
    text = tidy(text)
    name, formula = split_name(text, directory)
    if formula in directory and "," not in (name or ""):
        return [text]
    items, depth, begin = [], 0, 0
    for i, letter in enumerate(_QUOTED.sub(lambda match: "_" * len(match[0]), text)):
        depth += (letter == "(") - (letter == ")")
        if letter == "," and depth <= 0:
            items.append(text[begin:i])
            begin = i + 1
    if len(items) >= ceilings.MAX_COLUMNS:
        raise InputError(
            f"The list {quoted(text)} has more than {ceilings.MAX_COLUMNS:,} entries. Shorten it."
        )
    return [item.strip() for item in [*items, text[begin:]] if item.strip()]


def split_name(text: str, directory: Directory) -> tuple[str | None, str]:
    """Split ``NAME=formula``. The name is None where none is given."""
    text = tidy(text)
    match = re.fullmatch(r"([^=`\"'\[(]+)=(.*)", text)
    if match is None or text in directory:
        return None, text
    return match[1].strip(), match[2].strip()


def parse(formula: str, directory: Directory) -> Node:
    """Parse a formula over the columns of a directory."""
    if formula in directory:
        return Reference(directory.find(formula))
    if len(formula) > MAX_LENGTH:
        raise InputError(
            f"The expression {quoted(formula)} is longer than {MAX_LENGTH} characters. "
            "Compute it in the file instead."
        )
    return _Parser(tidy(formula), directory).whole()


def evaluate(node: Node, column: Callable[[int], Series], on: Timeline) -> Series:
    """Compute a parsed formula, given a function that reads a column."""
    if isinstance(node, float):
        return Series(np.full(len(on.labels), node))
    if isinstance(node, Reference):
        return column(node.column)
    operands = []
    for operand in node.operands:  # a comprehension would double the depth of the recursion
        operands.append(evaluate(operand, column, on))
    if node.name in _OPERATORS:
        return combine(_OPERATORS[node.name], operands, f"{{}} {node.name} {{}}", on)
    if node.name in _FUNCTIONS:
        return combine(_FUNCTIONS[node.name], operands, f"{node.name}({{}})", on)
    earlier = lagged(operands[0], node.count, on)
    if node.name == "lag":
        return earlier
    return combine(np.subtract, [operands[0], earlier], "{} - {}", on)


class _Parser:
    def __init__(self, text: str, directory: Directory) -> None:
        self.text, self.directory = text, directory
        self.rest, self.depth, self.has_column = text, 0, False

    def whole(self) -> Node:
        node = self.sum()
        if self.rest:
            raise self.expected("an operator (+ - * / ^)")
        if not self.has_column:
            self.directory.find(self.text)  # a constant was surely meant as a column's name
        return node

    def sum(self) -> Node:
        node = self.product()
        while operator := self.take("+", "-"):
            node = Operation(operator, (node, self.product()))
        return node

    def product(self) -> Node:
        node = self.signed()
        while operator := self.take("*", "/"):
            node = Operation(operator, (node, self.signed()))
        return node

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise InputError(
                f"The expression {quoted(self.text)} is nested more than {MAX_DEPTH} deep. "
                "Simplify it."
            )
        node: Node
        if sign := self.take("+", "-"):
            node = Operation(sign, (0.0, self.signed()))
        else:
            node = self.atom()
            if self.take("^", "**"):
                node = Operation("^", (node, self.signed()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if match := _QUOTED.match(self.rest):
            return self.column(self.advance(match.end())[1:-1])
        known, number = self.longest_name(), _NUMBER.match(self.rest)
        call = _CALL.match(self.rest)
        if call and known <= len(call[1]):
            return self.call(call)
        if number and known <= number.end():
            if not np.isfinite(float(number[0])):
                raise self.expected("a smaller number")
            return float(self.advance(number.end()))
        if known:
            return self.column(self.advance(known))
        if self.take("("):
            return self.closed(self.sum())
        if word := _WORD.match(self.rest):
            return self.column(self.advance(word.end()))
        raise self.expected("a column, a number or a function")

    def call(self, match: re.Match[str]) -> Node:
        name = match[1].lower()
        if name not in _FUNCTIONS and name not in _SHIFTS:
            raise InputError(
                f"There is no function {quoted(match[1])}. Choose from "
                f"{', '.join([*_FUNCTIONS, *_SHIFTS])}, or name one of the columns "
                f"{self.directory.listing()}."
            )
        self.advance(match.end())
        operand, count = self.sum(), 1
        if name in _SHIFTS and self.take(","):
            digits = re.match(r"[0-9]+(?![\w.])", self.rest)
            if not digits or not 1 <= (count := int(digits[0])) <= ceilings.MAX_ROWS:
                raise self.expected(f"a whole number of periods from 1 to {ceilings.MAX_ROWS:,}")
            self.advance(digits.end())
        return self.closed(Operation(name, (operand,), count))

    def longest_name(self) -> int:
        """The length of the longest column name that the remaining text starts with."""
        for end in range(len(self.rest), 0, -1):
            splits_word = re.fullmatch(r"\w[\w.]", self.rest[end - 1 : end + 1])
            if not splits_word and self.rest[end - 1] != " " and self.rest[:end] in self.directory:
                return end
        return 0

    def column(self, name: str) -> Node:
        self.has_column = True
        return Reference(self.directory.find(name))

    def closed(self, node: Node) -> Node:
        if not self.take(")"):
            raise self.expected("a closing parenthesis")
        return node

    def take(self, *symbols: str) -> str | None:
        symbol = next((symbol for symbol in symbols if self.rest.startswith(symbol)), None)
        return symbol and self.advance(len(symbol))

    def advance(self, length: int) -> str:
        taken, self.rest = self.rest[:length], self.rest[length:].lstrip()
        return taken

    def expected(self, what: str) -> InputError:
        where = f"at {quoted(self.rest)}" if self.rest else "at its end"
        return InputError(
            f"The expression {quoted(self.text)} needs {what} {where}. Write it like "
            f"DP=log(D12/Index), with the columns {self.directory.listing()}."
        )
