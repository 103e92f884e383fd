"""The checked options of a test on data."""

from __future__ import annotations

from dataclasses import dataclass

from asymdist.arguments import Names, choice, choice_list, number, probability_list, whole_number
from asymdist.curves.methods import SCAN
from asymdist.errors import InputError
from asymdist.inference.block_choice import block_grid, shortest_sample
from asymdist.inference.decisions import METHODS, WITH_WINDOWS, default_method
from asymdist.inference.longrun import MAX_LAGS, truncation
from asymdist.inference.statistics import Specification
from asymdist.laws.parameters import MODELS, check_c_x
from asymdist.laws.registry import STATISTICS
from asymdist.simulation.settings import DEFAULT_SEED, MAX_REPS, check_seed, check_workers

DEFAULT_TESTS = "lm,wald,sum,product"
DEFAULT_REPS, _MIN_REPS = 100_000, 1000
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

    @classmethod
    def of(
        cls,
        tests: Names = DEFAULT_TESTS,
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
    ) -> Plan:
        """Check the options, singly and together."""
        methods = None if method is None else choice_list("method", method, METHODS)
        if block is not None and methods and not set(methods) & set(WITH_WINDOWS):
            raise InputError(f"The {methods[0]} method has no windows, so leave block out.")
        if c_x is not None and "asymptotic" not in (methods or ()):
            raise InputError("c_x belongs to the asymptotic method only; choose that method.")
        switches = {"robust": robust, "residual_lambda": residual_lambda, "force_wald": force_wald}
        for name, value in switches.items():
            if value not in (True, False):
                raise InputError(f"{name} must be True or False, but got {value!r}.")
        if not robust and (lags is not None or residual_lambda):
            raise InputError("lags and residual_lambda belong to the robust statistics only.")
        return cls(
            tests=choice_list("test", tests, STATISTICS),
            model=choice("model", model, MODELS),
            methods=methods,
            level=probability_list("level", number("level", level))[0],
            block=None if block is None else whole_number("block", block, MIN_BLOCK, 10**9),
            robust=bool(robust),
            lags=None if lags is None else whole_number("lags", lags, 0, MAX_LAGS),
            residual_lambda=bool(residual_lambda),
            force_wald=bool(force_wald),
            c_x=None if c_x is None else check_c_x(number("c_x", c_x)),
            reps=whole_number("reps", reps, _MIN_REPS, MAX_REPS),
            seed=check_seed(seed),
            workers=check_workers(workers),
        )

    @property
    def each(self) -> list[tuple[str, str]]:
        """Every (test, method)."""
        return [(t, method) for t in self.tests for method in self.methods or [default_method(t)]]

    @property
    def c_x_needed(self) -> list[float]:
        """The values of c_x at which the methods need the limit laws."""
        methods = self.methods or ()
        scanned = "size-corrected" in methods or ("asymptotic" in methods and self.c_x is None)
        return [*SCAN * scanned, *([] if self.c_x is None else [self.c_x])]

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
        if not any(method in WITH_WINDOWS for _, method in self.each):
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
