"""The options of a test on data. ``battery`` checks them."""

from __future__ import annotations

from dataclasses import dataclass

from asymdist.errors import InputError
from asymdist.inference.statistics.block_choice import block_grid, shortest_sample
from asymdist.inference.statistics.longrun import truncation
from asymdist.inference.statistics.regression import Specification
from asymdist.laws.registry import PAPER

MIN_NOBS = 12
MAX_NOBS_FOR_GRID = 50_000  # the work grows as the square; this takes a few minutes


@dataclass(frozen=True)
class Options:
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
        """The block sizes among which a test's is chosen."""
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
                f"{PAPER[test].label} needs {shortest_sample(test)}. Set the block (--block), "
                "or use a longer sample."
            )
        return grid
