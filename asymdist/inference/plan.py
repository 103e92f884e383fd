"""The checked options of a test on data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from asymdist.arguments import (
    Names,
    choice,
    choice_list,
    number,
    probability_list,
    switch,
    whole_number,
)
from asymdist.errors import InputError
from asymdist.inference import fixed_regressor
from asymdist.inference.block_choice import block_grid, shortest_sample
from asymdist.inference.longrun import MAX_LAGS, truncation
from asymdist.inference.statistics import Specification
from asymdist.laws.parameters import MODELS, check_c_x
from asymdist.laws.registry import STATISTICS
from asymdist.simulation.settings import DEFAULT_SEED, MAX_REPS, check_seed, check_workers

WITH_WINDOWS = ("subsampling", "hybrid", "size-corrected")
WITH_LAWS = ("size-corrected", "asymptotic")
WITH_DRAWS = ("bootstrap", "fixed-regressor")
METHODS = (*WITH_WINDOWS, "asymptotic", "stationary", *WITH_DRAWS)
SIZE_ADJUSTED = "size-adjusted"  # a method only in a study, which knows the null
SPENT = 0.01  # of the level, on the asymptotic method's interval for c_x

DEFAULT_TESTS = ("lm", "wald", "sum", "product")
DEFAULT_REPS, _MIN_REPS = 100_000, 1000
DEFAULT_DRAWS, MAX_DRAWS, _DRAWS_BEYOND = 999, 1_000_000, 10
DEFAULT_SIZE_REPS, MIN_SAMPLES, MAX_SAMPLES = 500, 10, 10**8
MIN_NOBS, MIN_BLOCK = 12, 5
MAX_NOBS_FOR_GRID = 50_000  # the work grows as the square; this takes a few minutes


@dataclass(frozen=True)
class Plan:
    """What to test and how. ``None`` leaves a method, a block or the lags to the default rule."""

    tests: tuple[str, ...]
    model: str
    methods: tuple[str, ...] | None
    level: float
    block: int | None
    robust: bool
    lags: int | None
    residual_lambda: bool
    force_wald: bool
    c_x: float | None
    reps: int
    seed: int
    workers: int
    draws: int | None = None  # if a method has a bootstrap
    size_reps: int | None = None  # if the size is checked

    @classmethod
    def of(
        cls,
        tests: Names | None = None,
        model: str = "intercept",
        method: Names | None = None,
        level: float | str = 0.05,
        block: int | str | None = None,
        robust: bool = True,
        lags: int | str | None = None,
        residual_lambda: bool = False,
        force_wald: bool = False,
        c_x: float | str | None = None,
        reps: int | str = DEFAULT_REPS,
        seed: int | str = DEFAULT_SEED,
        workers: int | str | None = None,
        draws: int | str | None = None,
        check_size: bool = False,
        size_reps: int | str | None = None,
        *,
        accepted: Sequence[str] = METHODS,
    ) -> Plan:
        """Check the options, singly and together."""
        methods = None if method is None else choice_list("method", method, accepted)
        if block is not None and methods and not set(methods) & set(WITH_WINDOWS):
            raise InputError(f"The {methods[0]} method has no windows, so leave block out.")
        if c_x is not None and "asymptotic" not in (methods or ()):
            raise InputError("c_x belongs to the asymptotic method only; choose that method.")
        if not switch("check_size", check_size) and size_reps is not None:
            raise InputError("size_reps belongs to the size check; ask for that (--check-size).")
        samples = DEFAULT_SIZE_REPS if size_reps is None else size_reps
        (level,) = probability_list("level", number("level", level))
        if methods == ("fixed-regressor",) and (lags is not None or residual_lambda):
            raise InputError("The fixed-regressor tests have no lags or Lambda; leave those out.")
        if not robust and (lags is not None or residual_lambda):
            raise InputError("lags and residual_lambda belong to the robust statistics only.")
        return cls(
            tests=_tests(tests, methods or ()),
            model=choice("model", model, MODELS),
            methods=methods,
            level=level,
            block=None if block is None else whole_number("block", block, MIN_BLOCK, 10**9),
            robust=switch("robust", robust),
            lags=None if lags is None else whole_number("lags", lags, 0, MAX_LAGS),
            residual_lambda=switch("residual_lambda", residual_lambda),
            force_wald=switch("force_wald", force_wald),
            c_x=None if c_x is None else check_c_x(number("c_x", c_x)),
            reps=whole_number("reps", reps, _MIN_REPS, MAX_REPS),
            seed=check_seed(seed),
            workers=check_workers(workers),
            draws=_draws(draws, level, methods or ()),
            size_reps=whole_number("size_reps", samples, MIN_SAMPLES, MAX_SAMPLES)
            if check_size
            else None,
        )

    @property
    def each(self) -> list[tuple[str, str]]:
        """Every (test, method)."""
        return [
            (test, method)
            for test in self.tests
            for method in self.methods or [default_method(test)]
            if _admits(method, test)
        ]

    def uses(self, *methods: str) -> bool:
        """Whether any of these methods is used."""
        return any(method in methods for _, method in self.each)

    @property
    def tests_of_the_paper(self) -> tuple[str, ...]:
        """Those whose statistics ``Regression`` must compute."""
        return tuple(dict.fromkeys(t for t, method in self.each if method != "fixed-regressor"))

    @property
    def spends(self) -> bool:
        """Whether the asymptotic method uses an interval for c_x, as it can if the level allows."""
        return self.c_x is None and self.level > SPENT

    @property
    def study_notices(self) -> list[str]:
        """Where testing many simulated samples differs from testing one."""
        if not any(t in ("sum", "product") and method in WITH_LAWS for t, method in self.each):
            return []
        return [
            "In simulated samples, the limit laws of Sum and Product come from the stored tables "
            "at rho_yeta = 0, and at the nearest rho_xeta that this allows, since simulating them "
            "for each sample would take hours."
        ]

    def entries(self, nobs: int) -> int:
        """The observations in all the windows and bootstrap samples of one sample."""
        sizes = {size for test in self.tests_of_the_paper for size in self.blocks(test, nobs)}
        drawn = nobs * (self.draws or 0) * self.uses("bootstrap")
        return nobs + drawn + sum(size * (nobs - size) for size in sizes)

    @property
    def specification(self) -> Specification:
        """The version of the statistics."""
        return Specification(self.model, self.robust, self.residual_lambda)

    def truncation(self, nobs: int) -> int:
        """The number of lags for a sample of this length."""
        if nobs < MIN_NOBS:
            raise InputError(
                f"The sample is too short: T = {nobs}, and the tests need at least {MIN_NOBS}."
            )
        lags = truncation(nobs) if self.lags is None else self.lags
        if lags >= nobs:
            raise InputError(f"lags = {lags} does not fit T = {nobs}. Use at most {nobs - 1}.")
        return lags if self.robust else 0

    def blocks(self, test: str, nobs: int) -> list[int]:
        """The block sizes whose windows a test needs."""
        if not self.uses(*WITH_WINDOWS):
            return []
        if self.block is not None:
            if self.block >= nobs:
                raise InputError(
                    f"A block of {self.block} does not fit T = {nobs}. It must be shorter than "
                    "the sample, and is best under a third of it."
                )
            return [self.block]
        if nobs > MAX_NOBS_FOR_GRID:
            raise InputError(
                f"T = {nobs:,} is above the limit of {MAX_NOBS_FOR_GRID:,} for the automatic "
                "choice of block. Set the block (--block), or use a shorter sample."
            )
        grid = block_grid(test, nobs)
        if len(grid) < 2:
            raise InputError(
                f"The sample is too short for the automatic choice of block: T = {nobs}, and "
                f"{STATISTICS[test].label} needs {shortest_sample(test)}. Set the block (--block), "
                "or use a longer sample."
            )
        return grid


def default_method(test: str) -> str:
    """The hybrid, except for the two tests for which plain subsampling keeps its size."""
    return "subsampling" if test in ("wald", "sum") else "hybrid"


def _admits(method: str, test: str) -> bool:
    return test in (fixed_regressor.TESTS if method == "fixed-regressor" else STATISTICS)


def _tests(given: Names | None, methods: Sequence[str]) -> tuple[str, ...]:
    """The tests, each of which must have a method, as each method must have a test."""
    methods = methods or ["hybrid"]
    if given is None:
        return tuple(t for t in (*DEFAULT_TESTS, "supf") if any(_admits(m, t) for m in methods))
    tests = choice_list("test", given, [*STATISTICS, "supf"])
    unused = [test for test in tests if not any(_admits(method, test) for method in methods)]
    if unused or not all(any(_admits(method, test) for test in tests) for method in methods):
        raise InputError(
            f"The tests {', '.join(tests)} do not fit the methods. The fixed-regressor method has "
            "the tests lm and supf, and supf needs that method (--method fixed-regressor)."
        )
    return tests


def _draws(given: int | str | None, level: float, methods: Sequence[str]) -> int | None:
    if not set(methods) & set(WITH_DRAWS):
        if given is not None:
            raise InputError(f"draws belongs to the {' and '.join(WITH_DRAWS)} methods only.")
        return None
    least = math.ceil(round(1 / level, 6)) - 1
    usual = min(max(DEFAULT_DRAWS, _DRAWS_BEYOND * (least + 1) - 1), MAX_DRAWS)
    draws = usual if given is None else whole_number("draws", given, 1, MAX_DRAWS)
    if draws < least:
        remedy = f"Use {least} or more." if least <= MAX_DRAWS else "Use a larger level."
        raise InputError(f"With {draws} draws, no p-value can be as small as {level:g}. {remedy}")
    return draws
