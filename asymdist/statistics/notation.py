"""How laws and their parameters are written in tables, sentences and plots."""

import re
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

from asymdist.display.latex_text import escape
from asymdist.display.report import Typeset
from asymdist.processes.parameters import CORRELATIONS, TRENDS
from asymdist.statistics.law import Law
from asymdist.statistics.registry import STATISTICS, TAKEN

FAMILY = ("statistic", "model", *CORRELATIONS)  # the columns that name a law, but for its c_x
LAW = ("statistic", "model", "c_x", *CORRELATIONS)
_SYMBOLS = {
    "c_x": "c_x",
    "rho_xy": r"\rho_{xy}",
    "rho_xeta": r"\rho_{x\eta}",
    "rho_yeta": r"\rho_{y\eta}",
    "rho_beta": r"\rho_\beta",
    "omega2": r"\omega^2",
    "omega": r"\omega",
}
_FORMS = {
    "statistic": "{}",
    "test": "{}",
    "dgp": "DGP {}",
    "model": "{} model",
    "method": "{} critical value",
    "windows": "{} windows",
    "level": "{} level",
    "prob": "{} quantile",
    "alternative": "{} alternative",
    "nobs": "T = {}",
}
_NUMBER = r"-?(?:inf|\d+(?:\.\d+)?(?:e-\d+)?)"
# A symbol with its value if it has one, or a negative number on its own.
_FORMULA = re.compile(
    r"(1 \+ c_x/T|(?:beta \+ omega )?\bs_t\b|"
    rf"-?\b(?:{'|'.join(_SYMBOLS)})\b(?: = {_NUMBER})?|\bT\^[\d.]+|(?<![\w.])(?=-){_NUMBER})"
)


def written(name: str, value: Any) -> str:
    """A parameter's value, as it stands in a table."""
    if value is None:
        return ""
    if name in ("statistic", "test"):
        return STATISTICS[value].label if value in TAKEN else str(value)
    if name in ("g", "omega"):  # either may have been computed from the other
        return f"{value:.7g}"
    if name in ("prob", "level"):
        return f"{100 * value:.14g}%"
    return str(value) if isinstance(value, str | bool) else f"{value:.12g}"


def phrase(row: Any, names: Iterable[str]) -> str:
    """The named parameters of a row, as in ``LM, no-intercept model, rho_xy = -0.6``."""
    values = ((name, getattr(row, name, None)) for name in names)
    return ", ".join(assignment(name, value) for name, value in values if value is not None)


def law_fields(law: Law) -> dict[str, Any]:
    """What results show of a law."""
    found = dict.fromkeys(LAW) | dict(law.values)
    found |= {"statistic": law.statistic, "model": law.model, "windows": law.windows}
    found["nobs"] = law.nobs
    departure = law.departure
    return found | ({"alternative": departure.alternative, "g": departure.g} if departure else {})


def law_phrase(law: Law, *more: str) -> str:
    """A law in words, with more of its fields."""
    return phrase(SimpleNamespace(**law_fields(law)), (*LAW, *dict(law.own), *more))


def assignment(name: str, value: Any) -> str:
    """One parameter with its value. Results show a trend in the column of the model."""
    if name == "model" and value in TRENDS:
        return f"trend {value}"
    return _FORMS.get(name, name + " = {}").format(written(name, value))


def typeset(text: str) -> Typeset:
    """Set the symbols in one of our own sentences as mathematics."""
    pieces = _FORMULA.split(text)
    return Typeset(text, "".join(_math(p) if k % 2 else escape(p) for k, p in enumerate(pieces)))


def mathtext(text: str) -> str:
    """Set the symbols in a label as mathematics for matplotlib, which needs no escapes."""
    return _FORMULA.sub(lambda match: _math(match[0]), text)


def _math(formula: str) -> str:
    formula = re.sub("|".join(_SYMBOLS), lambda name: _SYMBOLS[name[0]], formula)
    formula = re.sub("^beta", r"\\beta", formula)
    formula = re.sub(r"^T\^(.+)", r"T^{\1}", formula)
    formula = re.sub(r"e-0*(\d+)", r"\\times10^{-\1}", formula)
    return "$" + formula.replace("inf", r"\infty") + "$"
