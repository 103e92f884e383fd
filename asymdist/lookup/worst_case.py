"""The least favourable critical values and the largest p-values over regions."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from asymdist.curves.nuisance.region import Region
from asymdist.curves.nuisance.search import Known, Worst, in_turn, profile, search, worst
from asymdist.display.charts import Curve
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law

MOST_SEARCHES = 2000  # regions, times the numbers that are asked of each


class Searched(NamedTuple):
    """A region's worst case for each number, and what the search saw on its way."""

    region: Region
    worst: list[Worst]
    known: Known
    found: dict[Law, Estimate]

    def curve(self, number: int, label: str) -> Curve:
        """One number along the region's first axis."""
        return profile(self.region, self.found, number, label)


def worst_cases(
    regions: Sequence[Region],
    numbers: Callable[[Law, Distribution], Estimate],
    count: int,
    resolver: Resolver,
) -> Iterator[Searched]:
    """Search each region for the largest of each of so many ``numbers`` of a law."""
    if len(regions) * count > MOST_SEARCHES:
        raise InputError(
            f"That makes {len(regions) * count:,} worst cases to search for; the limit is "
            f"{MOST_SEARCHES:,}. Give fewer values."
        )
    for region, known in in_turn(regions, resolver):

        def measure(laws: Sequence[Law], known: Known = known) -> list[Estimate]:
            known.fetch(laws)
            return [numbers(law, known[law]) for law in laws]

        found = search(region, measure, known.effort(region.laws(3)))
        yield Searched(region, worst(found), known, found)
