"""The one way from laws to their distributions: the first source that has each, or simulation."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeAlias

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.numerical import MAX_ORDER
from asymdist.processes.parameters import check_c_x
from asymdist.progress import staged
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.sources.nodes import atom_notices, continued, reached
from asymdist.statistics.law import Law

# A source gives a law's distribution, or None if it lacks that law. It may have ``notices``.
Source: TypeAlias = Callable[[Law], Distribution | None]

_OPTIONAL_PROBS = (0.5, 0.999)  # counted from the tail that rejects


def closed_form(law: Law) -> Distribution | None:
    """The source of laws that are known exactly. A user's law at c_x = -inf is checked first."""
    found = law.definition.exact(law)
    if found and law.functional and law.definition.kind == "functional" and law.c_x == -math.inf:
        from asymdist.simulation.stationary_check import checked

        return checked(law)
    return found


@functools.lru_cache(maxsize=1024)
def quadratic_form(law: Law) -> Distribution | None:
    """The source of laws that are computed without simulation."""
    return law.definition.numerical(law)


@dataclass(frozen=True)
class Resolver:
    """Gives each law its distribution, and gathers the notices to which that gives rise.

    Attributes
    ----------
    engine
        Simulates the laws that no source has.
    optional
        Further sources, which ``prepared`` adds only if they leave nothing to simulate.
    if_unsimulated
        Notices for a request that turns out to need no simulation.
    used
        The ``source`` of each distribution that has been given.
    """

    engine: Engine
    sources: Sequence[Source]
    optional: Sequence[Source] = ()
    if_unsimulated: Sequence[str] = ()
    used: set[str] = field(default_factory=set)
    _cautions: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, engine: Engine, *tables: Source, **options: Any) -> Self:
        """The usual order of sources: closed forms, then quadratic forms, then any tables."""
        computed = [quadratic_form] * (engine.settings.recipe != "paper")
        return cls(engine, [closed_form, *computed, *tables], **options)

    @property
    def settings(self) -> Settings:
        """The settings under which laws are simulated."""
        return self.engine.settings

    @property
    def notices(self) -> list[str]:
        """What users should know about the laws that have been given."""
        of_sources = (text for source in self.sources for text in getattr(source, "notices", ()))
        unsimulated = () if "simulated" in self.used else self.if_unsimulated
        return list(dict.fromkeys([*of_sources, *self._cautions, *unsimulated]))

    def using(self, **changes: Any) -> Self:
        """A copy of this resolver, with changes to its engine."""
        return replace(self, engine=replace(self.engine, **changes))

    def stage(self, start: float, share: float) -> Self:
        """A copy of this resolver, for laws that are one stage of the work."""
        return self.using(progress=staged(self.engine.progress, start, share))

    def known(self, law: Law) -> Distribution | None:
        """A law's distribution from the first source that has it."""
        found = next(filter(None, (source(law) for source in self.sources)), None)
        self._cautions.extend(found.notices if found else ())
        return found

    def prepared(self, laws: Sequence[Law], probs: Sequence[float]) -> Self:
        """The resolver for these laws. It refuses quantiles that a simulation could not give."""
        low, high = _OPTIONAL_PROBS
        if self.optional and all(low <= prob <= high for prob in probs):
            wider = replace(self, sources=[*self.sources, *self.optional])
            if all(map(wider.known, laws)):
                return wider
        if simulated := [law for law in laws if not self.known(law)]:
            self._cautions.extend(self.engine.check(simulated, probs))
            self._cautions.extend(
                f"The functional {law.statistic} is simulated wherever its quadratic form would "
                f"need over {MAX_ORDER:,} rows, as with a fast process or "
                "with many coupled motions."
                for law in simulated
                if law.definition.is_computed and quadratic_form in self.sources
            )
        return self

    def distributions(self, laws: Sequence[Law]) -> Iterator[Distribution]:
        """Yield each law's distribution, in order. Memory holds only one pass of simulated laws."""
        known = [self.known(law) for law in laws]
        lacking = [law for law, found in zip(laws, known, strict=True) if not found]
        simulated = self.engine.distributions(lacking)
        for law, found in zip(laws, known, strict=True):
            found = found or next(simulated)
            self._cautions.extend(atom_notices(law, found))
            self.used.add(found.source)
            self._cautions.extend(found.notices)
            yield found

    def whole(self, laws: Sequence[Law]) -> list[Distribution]:
        """Each law's distribution, for arrays of any size and at any distance into its tails."""
        found = {law: self.known(law) for law in laws}
        lacking = sorted(
            (law for law in found if not found[law]), key=lambda one: check_c_x(one.c_x)
        )
        probs = reached(self.settings.reps)
        counted = zip(lacking, self.prepared(lacking, probs).distributions(lacking), strict=True)
        simulated = {law: continued(law, one, probs) for law, one in counted}
        self._cautions.extend(text for one in found.values() if one for text in one.notices)
        return [found[law] or simulated[law] for law in laws]
