"""The tests that were asked for, each with its methods, and the checks on their options."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self, TypedDict

from asymdist.arguments import Names, choice_list, idle, level_queries, stated, switch
from asymdist.caching import cached_property
from asymdist.errors import InputError
from asymdist.inference.methods.interface import PAPER_TESTS, Method
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.options import DEFAULT_DRAWS, DEFAULT_REPS, MAX_DRAWS, Options
from asymdist.simulation.settings import DEFAULT_SEED, check_workers
from asymdist.statistics.registry import PAPER

_DRAWS_BEYOND, DEFAULT_SIZE_REPS = 10, 500
_DATES_TO_A_WINDOW = 15  # what one window costs, whatever its length


class BatteryKeywords(TypedDict, total=False):
    """The keywords that ``constancy_test`` describes, and shares with ``monte_carlo``."""

    model: Annotated[str, "intercept"]
    method: Annotated[Names | None, None]
    level: Annotated[float | str, 0.05]
    block: Annotated[int | str | None, None]
    robust: Annotated[bool, True]
    lags: Annotated[int | str | None, None]
    residual_lambda: Annotated[bool, False]
    c_x: Annotated[float | str | None, None]
    draws: Annotated[int | str | None, None]
    y_lags: Annotated[int | str | None, None]
    seed: Annotated[int | str, DEFAULT_SEED]
    workers: Annotated[int | str | None, None]


@dataclass(frozen=True)
class Battery:
    """Checked options, and what follows from the methods that they name."""

    options: Options
    notices: tuple[str, ...] = ()  # about options that cannot act

    @classmethod
    def of(cls, in_study: bool = False, /, **given: Any) -> Self:
        """Check the keywords of ``constancy_test``, singly and together. Others are passed over.

        ``control`` has the controls' names.
        """
        accepted = [name for name, one in METHODS.items() if in_study or not one.needs_null]
        method, workers = given.get("method"), check_workers(given.get("workers"))
        methods = None if method is None else choice_list("method", method, accepted)
        tests = _tests(given.get("tests"), [METHODS[name] for name in methods or ()])
        settled = {"workers": workers, "control": tuple(given.get("control") or ()) or None}
        options = Options.read(given, tests=tests, methods=methods, **settled)
        if not options.robust and (options.lags is not None or options.residual_lambda):
            raise InputError("lags and residual_lambda belong to the robust statistics only.")
        if switch("check_size", given.get("check_size", False)):
            options = dataclasses.replace(options, size_reps=options.size_reps or DEFAULT_SIZE_REPS)
        elif options.size_reps:
            raise InputError("size_reps belongs to the size check; ask for that (--check-size).")
        battery = cls(options)
        for refusing in (
            m for m in battery.methods if options.control and "control" not in m.takes
        ):
            able = " or ".join(name for name, one in METHODS.items() if "control" in one.takes)
            raise InputError(
                f"The {refusing.name} method cannot take controls, since it rests on a regression "
                f"with one predictor. Use the {able} method, as --tests drift does."
            )
        for name in dict.fromkeys(name for one in METHODS.values() for name in one.takes):
            value = getattr(options, name)
            if value is not None and value is not False and not battery.takes(name):
                owners = [owner for owner in accepted if name in METHODS[owner].takes]
                raise InputError(
                    f"{name} belongs to the {', '.join(owners)} method{'s' * (len(owners) > 1)} "
                    "only. Choose such a method, or leave it out."
                )
        options = battery.changed(draws=_draws(options) if battery.takes("draws") else None).options
        return cls(options, (*level_queries([options.level]), *battery._idle(given, in_study)))

    def _idle(self, given: dict[str, Any], in_study: bool) -> list[str]:
        options, wald = self.options, any(TESTS[test].wald_based for test in self.options.tests)
        laws, simulates = any(method.uses_limit_laws for method in self.methods), self._simulates
        draws = in_study or simulates or self.takes("draws") or bool(options.size_reps)
        unused = {
            "force_wald": options.force_wald and not wald,
            "residual_lambda": options.residual_lambda and not wald,
            "lags": options.lags is not None and not (wald or laws),
            "plain": not options.robust and all(method.own_statistics for method in self.methods),
            "demeaned": options.model == "demeaned" and {*options.tests} <= {"drift", "break"},
            "reps": stated(given.get("reps", DEFAULT_REPS), DEFAULT_REPS) and not simulates,
            "seed": stated(given.get("seed", DEFAULT_SEED), DEFAULT_SEED) and not draws,
        }
        return idle(
            [name for name in unused if unused[name]], "these tests and methods do not use it"
        )

    def changed(self, **options: Any) -> Self:
        """A copy of this battery with other options, which are not checked."""
        return dataclasses.replace(self, options=dataclasses.replace(self.options, **options))

    @cached_property
    def each(self) -> list[tuple[str, type[Method]]]:
        """Every test with each of its methods."""
        named, pairs = self.options.methods or (), []
        for test in self.options.tests:
            serving = [METHODS[name] for name in named if TESTS[test] in METHODS[name].tests]
            usual = [method for method in METHODS.values() if test in method.default_for]
            pairs += [(test, method) for method in serving or usual]
        return pairs

    @property
    def methods(self) -> list[type[Method]]:
        """The methods that are used, in the order of the registry."""
        used = {method.name: method for _, method in self.each}
        return [used[name] for name in METHODS if name in used]

    @property
    def tests_of_the_paper(self) -> tuple[str, ...]:
        """The tests whose statistics are the paper's."""
        return tuple(dict.fromkeys(test for test, method in self.each if not method.own_statistics))

    def takes(self, option: str) -> bool:
        """Whether any method in use has this option."""
        return any(option in method.takes for _, method in self.each)

    def blocks(self, nobs: int) -> dict[str, list[int]]:
        """Each of the paper's tests that is used, with the sizes of the windows that it needs."""
        self.options.truncation(nobs)
        for method in self.methods:
            method.check(self.options, nobs)
        sizes = self.options.blocks if self.takes("block") else lambda *_: []
        return {test: sizes(test, nobs) for test in self.tests_of_the_paper}

    def cost(self, nobs: int) -> tuple[float, int]:
        """The rough seconds for one sample, and its work as a number of drawn dates."""
        sizes = {size for some in self.blocks(nobs).values() for size in some}
        seconds, drawn = zip(*(m.cost(self.options, nobs) for m in self.methods), strict=True)
        dates = nobs + sum(drawn) + _DATES_TO_A_WINDOW * sum(nobs - size for size in sizes)
        return 3e-4 + 2e-8 * dates + sum(seconds), dates

    @property
    def study_notices(self) -> list[str]:
        """Where testing many simulated samples differs from testing one."""
        return [
            "In simulated samples, the limit laws of Sum and Product come from the stored tables "
            "at rho_yeta = 0, and at the nearest rho_xeta that this allows, since simulating them "
            "for each sample would take hours."
        ] * self._simulates

    @property
    def _simulates(self) -> bool:
        """Whether a limit law is needed that depends on rho_yeta, as no stored one does."""
        return any(m.simulates_laws and "rho_yeta" in PAPER[t].parameters for t, m in self.each)


def _tests(given: Names | None, methods: Sequence[type[Method]]) -> tuple[str, ...]:
    """The tests, each of which must have a method, as each method must have a test."""
    served = {test for method in methods for test in method.tests} or set(PAPER_TESTS)
    if given is None:
        return tuple(name for name, test in TESTS.items() if test.by_default and test in served)
    tests = choice_list("test", given, TESTS)
    chosen = {TESTS[name] for name in tests}
    # A test that has only one method needs no mention of it.
    sole = {test for test in chosen if sum(test in m.tests for m in METHODS.values()) == 1}
    if methods and not (chosen <= served | sole and all(chosen & set(m.tests) for m in methods)):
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
