"""What the symbols and terms of a table mean, for the note beneath it."""

from collections.abc import Collection, Sequence
from typing import Any

from asymdist.curves.critical_values import RULES

_CORRELATIONS = {
    "rho_xy": "the errors of x and y",
    "rho_xeta": "x's errors with y's squared errors",
    "rho_yeta": "y's errors with their squares",
}
WINDOWS = "Origin windows start at x = 0. Far ones start far from it, as most do in a long series."
SLOPE = "The slope is beta + omega s_t, where s_t is random, and omega is g times a power of 1/T."


def symbols(names: Collection[str]) -> list[str]:
    """Sentences that define those of c_x and the correlations that are among ``names``."""
    shown = (name for name in _CORRELATIONS if name in names)
    clauses = [
        f"{name}{', that' if k else ' is the correlation'} of {_CORRELATIONS[name]}"
        for k, name in enumerate(shown)
    ]
    root = ["The autoregressive root of x is 1 + c_x/T."] * ("c_x" in names)
    return root + [f"{'; '.join(clauses)}."] * bool(clauses)


def legend(rows: Sequence[Any], columns: Collection[str], ours: bool = True) -> str:
    """Sentences, each after a space, on the terms that these rows about laws bring with them.

    If the process is not ``ours`` but a user's design, its symbols are not ours to define.
    """

    def values(name: str) -> list[Any]:
        return [v for v in dict.fromkeys(getattr(r, name, None) for r in rows) if v is not None]

    names = [name for name in ("c_x", *_CORRELATIONS) if values(name)]
    sentences = symbols(names + ["c_x"] * bool(values("worst_c_x"))) * ours
    sentences += [SLOPE] * bool(values("alternative"))
    methods = values("method") + values("repair")
    sentences += dict.fromkeys(text for name in methods for text in RULES[name].meaning)
    subsamples = not methods or any(RULES[name].subsamples for name in methods)
    assumed = "windows" in columns and bool({"origin", "far"} & {*values("windows")})
    sentences += [WINDOWS] * (subsamples and assumed)
    return "".join(f" {sentence}" for sentence in sentences)
