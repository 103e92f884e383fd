"""Laws as the kernels see them. Laws that are the same in all but name share a cell."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from asymdist.laws.alternatives import Departure
from asymdist.laws.functional import Functional
from asymdist.laws.parameters import Law, Loadings
from asymdist.laws.registry import definition
from asymdist.laws.statistic import Part, Statistic
from asymdist.simulation.settings import (
    LOWER_TAIL_STEPS,
    Settings,
    TimeGrid,
    automatic_path_steps,
    automatic_steps,
)


class NullCell(NamedTuple):
    """A null law of one of the paper's statistics."""

    statistic: str
    c_x: float
    grid: TimeGrid
    parts: tuple[Part, ...]
    loadings: Loadings


class Scene(NamedTuple):
    """The joint law of the whole paths. ``beta`` holds W_beta's weights on four drivers."""

    steps: int
    c_x: float
    loadings: Loadings
    c_beta: float = 0.0
    beta: tuple[float, ...] = ()


class AlternativeCell(NamedTuple):
    """A law of one of the paper's statistics that departs from the null."""

    statistic: str
    scene: Scene
    parts: tuple[Part, ...]
    intercept: bool
    departure: Departure


class FunctionalCell(NamedTuple):
    """The law of a functional."""

    functional: Functional
    scene: Scene
    trend: str | None


Cell: TypeAlias = NullCell | AlternativeCell | FunctionalCell


def departs(law: Law) -> bool:
    """Whether a law is other than its statistic's null law."""
    statistic, departure = definition(law), _departure(law)
    return bool(
        departure and isinstance(statistic, Statistic) and departure.moves(statistic.halves)
    )


def _departure(law: Law) -> Departure | None:
    statistic = definition(law)
    if law.departure and isinstance(statistic, Statistic) and statistic.assumes_normal_errors:
        return law.departure.normally_scaled()
    return law.departure


def cell_of(law: Law, settings: Settings, least_steps: int = 0) -> Cell:
    """The cell that simulates ``law``."""
    statistic, rates = definition(law), _rates(law)
    loadings = law.correlations.loadings()
    if isinstance(statistic, Functional):
        scene = Scene(settings.path_steps(min(rates), steps_needed(law, False)), rates[0], loadings)
        return FunctionalCell(statistic, scene, law.model)
    parts = statistic.parts(law)
    if (departure := _departure(law)) and departs(law):
        beta = departure.beta_loadings(loadings, statistic.halves)
        steps = settings.path_steps(min(rates), max(steps_needed(law, False), least_steps))
        scene = Scene(steps, law.c_x, loadings, rates[1], beta)
        intercept = law.model not in (None, "no-intercept")
        return AlternativeCell(statistic.name, scene, parts, intercept, departure)
    grid = settings.grid(law.c_x, least_steps)
    return NullCell(statistic.name, law.c_x, grid, parts, law.correlations.unsigned().loadings())


def steps_needed(law: Law, lower_tail: bool) -> int:
    """The steps that would be chosen for a law."""
    if isinstance(statistic := definition(law), Functional):
        return automatic_path_steps(min(_rates(law)), statistic.order)
    usual = automatic_path_steps(min(_rates(law))) if departs(law) else automatic_steps(law.c_x)
    if law.departure and law.departure.alternative == "break" and law.departure.g:
        # Either side of a break needs as many steps as an OU process with so short a memory.
        tau = law.departure.nuisance.tau
        usual = max(usual, automatic_path_steps(-2 / min(tau, 1 - tau)))
    return max(usual, LOWER_TAIL_STEPS * lower_tail)


def _rates(law: Law) -> tuple[float, float]:
    """c_x and c_beta, or 0 for one that does not enter."""
    departure = law.departure
    c_beta = departure.nuisance.c_beta if departure and departure.alternative == "persistent" else 0
    return law.c_x if definition(law).uses_c_x else 0.0, float(c_beta)
