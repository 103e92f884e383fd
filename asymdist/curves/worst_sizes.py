"""The largest size of each procedure over a region."""

import math
from collections.abc import Sequence

from asymdist.curves.critical_values import ADAPTIVE, window_cases
from asymdist.curves.nuisance.region import Region
from asymdist.curves.nuisance.search import SIMULATED, Known, search
from asymdist.curves.procedures import Procedures, Rejections
from asymdist.distributions.estimates import Estimate, highest
from asymdist.statistics.law import Law


def searched_sizes(
    region: Region, procedures: Procedures, known: Known, between: bool = False
) -> tuple[Rejections, dict[Law, Estimate]]:
    """The sizes of ``procedures.each`` at the laws that a search for their largest examines.

    With ``between``, a law's size is the larger of its own and that of a sample at c_x = -inf whose
    windows have the law's c_x.
    """
    rejections = Rejections(procedures, known)
    between = between and any(axis.endless for axis in region.axes)
    has_constants = set(procedures.methods) != {ADAPTIVE}

    def needed(law: Law) -> list[Law]:
        own = [law, *[law.at(c_x=-math.inf)] * between]
        return own + procedures.references(law.at(c_x=0.0), also=[law.c_x] * between)

    def size(law: Law, level: float, method: str, windows: str) -> Estimate:
        cases = window_cases([law], windows, between and method != ADAPTIVE)
        return highest([rejections.rate(one, level, method, windows, at) for one, at in cases])

    def measure(laws: Sequence[Law]) -> list[Estimate]:
        known.fetch(one for law in laws if has_constants for one in needed(law))
        rejections.simulate_adaptive(laws, known.stage())
        return [Estimate.stacked([size(law, *test) for test in procedures.each]) for law in laws]

    some = [one for law in region.laws(3) for one in needed(law)]
    effort = SIMULATED if ADAPTIVE in procedures.methods else known.effort(some)
    return rejections, search(region, measure, effort)
