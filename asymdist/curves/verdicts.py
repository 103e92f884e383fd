"""The largest size of a test over c_x, the verdict on it, and the verdict in words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from asymdist.curves.critical_values import ADAPTIVE, RULES, methods_of, window_cases, window_law
from asymdist.curves.nuisance.region import Region
from asymdist.curves.procedures import Rejections
from asymdist.display.report import measured
from asymdist.distributions.estimates import Estimate, largest, largest_of_many
from asymdist.processes.parameters import WINDOWS
from asymdist.statistics.law import Law, Values
from asymdist.statistics.notation import FAMILY, assignment, phrase, written

TOLERANCE = 1.1  # a valid test's size is at most this many times its level
CONFIDENCE = 0.99

ON_KNOWN_LIMITS = "The textbook value and the correction take all parameters but c_x as known."
_SAME_LAW = "its windows are given that same law"
_TAILS = {"upper": "", "lower": "lower tail", "both": "both tails"}
_ASSUMPTIONS = {
    "origin": "origin windows, which start at x = 0 as in the paper",
    "far": "far windows, which start far from x = 0, and a local-to-unity root",
}


class SizeAt(NamedTuple):
    """The size when the full sample has the ``law`` and its windows are at ``window_c_x``."""

    law: Law
    window_c_x: float
    size: Estimate


class Judgement(NamedTuple):
    """The cases examined, the worst of them, and the verdict."""

    cases: list[SizeAt]
    worst: SizeAt
    verdict: str


class Judge:
    """Judges tests at one level by their sizes under some laws.

    Those are one family's for c_x from 0 down, or all that a search of a ``region`` examined.
    """

    def __init__(
        self,
        rejections: Rejections,
        laws: Sequence[Law],
        level: float,
        region: Region | None = None,
    ) -> None:
        self._rejections, self._level, self._region = rejections, level, region
        self._laws = sorted(dict.fromkeys(laws), key=lambda law: -law.c_x)
        self._family = region.unplaced if region else self._laws[0]
        self._window = rejections.procedures.stated(self._laws[0]).window

    def judge(self, method: str, windows: str) -> Judgement:
        """Compare the confidence bounds of the largest size with the tolerance."""
        between = self._laws[-1].c_x == -math.inf and method != ADAPTIVE
        pairs = window_cases(self._laws, windows, between and "c_x" not in dict(self._window))
        cases = [
            SizeAt(law, at, self._rejections.rate(law, self._level, method, windows, at))
            for law, at in pairs
        ]
        sizes = [case.size for case in cases]
        size = largest_of_many(Estimate.stacked(sizes)) if self._region else largest(sizes)
        verdict = verdict_on([*sizes, *[size] * bool(self._region)], self._level)
        if self._region and verdict == "oversized":  # one of so many bounds may be so by chance
            verdict = verdict_on([size], self._level).replace("valid", "undecided")
        worst = max(cases, key=lambda case: case.size.value)._replace(size=size)
        return Judgement(cases, worst, "undecided" if self._is_idle(method) else verdict)

    def explain(self, method: str, windows: str) -> str:
        """Say where size is worst, by how much, what repairs it, and what is assumed."""
        found, family = self.judge(method, windows), self._family
        opening = verdict_opening(family, self._level, method, found.verdict)
        if self._is_idle(method):
            return f"{opening}. {self_comparison(family, method)}"
        sentences = [f"{opening}: {self._worst(found)}."]
        if found.verdict == "undecided":
            sentences.append(
                f"The simulation cannot yet tell whether size stays within {TOLERANCE} times the "
                "level; more paths (reps) would."
            )
        rule = RULES[method]
        if not rule.subsamples:
            sentences.append("It has no windows, and assumes that x starts at 0.")
        if found.verdict != "valid" and family.definition.uses_c_x:
            sentences.append(self._remedy(method, windows, found.verdict))
        if rule.subsamples or self.repair(method, windows):
            subject = "This" if rule.subsamples else "That method"
            sentences.append(f"{subject} assumes {_ASSUMPTIONS[windows]}.")
            sentences += filter(None, [about_windows(family, self._window)])
        if (rule.needs_infinity or rule.scans) and (self._region or family.functional):
            sentences.append(ON_KNOWN_LIMITS)
        if (verdict := self.other_verdict(method, windows)) not in (None, found.verdict):
            sentences.append(
                f"With {_ASSUMPTIONS[_other(windows)]}, the verdict is {verdict} instead."
            )
        if self._region:
            sentences.append(f"It covers {self._region.phrase}.")
        elif (last := self._laws[-1].c_x) > -math.inf and family.definition.uses_c_x:
            sentences.append(
                f"It covers only the range simulated, c_x from 0 to {written('c_x', last)}, since "
                "no law at c_x = -inf is given."
            )
        return " ".join(sentences)

    def other_verdict(self, method: str, windows: str) -> str | None:
        """The verdict under the other kind of window, if its laws are at hand."""
        kinds = self._rejections.procedures.windows if self._region else windows_of(self._family)
        return self.judge(method, _other(windows)).verdict if _other(windows) in kinds else None

    def repair(self, method: str, windows: str) -> str | None:
        """The simplest other method that is valid, if this one is not.

        A search follows only the methods that were asked for.
        """
        # With no c_x, the repairs would only take the sample's own law for known.
        if not self._family.definition.uses_c_x or self.judge(method, windows).verdict == "valid":
            return None
        asked = self._rejections.procedures.methods
        others = (
            m for m in (asked if self._region else methods_of(self._family)) if RULES[m].repairs
        )
        return next((m for m in others if self.judge(m, windows).verdict == "valid"), None)

    def _is_idle(self, method: str) -> bool:
        """Whether a verdict would only compare each law with itself."""
        return all(compares_with_itself(law, self._window, method) for law in self._laws)

    def _remedy(self, method: str, windows: str, verdict: str) -> str:
        repair = self.repair(method, windows)
        if repair is None and self._region:
            return "To try a repair over the region, add hybrid or size-corrected to the methods."
        if repair is None:
            return "No other method is shown to be valid at this precision."
        size = with_error(self.judge(repair, windows).worst.size)
        name = RULES[repair].phrase
        effect = "repairs it" if verdict == "oversized" else "is shown to be valid"
        return f"{name[0].upper()}{name[1:]} {effect}, with a largest size of {size}."

    def _worst(self, found: Judgement) -> str:
        law, window_c_x, size = found.worst
        place = (
            self._region.place(law)
            if self._region
            else phrase(law, ["c_x"] * law.definition.uses_c_x)
        )
        amount = f"{with_error(size)}, {size.value / self._level:.2f} times the level"
        if not place:
            return f"its size is {amount}"
        if all(case.size.value == self._level for case in found.cases):
            return f"its size equals the level {'throughout' if self._region else 'at every c_x'}"
        place = f"at {place}"
        if window_c_x != 0:
            place += (
                f" with windows at c_x = {written('c_x', window_c_x)} (a root between "
                "local-to-unity and stationary)"
            )
        if size.value == self._level and found.verdict == "valid":
            return f"its size is largest {place}, where it equals the level"
        return f"its size is largest {place}, where it is {amount}"


def verdict_on(sizes: Sequence[Estimate], level: float) -> str:
    """``valid`` if no size can be above the tolerance, and ``oversized`` if one must be."""
    lower, upper = map(max, zip(*(size.bounds(CONFIDENCE) for size in sizes), strict=True))
    allowed = TOLERANCE * level
    return "valid" if upper <= allowed else "oversized" if lower > allowed else "undecided"


def verdict_opening(family: Law, level: float, method: str, verdict: str) -> str:
    """The words that name a test and give the verdict on it."""
    details = phrase(family, [*FAMILY[1:], *(name for name, _ in family.own if name != "nobs")])
    details = ", ".join(filter(None, [details, _TAILS[family.tail]]))
    law = phrase(family, FAMILY[:1]) + (f" ({details})" if details else "")
    return f"For {law} at the {written('level', level)} level, {RULES[method].phrase} is {verdict}"


def compares_with_itself(law: Law, window: Values, method: str) -> bool:
    """Whether a method's critical value comes from the very law that it is tried on.

    With no c_x, that holds for the textbook value and the correction, whatever the windows are.
    """
    rule = RULES[method]
    if law.definition.uses_c_x or not rule.feasible:
        return False
    return rule.needs_infinity or rule.scans or window_law(law, 0.0, law.windows, window) == law


def self_comparison(family: Law, method: str) -> str:
    """Why a size that compares a law with itself shows nothing, and what would show something."""
    if RULES[method].needs_infinity or RULES[method].scans:
        use, remedy = f"{RULES[method].phrase} takes that very law as known", ""
    elif family.definition.on_data:
        use, remedy = _SAME_LAW, " Use --windows real to subsample samples of its design."
    else:
        use = _SAME_LAW
        remedy = " Say how they differ with --window-param, or give the statistic a design."
    return (
        f"The law of {family.statistic} has no c_x, and {use}. That only compares a law with "
        f"itself, so the test would seem to keep its size whatever the truth is.{remedy}"
    )


def about_windows(family: Law, window: Values) -> str:
    """What is assumed of the windows' law, unless that is the paper's own assumption."""
    if not window and (family.definition.kind == "tuned" or not family.definition.uses_c_x):
        return ""
    moved = {"c_x": 0.0} if family.definition.uses_c_x else {}
    listed = ", ".join(assignment(*pair) for pair in (moved | dict(window)).items())
    sentence = f"A window is taken to have the sample's law, but at {listed}."
    caution = (
        " That is false if the law has a break or a slow trend, which is constant within a window. "
        "Then use --window-param, or give the statistic a design."
    )
    return sentence + caution * bool(family.functional and not window)


def windows_of(family: Law) -> tuple[str, ...]:
    """The kinds of window for which a family has laws."""
    return WINDOWS if family.get("windows") else WINDOWS[:1]


def _other(windows: str) -> str:
    return "far" if windows == "origin" else "origin"


def with_error(size: Estimate) -> str:
    """A size with any standard error, for a sentence."""
    if size.se == 0:
        return f"{size.value:.4g}"
    value, error = measured([(size.value, size.se)])[0]
    return f"{value} (se {error})"
