"""The options of the tests on data. Each declares its default and how it is read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Self

from asymdist.arguments import (
    Arguments,
    choice,
    idle,
    items,
    number,
    probability_list,
    switch,
    whole_number,
)
from asymdist.errors import InputError
from asymdist.inference.diagnostics.description import SPENT
from asymdist.inference.statistics.block_choice import block_grid, shortest_sample
from asymdist.processes.parameters import MODELS, check_c_x
from asymdist.simulation.settings import DEFAULT_SEED, DEVICES, MAX_REPS, check_seed
from asymdist.statistics.paper.longrun import FEWEST_ROWS, MAX_LAGS, truncation
from asymdist.statistics.paper.regression import Specification
from asymdist.statistics.registry import PAPER

DEFAULT_REPS, DEFAULT_DRAWS, MAX_DRAWS = 100_000, 999, 1_000_000
MIN_NOBS, MIN_SAMPLES, MAX_SAMPLES = FEWEST_ROWS, 10, 10**8
_MAX_Y_LAGS, _DATES_TO_A_TERM, _LEAST_ROWS, _MOST_REGRESSORS = 60, 10, 20, 50
MOST_AUTOMATIC_LAGS = 12
_IVX_DRAWS = {"wild": DEFAULT_DRAWS, "ivx": None}  # the methods for its p-value
MAX_NOBS_FOR_GRID = 50_000  # the work grows as the square; this takes a few minutes


def _option(default: Any, read: Callable[..., Any], *limits: Any) -> Any:
    return field(default=default, metadata={"read": read, "limits": limits})


def _level(name: str, given: Any) -> float:
    return probability_list(name, number(name, given))[0]


def _y_lags(name: str, given: Any) -> int | str:
    is_word = isinstance(given, str) and given.strip().isalpha()
    return choice(name, given, ["auto"]) if is_word else whole_number(name, given, 0, _MAX_Y_LAGS)


def _horizon(name: str, given: Any) -> int | tuple[int, ...]:
    each = tuple(dict.fromkeys(whole_number(name, one, 1, 10**9) for one in items(name, given)))
    if not each:
        raise InputError(f"{name} is empty. Give at least one number of periods.")
    return each if each[1:] else each[0]


def _dates(name: str, given: Any) -> tuple[str, ...] | None:
    """Dates as text, which only the data can tell the meaning of."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    each = given if several else [given]
    return tuple(str(date).removesuffix(" 00:00:00") for date in each) or None


def check_length(nobs: int, excludes: bool = False) -> None:
    """Refuse a sample that is too short for IVX."""
    if nobs < _LEAST_ROWS:
        left = " without the excluded dates" * excludes
        raise InputError(f"The sample is too short: T = {nobs}{left}, and IVX needs {_LEAST_ROWS}.")


def room_for_own_lags(nobs: int, regressors: int, least: int) -> int:
    """The most lags of y that a sample can bear beside its controls, and still be long enough."""
    room = max(min(nobs // _DATES_TO_A_TERM - (regressors - 1), nobs + 1 - _LEAST_ROWS), 0)
    if least > room:
        raise InputError(
            f"This regression, with T = {nobs:,}, can bear {room} lag{'s' * (room != 1)} of y, but "
            f"got {least}. Use fewer, or a longer sample."
        )
    return room


@dataclass(frozen=True)
class _Declared:
    @classmethod
    def read(cls, given: Arguments, **settled: Any) -> Self:
        """Check each option that was given, on its own."""
        for one in (one for one in fields(cls) if one.metadata):
            if (value := given.get(one.name, one.default)) is not one.default:
                settled[one.name] = one.metadata["read"](one.name, value, *one.metadata["limits"])
        return cls(**settled)


@dataclass(frozen=True)
class IvxOptions(_Declared):
    """How to test for predictability. ``draws`` is ``None`` just if there is no bootstrap."""

    horizon: int | tuple[int, ...] = _option(1, _horizon)
    robust: bool = _option(True, switch)
    method: str = _option("wild", choice, _IVX_DRAWS)
    joint: bool = _option(False, switch)
    draws: int | None = _option(None, whole_number, 19, MAX_DRAWS)
    seed: int = _option(DEFAULT_SEED, lambda _, v: check_seed(v))
    control: tuple[str, ...] | None = None
    y_lags: int | str | None = _option(None, _y_lags)
    exclude: tuple[str, ...] | None = _option(None, _dates)

    def __post_init__(self) -> None:
        if usual := _IVX_DRAWS[self.method]:
            object.__setattr__(self, "draws", self.draws or usual)
        elif self.draws:
            raise InputError("draws belongs to the wild method only. Choose that, or leave it out.")

    @property
    def horizons(self) -> tuple[int, ...]:
        """Each horizon."""
        return self.horizon if isinstance(self.horizon, tuple) else (self.horizon,)

    @property
    def own_lags(self) -> int | str:
        """The lags of y, or ``auto``. The plain statistics are the published ones, with none."""
        return ("auto" if self.robust else 0) if self.y_lags is None else self.y_lags

    @property
    def notices(self) -> list[str]:
        """About options that cannot act."""
        unused = self.seed != DEFAULT_SEED and not self.draws
        return idle(["seed"] * unused, "the ivx method draws nothing")

    def check(self, nobs: int, regressors: int) -> None:
        """Refuse what a sample of this length cannot bear."""
        check_length(nobs)
        if max(self.horizons) > (longest := min(nobs // 2, nobs + 1 - _LEAST_ROWS)):
            raise InputError(
                f"A horizon of {max(self.horizons):,} leaves too few rows of T = {nobs:,}. Use at "
                f"most {longest:,}."
            )
        if regressors > (most := min(nobs // _DATES_TO_A_TERM, _MOST_REGRESSORS)):
            raise InputError(
                f"A regression with T = {nobs:,} can bear {most} predictors and controls, but got "
                f"{regressors:,}. Use fewer."
            )


@dataclass(frozen=True)
class AnalysisOptions(_Declared):
    """The choices that ``analyze`` leaves open. ``None`` leaves one to the default rule."""

    workers: int = 1
    level: float = _option(0.05, _level)
    y_lags: int | str | None = _option(None, _y_lags)
    draws: int | None = _option(None, whole_number, 19, MAX_DRAWS)
    seed: int = _option(DEFAULT_SEED, lambda _, v: check_seed(v))
    control: tuple[str, ...] | None = None
    exclude: tuple[str, ...] | None = _option(None, _dates)


@dataclass(frozen=True)
class Options(_Declared):
    """What to test and how. ``None`` leaves a method, a block or the lags to the default rule."""

    tests: tuple[str, ...]
    methods: tuple[str, ...] | None
    workers: int
    model: str = _option("intercept", choice, MODELS)
    level: float = _option(0.05, _level)
    block: int | None = _option(None, whole_number, 5, 10**9)
    robust: bool = _option(True, switch)
    lags: int | None = _option(None, whole_number, 0, MAX_LAGS)
    residual_lambda: bool = _option(False, switch)
    force_wald: bool = _option(False, switch)
    c_x: float | None = _option(None, lambda name, v: check_c_x(number(name, v)))
    reps: int = _option(DEFAULT_REPS, whole_number, 1000, MAX_REPS)
    seed: int = _option(DEFAULT_SEED, lambda _, v: check_seed(v))
    draws: int | None = _option(None, whole_number, 1, MAX_DRAWS)  # if a method has a bootstrap
    size_reps: int | None = _option(None, whole_number, MIN_SAMPLES, MAX_SAMPLES)
    y_lags: int | str | None = _option(None, _y_lags)
    control: tuple[str, ...] | None = None  # the names of further regressors
    device: str = _option("cpu", choice, DEVICES)
    former_recipes: bool = False  # those of release 0.2.0, to resume a checkpoint of then

    @property
    def specification(self) -> Specification:
        """The version of the statistics."""
        return Specification(self.model, self.robust, self.residual_lambda)

    @property
    def has_intercept(self) -> bool:
        """Whether the regression has a constant."""
        return self.model != "no-intercept"

    @property
    def spends(self) -> bool:
        """Whether ``asymptotic`` spends a part of the level on an interval for c_x."""
        return self.c_x is None and self.level > SPENT

    def room_for_lags(self, nobs: int, least: int = 0) -> int:
        """The most lags that a sample can bear beside the controls."""
        terms, controls = nobs // _DATES_TO_A_TERM, len(self.control or ())
        if least + controls > terms:
            raise InputError(
                f"A sample with T = {nobs} can bear {terms} lags and controls together, one for "
                f"every {_DATES_TO_A_TERM} dates, but got {least} and {controls}. Use fewer, or a "
                "longer sample."
            )
        return terms - controls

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
