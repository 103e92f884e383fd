"""When size comes from real subsampling, and at which sample sizes and windows."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from asymdist.arguments import Names, Numbers, choice_list, omitted
from asymdist.curves.critical_values import ADAPTIVE
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import SizeKeywords
from asymdist.curves.nuisance.region import Over, Region, read_ranges, regions_asked
from asymdist.curves.nuisance.search import require_one_run
from asymdist.curves.procedures import Procedures
from asymdist.curves.run import Run
from asymdist.curves.selection import Statistics, as_given, read_statistics
from asymdist.errors import InputError
from asymdist.processes.parameters import MAX_NOBS, NOBS, WINDOWS
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.statistics.on_data import DataStatistic
from asymdist.statistics.own import no_design

REAL = "real"
C_X = (0.0, -2.0, -5.0, -10.0, -20.0, -50.0)
_GROWTH, _STAGES = 4, 3  # of T from one stage to the next, which doubles the block and the windows
_FEWEST_WINDOWS, _FIRST_BLOCK, _SHORTEST_BLOCK = 40, 25, 8
_Result = TypeVar("_Result")


class Cut(NamedTuple):
    """How a sample is cut: into so many windows of ``block`` rows, which do not overlap."""

    nobs: int
    block: int
    windows: int


def procedures_asked(level: Numbers, method: Names, given: SizeKeywords) -> Procedures:
    """The procedures of a function that also takes real windows."""
    windows = choice_list("windows", given["windows"], (*WINDOWS, REAL))
    if REAL in windows and windows[1:]:
        raise InputError("Real windows have a table of their own. Ask for the others apart.")
    return dataclasses.replace(Procedures.of(level, method, WINDOWS[0]), windows=windows)


@dataclass(frozen=True)
class RealRequest:
    """The designs to subsample. The regions' laws are at the last and largest of the ``cuts``.

    Attributes
    ----------
    scans
        Whether c_x was left for us to choose.
    reps
        The samples that the user asked for, if any.
    """

    grid: Grid
    regions: Sequence[Region]
    procedures: Procedures
    cuts: Sequence[Cut]
    scans: bool
    reps: Any

    @classmethod
    def asked(
        cls,
        statistic: Statistics,
        c_x: Any,
        over: Over | None,
        procedures: Procedures,
        given: SizeKeywords,
        windows_named: bool,
        for_verdict: bool = False,
    ) -> RealRequest | None:
        """The request that a public function's arguments make; ``None`` if limits are to answer."""
        statistics, sizes = read_statistics(statistic), sorted(NOBS.read(given["nobs"]))
        is_finite = sizes[0] < math.inf
        has_design = [
            isinstance(s, DataStatistic) and s.design is not no_design for s in statistics
        ]
        by_itself = any(has_design) and not (windows_named or procedures.window_params)
        if REAL not in procedures.windows and not (
            procedures.subsample and (is_finite or by_itself)
        ):
            if is_finite and for_verdict:
                raise InputError("A verdict is on the limit, and takes nobs only for subsampling.")
            return None
        _check(procedures, given, sizes, windows_named)
        if by_itself and not all(has_design) and not is_finite:
            raise InputError(
                "A statistic with a design is subsampled for real, and the others are judged by "
                "their limits. Ask for them apart, or give all of them real windows."
            )

        tails = {given["tail"] or one.tail for one in statistics}
        unit = _unit([level / (1 + ("both" in tails)) for level in procedures.levels])
        cuts = _cuts([int(n) for n in sizes if n < math.inf], unit, for_verdict)
        named = as_given(statistics)
        largest: Any = given | {"nobs": cuts[-1].nobs}
        if over is None:
            grid = Grid.asked(named, c_x, largest, tail=given["tail"])
            regions = [Region(law, ()) for law in grid.laws()]
        else:
            grid, regions = regions_asked(
                named, c_x, largest, read_ranges(over), says_ends=False, tail=given["tail"]
            )
        real = dataclasses.replace(procedures, windows=(REAL,))
        return cls(grid, regions, real, cuts, omitted(c_x), given["reps"])

    def run(
        self, compute: Callable[[RealRequest, Resolver], _Result], given: SizeKeywords
    ) -> _Result:
        """Carry the request out. The stored tables give any limits that a method needs."""
        # The samples of a default run are for ``compute`` to choose.
        run = Run.asked(given, dataclasses.replace(self.grid, families=()), shipped_law)
        return run.result(lambda resolver: compute(self, resolver), dict, 0)


def _check(procedures: Procedures, given: Any, sizes: Sequence[float], windows_named: bool) -> None:
    require_one_run(given, "Real subsampling")
    if windows_named and REAL not in procedures.windows:
        raise InputError("At a finite nobs the windows are real ones. Leave windows or nobs out.")
    if procedures.window_params:
        raise InputError("Real windows have the law that the design gives. Leave window_param out.")
    if ADAPTIVE in procedures.methods:
        raise InputError("The adaptive method has no windows. Ask for it apart.")
    if sizes[0] < sizes[-1] == math.inf:
        raise InputError("Real subsampling needs a finite nobs. Leave inf out of the list.")


def _unit(shares: Sequence[float]) -> int:
    """The least n + 1 for which the rank among n windows gives each share of the level exactly."""
    fractions = (Fraction(share).limit_denominator(10**6) for share in shares)
    unit = math.lcm(*(fraction.denominator for fraction in fractions))
    if unit * _FIRST_BLOCK * _GROWTH ** (_STAGES - 1) > MAX_NOBS:
        raise InputError(
            f"Real subsampling at this level needs {unit - 1:,} windows or more, which are too "
            "many. Use a level such as 0.1, 0.05 or 0.01, or else montecarlo."
        )
    return unit


def _cuts(sizes: list[int], unit: int, for_verdict: bool) -> list[Cut]:
    """The cut at each sample size, with a block and a number of windows that both grow as √T.

    A verdict needs three sizes, so smaller ones are added as they are needed.
    """
    first = unit * math.ceil(_FEWEST_WINDOWS / unit)
    given, sizes = [*sizes], sizes or [first * _FIRST_BLOCK * _GROWTH**k for k in range(_STAGES)]
    while for_verdict and len(sizes) < _STAGES:
        sizes.insert(0, sizes[0] // _GROWTH)
    if for_verdict and any(later < 2 * earlier for earlier, later in itertools.pairwise(sizes)):
        raise InputError(
            "A verdict follows size as T grows, so each nobs must be twice the last or more."
        )
    slots = [unit * max(1, round(math.sqrt(n * first / _FIRST_BLOCK) / unit)) for n in sizes]
    if sizes[0] < (least := _SHORTEST_BLOCK * slots[0]):
        further = " A verdict takes three sizes, and adds a quarter of the least." * (
            sizes != given
        )
        raise InputError(
            f"T = {sizes[0]} is too short for {slots[0] - 1} windows that do not overlap; it takes "
            f"{least}.{further} For all the overlapping windows of a short sample, use montecarlo."
        )
    return [Cut(n, n // count, count - 1) for n, count in zip(sizes, slots, strict=True)]
