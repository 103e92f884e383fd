"""The largest size of a test over c_x, the verdict on it, and the verdict in words."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from asymdist.curves.critical_values import RULES, CriticalValues, methods_of, scan
from asymdist.display.report import measured
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate, largest
from asymdist.processes.parameters import WINDOWS
from asymdist.statistics.law import Law
from asymdist.statistics.notation import FAMILY, phrase, written

TOLERANCE = 1.1  # a valid test's size is at most this many times its level
CONFIDENCE = 0.99

_TAILS = {"upper": "", "lower": "lower tail", "both": "both tails"}
_ASSUMPTIONS = {
    "origin": "origin windows, which start at x = 0 as in the paper",
    "far": "far windows, which start far from x = 0, and a local-to-unity root",
}


class SizeAt(NamedTuple):
    """The size when the full sample is at ``c_x`` and its windows are at ``window_c_x``."""

    c_x: float
    window_c_x: float
    size: Estimate


class Judgement(NamedTuple):
    """The cases examined, the worst of them, and the verdict."""

    cases: list[SizeAt]
    worst: SizeAt
    verdict: str


class Judge:
    """Judges the tests of one family at one level, given its laws for c_x from 0 down."""

    def __init__(self, family: Law, level: float, known: Mapping[Law, Distribution]) -> None:
        self._family, self._level = family, level
        self._values = CriticalValues(family, level, known)
        laws = sorted((law for law in known if law.windows == "origin"), key=lambda law: -law.c_x)
        self._curve = {law.c_x: known[law] for law in laws}
        if not family.definition.uses_c_x:
            self._curve = dict.fromkeys(scan(family), known[family])

    def judge(self, method: str, windows: str) -> Judgement:
        """Compare the confidence bounds of the largest size with the tolerance."""
        pairs = [(c_x, 0.0) for c_x in self._curve]
        if windows == "origin" and -math.inf in self._curve:
            # Between local-to-unity and stationary, the sample is at -inf and its windows anywhere.
            pairs += [(-math.inf, c_x) for c_x in self._curve if c_x != 0]
        values = self._values
        cases = [
            SizeAt(c_x, at, values.size(self._curve[c_x], values(method, windows, at)))
            for c_x, at in pairs
        ]
        lower, upper = map(max, zip(*(case.size.bounds(CONFIDENCE) for case in cases), strict=True))
        allowed = TOLERANCE * self._level
        verdict = "valid" if upper <= allowed else "oversized" if lower > allowed else "undecided"
        worst = max(cases, key=lambda case: case.size.value)
        return Judgement(cases, worst._replace(size=largest([c.size for c in cases])), verdict)

    def explain(self, method: str, windows: str) -> str:
        """Say where size is worst, by how much, what repairs it, and what is assumed."""
        found, own = self.judge(method, windows), dict(self._family.own)
        law, details = phrase(self._family, FAMILY[:1]), phrase(self._family, [*FAMILY[1:], *own])
        details = ", ".join(filter(None, [details, _TAILS[self._family.tail]]))
        law += f" ({details})" if details else ""
        sentences = [
            f"For {law} at the {written('level', self._level)} level, "
            f"{RULES[method].phrase} is {found.verdict}: {self._worst(found)}."
        ]
        if found.verdict == "undecided":
            sentences.append(
                f"The simulation cannot yet tell whether size stays within {TOLERANCE} times the "
                "level; more paths (reps) would."
            )
        if found.verdict != "valid":
            sentences.append(self._remedy(method, windows, found.verdict))
        sentences.append(f"This assumes {_ASSUMPTIONS[windows]}.")
        if (verdict := self.other_verdict(method, windows)) not in (None, found.verdict):
            sentences.append(
                f"With {_ASSUMPTIONS[_other(windows)]}, the verdict is {verdict} instead."
            )
        if (last := min(self._curve)) > -math.inf:
            sentences.append(
                f"It covers only the range simulated, c_x from 0 to {written('c_x', last)}, since "
                "no law at c_x = -inf is given."
            )
        return " ".join(sentences)

    def other_verdict(self, method: str, windows: str) -> str | None:
        """The verdict under the other kind of window, if the statistic has a law for it."""
        other = _other(windows)
        return self.judge(method, other).verdict if other in windows_of(self._family) else None

    def repair(self, method: str, windows: str) -> str | None:
        """The simplest other method that is valid, if this one is not."""
        if self.judge(method, windows).verdict == "valid":
            return None
        others = (method for method in methods_of(self._family) if RULES[method].repairs)
        return next((m for m in others if self.judge(m, windows).verdict == "valid"), None)

    def _remedy(self, method: str, windows: str, verdict: str) -> str:
        repair = self.repair(method, windows)
        if repair is None:
            return "No other method is shown to be valid at this precision."
        size = _stated(self.judge(repair, windows).worst.size)
        name = RULES[repair].phrase
        effect = "repairs it" if verdict == "oversized" else "is shown to be valid"
        return f"{name[0].upper()}{name[1:]} {effect}, with a largest size of {size}."

    def _worst(self, found: Judgement) -> str:
        c_x, window_c_x, size = found.worst
        if all(case.size.value == self._level for case in found.cases):
            return "its size equals the level at every c_x"
        place = f"at c_x = {written('c_x', c_x)}"
        if window_c_x != 0:
            place += (
                f" with windows at c_x = {written('c_x', window_c_x)} (a root between "
                "local-to-unity and stationary)"
            )
        if size.value == self._level and found.verdict == "valid":
            return f"its size is largest {place}, where it equals the level"
        ratio = size.value / self._level
        return (
            f"its size is largest {place}, where it is {_stated(size)}, {ratio:.2f} times the level"
        )


def windows_of(family: Law) -> tuple[str, ...]:
    """The kinds of window for which a family has laws."""
    return WINDOWS if family.get("windows") else WINDOWS[:1]


def _other(windows: str) -> str:
    return "far" if windows == "origin" else "origin"


def _stated(size: Estimate) -> str:
    if size.se == 0:
        return f"{size.value:.4g}"
    value, error = measured([(size.value, size.se)])[0]
    return f"{value} (se {error})"
