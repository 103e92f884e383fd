"""The tests that were asked for, each with its methods, and the checks on their options."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from asymdist.arguments import Names, choice_list, switch
from asymdist.errors import InputError
from asymdist.inference.methods.interface import PAPER_TESTS, Method
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.options import MAX_DRAWS, Options
from asymdist.simulation.settings import check_workers

DEFAULT_DRAWS, _DRAWS_BEYOND, DEFAULT_SIZE_REPS = 999, 10, 500


@dataclass(frozen=True)
class Battery:
    """Checked options, and what follows from the methods that they name."""

    options: Options

    @classmethod
    def of(cls, in_study: bool = False, /, **given: Any) -> Self:
        """Check the keywords of ``constancy_test``, singly and together. Others are passed over."""
        accepted = [name for name, one in METHODS.items() if in_study or not one.needs_null]
        method, workers = given.get("method"), check_workers(given.get("workers"))
        methods = None if method is None else choice_list("method", method, accepted)
        tests = _tests(given.get("tests"), [METHODS[name] for name in methods or ()])
        options = Options.read(given, tests=tests, methods=methods, workers=workers)
        if not options.robust and (options.lags is not None or options.residual_lambda):
            raise InputError("lags and residual_lambda belong to the robust statistics only.")
        if switch("check_size", given.get("check_size", False)):
            options = dataclasses.replace(options, size_reps=options.size_reps or DEFAULT_SIZE_REPS)
        elif options.size_reps:
            raise InputError("size_reps belongs to the size check; ask for that (--check-size).")
        battery = cls(options)
        for name in dict.fromkeys(name for one in METHODS.values() for name in one.takes):
            value = getattr(options, name)
            if value is not None and value is not False and not battery.takes(name):
                owners = [owner for owner in accepted if name in METHODS[owner].takes]
                raise InputError(
                    f"{name} belongs to the {', '.join(owners)} method{'s' * (len(owners) > 1)} "
                    "only. Choose such a method, or leave it out."
                )
        return battery.changed(draws=_draws(options)) if battery.takes("draws") else battery

    def changed(self, **options: Any) -> Self:
        """The same with other options, which are not checked."""
        return type(self)(dataclasses.replace(self.options, **options))

    @cached_property
    def each(self) -> list[tuple[str, type[Method]]]:
        """Every test with each of its methods."""
        named = [METHODS[name] for name in self.options.methods or ()]
        return [
            (test, method)
            for test in self.options.tests
            for method in named or METHODS.values()
            if (TESTS[test] in method.tests if named else test in method.default_for)
        ]

    @property
    def methods(self) -> list[type[Method]]:
        """The methods that are used, in the order of the registry."""
        return [one for one in METHODS.values() if any(one is used for _, used in self.each)]

    def takes(self, option: str) -> bool:
        """Whether any of them has this option."""
        return any(option in method.takes for _, method in self.each)

    def blocks(self, nobs: int) -> dict[str, list[int]]:
        """Each of the paper's tests that is used, with the sizes of the windows that it needs."""
        self.options.truncation(nobs)
        tests = dict.fromkeys(test for test, method in self.each if not method.own_statistics)
        return {t: self.options.blocks(t, nobs) if self.takes("block") else [] for t in tests}

    def cost(self, nobs: int) -> tuple[float, int]:
        """The rough seconds for one sample, and the dates in all its windows and draws."""
        sizes = {size for some in self.blocks(nobs).values() for size in some}
        seconds, drawn = zip(*(m.cost(self.options, nobs) for m in self.methods), strict=True)
        dates = nobs + sum(drawn) + sum(size * (nobs - size) for size in sizes)
        return 3e-4 + 2e-8 * dates + sum(seconds), dates

    @property
    def study_notices(self) -> list[str]:
        """Where testing many simulated samples differs from testing one."""
        notices = (method.study_notices(test) for test, method in self.each)
        return list(dict.fromkeys(notice for some in notices for notice in some))


def _tests(given: Names | None, methods: Sequence[type[Method]]) -> tuple[str, ...]:
    """The tests, each of which must have a method, as each method must have a test."""
    served = {test for method in methods for test in method.tests} or set(PAPER_TESTS)
    if given is None:
        return tuple(name for name, test in TESTS.items() if test.by_default and test in served)
    tests = choice_list("test", given, TESTS)
    chosen = {TESTS[name] for name in tests}
    if methods and not (chosen <= served and all(chosen & set(m.tests) for m in methods)):
        offers = (f"{m.name} has {', '.join(test.name for test in m.tests)}" for m in methods)
        raise InputError(
            f"The tests {', '.join(tests)} do not fit the methods: {'; '.join(offers)}. Leave the "
            "method out to give each test its usual one."
        )
    return tests


def _draws(options: Options) -> int:
    level = options.level
    least = math.ceil(round(1 / level, 6)) - 1
    draws = options.draws or min(max(DEFAULT_DRAWS, _DRAWS_BEYOND * (least + 1) - 1), MAX_DRAWS)
    if draws < least:
        remedy = f"Use {least} or more." if least <= MAX_DRAWS else "Use a larger level."
        raise InputError(f"With {draws} draws, no p-value can be as small as {level:g}. {remedy}")
    return draws
