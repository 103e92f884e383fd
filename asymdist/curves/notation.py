"""How laws and their parameters are written in tables, sentences and plots."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from asymdist.display.latex import escape
from asymdist.display.report import Typeset
from asymdist.laws.registry import STATISTICS

_SYMBOLS = {
    "c_x": "c_x",
    "rho_xy": r"\rho_{xy}",
    "rho_xeta": r"\rho_{x\eta}",
    "rho_yeta": r"\rho_{y\eta}",
}
_NUMBER = r"-?(?:inf|\d+(?:\.\d+)?(?:e-\d+)?)"
# A symbol with its value if it has one, or a negative number on its own.
_FORMULA = re.compile(
    rf"(-?\b(?:{'|'.join(_SYMBOLS)})\b(?: = {_NUMBER})?|(?<![\w.])(?=-){_NUMBER})"
)


def written(name: str, value: Any) -> str:
    """A parameter's value, as it stands in a table."""
    if value is None:
        return ""
    if name == "statistic":
        return STATISTICS[value].label
    if name in ("prob", "level"):
        return f"{100 * value:.14g}%"
    return value if isinstance(value, str) else f"{value:.12g}"


def phrase(row: Any, names: Iterable[str]) -> str:
    """The named parameters of a row, as in ``LM, no-intercept model, rho_xy = -0.6``."""
    forms = {
        "statistic": "{}",
        "model": "{} model",
        "method": "{} critical value",
        "windows": "{} windows",
        "level": "{} level",
        "prob": "{} quantile",
    }
    return ", ".join(
        forms.get(name, name + " = {}").format(written(name, getattr(row, name)))
        for name in names
        if getattr(row, name) is not None
    )


def typeset(text: str) -> Typeset:
    """Set the symbols in one of our own sentences as mathematics."""
    pieces = _FORMULA.split(text)
    return Typeset(text, "".join(_math(p) if k % 2 else escape(p) for k, p in enumerate(pieces)))


def mathtext(text: str) -> str:
    """The same for matplotlib, which needs no escapes."""
    return _FORMULA.sub(lambda match: _math(match[0]), text)


def _math(formula: str) -> str:
    for name, symbol in _SYMBOLS.items():
        formula = formula.replace(name, symbol)
    formula = re.sub(r"e-0*(\d+)", r"\\times10^{-\1}", formula)
    return "$" + formula.replace("inf", r"\infty") + "$"
