"""How a simulation is run. This module does not import JAX."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from asymdist.arguments import Arguments, choice, complement, idle, number, stated, whole_number
from asymdist.errors import InputError

DEFAULT_SEED = 230904926  # the paper's arXiv number
DEFAULT_REPS = 250_000
PAPER_REPS, PAPER_STEPS = 20_000, 1_000
RECIPES = ("corrected", "paper")
DEVICES = ("cpu", "gpu")

MIN_REPS, MAX_REPS = 100, 10**10
DEFAULT_CAP, MIN_TOL = 10**9, 1e-5  # of the paths under tol, and of tol itself
MIN_STEPS, MAX_STEPS = 16, 32_768
MAX_WORKERS = 256
MIN_TAIL_PATHS = 10
BASE_STEPS, PATH_STEPS = 128, 256
# LM is small only when S has no large swing, so its lower tail depends on the fine detail.
LOWER_TAIL, LOWER_TAIL_STEPS = 0.25, 512
CHUNK, LARGEST_BLOCK = 256, 2048  # paths that share a stream of bits; paths computed at once
_GPU_FACTOR, _GPU_PATH_STEPS = 8, 2**23  # a block with so many steps has 340 MiB of draws
_LONGEST_STEP = 4  # in units of 1 / |c_x|


class TimeGrid(NamedTuple):
    """The number of steps in [0, 1], and of the equal intervals into which they are gathered."""

    steps: int
    intervals: int

    @property
    def block(self) -> int:
        """Paths computed at once: few enough for their draws to stay near the processor."""
        paths = LARGEST_BLOCK
        while paths > CHUNK and paths * self.steps > LARGEST_BLOCK * BASE_STEPS:
            paths //= 2
        return paths


@dataclass(frozen=True)
class Settings:
    """The checked run options. ``workers`` never changes a number.

    ``steps`` is ``None`` when it is chosen for each c_x. With ``tol``, ``reps`` is the cap until
    the run ends, and then the number of paths that it took.
    """

    reps: int
    steps: int | None
    seed: int
    recipe: str
    workers: int
    device: str
    tol: float | None = None

    @classmethod
    def of(
        cls,
        reps: int | str | None = None,
        steps: int | str | None = None,
        seed: int | str = DEFAULT_SEED,
        recipe: str = "corrected",
        workers: int | str | None = None,
        device: str = "cpu",
        tol: float | str | None = None,
    ) -> Settings:
        """Check the options and fill in the defaults."""
        recipe = choice("recipe", recipe, RECIPES)
        if reps is None and tol is not None:
            reps = DEFAULT_CAP
        if reps is None:
            reps = PAPER_REPS if recipe == "paper" else DEFAULT_REPS
        if steps is None and recipe == "paper":
            steps = PAPER_STEPS
        return cls(
            reps=whole_number("reps", reps, MIN_REPS, MAX_REPS),
            steps=None if steps is None else whole_number("steps", steps, MIN_STEPS, MAX_STEPS),
            seed=check_seed(seed),
            recipe=recipe,
            workers=check_workers(workers),
            device=choice("device", device, DEVICES),
            tol=check_tol(tol),
        )

    @property
    def refinement(self) -> int:
        """The factor on the usual steps that keeps their bias, which falls as 1/n^2, below tol."""
        return 1 if self.tol is None or self.tol >= 1e-3 else 2 if self.tol >= 2.5e-4 else 4

    @property
    def copies(self) -> int:
        """How many values each path gives; see ``Copies``."""
        return 1 if self.recipe == "paper" else 8

    def grid(self, c_x: float, least_steps: int = 0) -> TimeGrid:
        """The time grid at ``c_x``, with at least so many steps unless they are set."""
        steps = self.steps or max(automatic_steps(c_x), least_steps) * self.refinement
        self._require_steps(steps, c_x)
        if self.recipe == "paper":
            return TimeGrid(steps, steps)
        gathered = max(k for k in (1, 2, 3, 4) if steps % k == 0 and (k == 1 or steps >= 32 * k))
        return TimeGrid(steps, steps // gathered)

    def path_steps(self, c_x: float, wanted: int) -> int:
        """The steps of whole paths, given their fastest rate and the steps that it calls for."""
        steps = self.steps or min(wanted * self.refinement, MAX_STEPS)
        self._require_steps(steps, c_x)
        if steps % 4 and self.recipe != "paper":
            raise InputError(
                f"steps = {steps} cannot be thinned for extrapolation. Use a multiple of 4."
            )
        return steps

    def _require_steps(self, steps: int, c_x: float) -> None:
        if -c_x > _LONGEST_STEP * steps:
            raise InputError(
                f"steps = {steps} cannot follow a process as fast as c_x = {c_x:g}. Use at least "
                f"{math.ceil(-c_x / _LONGEST_STEP)} steps, or the corrected recipe with steps "
                "left out."
            )

    def require_tail(self, probs: Iterable[float]) -> None:
        """Refuse a quantile that too few paths would fall beyond."""
        prob = min(probs, key=lambda p: min(p, complement(p)))
        needed = math.ceil(MIN_TAIL_PATHS / min(prob, complement(prob)))
        if self.reps < needed:
            remedy = (
                f"Use reps = {needed} or more." if needed <= MAX_REPS else "Ask for a nearer one."
            )
            raise InputError(
                f"Too few paths for the tail at probability {prob}: with reps = {self.reps}, "
                f"fewer than {MIN_TAIL_PATHS} would fall beyond the quantile. {remedy}"
            )

    def step_notices(self, needed: int) -> list[str]:
        """Warn if the steps were set below the number needed, whose bias is measured.

        Samples of data need no steps.
        """
        if not needed:
            return idle(["steps"] * bool(self.steps), "samples of data have no time steps")
        if self.steps is None:
            notice = (
                f"This grid calls for {needed} steps, and the limit is {MAX_STEPS}. The standard "
                "errors do not cover the step bias that is left."
            )
            return [notice] if needed > MAX_STEPS else []
        if self.recipe == "paper":
            return ["The paper's recipe has a step bias that the standard errors do not cover."]
        if self.steps >= needed:
            return []
        return [
            f"steps = {self.steps} is below the {needed} that this grid calls for, and "
            "the standard errors do not cover the step bias. Leave steps out to have it chosen."
        ]

    def describe(self, paths: bool = True, samples: bool = False) -> str:
        """The method in a phrase, for the note under a table of limits, finite laws or both."""
        if not paths:
            return f"{self.reps:,} samples, seed {self.seed}"
        scheme = "Euler" if self.recipe == "paper" else "bias-corrected"
        steps = f"{self.steps:,} {scheme} steps" if self.steps else f"{scheme} steps"
        return f"{self.reps:,} {'samples or ' * samples}paths, {steps}, seed {self.seed}"


def automatic_steps(c_x: float) -> int:
    """Steps enough to make the bias negligible; docs/accuracy.md has the measurements.

    There are few choices, because each is compiled separately.
    """
    if -60 <= c_x <= 0:
        return BASE_STEPS
    return 512 if c_x >= -400 else 1024 if c_x >= -1000 else 4096


def automatic_path_steps(c_x: float, order: float | None = None) -> int:
    """The same for whole paths: a power of two, with 16 to the time 1 / |c_x|, or 4 at order 2."""
    return int(2 ** math.ceil(math.log2(max(-(4 if order == 2 else 16) * c_x, PATH_STEPS))))


def block_size(block: int, steps: int, device: str) -> int:
    """The paths computed at once on a device, given those on a CPU. A GPU needs more to fill it."""
    fitting = 2 ** int(math.log2(_GPU_PATH_STEPS / steps))
    return max(block, min(block * _GPU_FACTOR, fitting)) if device == "gpu" else block


def unsimulated(arguments: Arguments) -> list[str]:
    """The notice for a request that turns out to need no paths, if it said how to draw them."""
    names = ("reps", "steps", "tol", "checkpoint", "scheduler", "client")
    usual = dict.fromkeys(names) | {"seed": DEFAULT_SEED, "recipe": RECIPES[0]}
    given = [name for name, value in usual.items() if stated(arguments.get(name, value), value)]
    return idle(given, "nothing had to be simulated")


def check_tol(tol: float | str | None) -> float | None:
    """Read a relative standard error."""
    value = None if tol is None else number("tol", tol)
    if value is not None and not MIN_TOL <= value < 1:
        raise InputError(
            f"tol is a relative standard error from {MIN_TOL:g} to below 1, as in 0.001 or 0.1%, "
            f"but got {tol}."
        )
    return value


def check_seed(seed: int | str) -> int:
    """Read a seed, or the number that a JAX key spells. All of its bits are used."""
    key: Any = seed
    if str(getattr(key, "dtype", "")).startswith("key<"):
        import jax

        key = jax.random.key_data(key)
    if str(getattr(key, "dtype", "")) == "uint32" and key.shape in ((2,), (4,)):
        seed = int.from_bytes(key.__array__().astype(">u4").tobytes())
    return whole_number("seed", seed, 0, 2**128 - 1)


def check_workers(workers: int | str | None) -> int:
    """Read a number of threads. The default is one for each core that may be used."""
    if workers is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, MAX_WORKERS)
    return whole_number("workers", workers, 1, MAX_WORKERS)
