"""Which laws are found without simulation. JAX is imported only if a function must be traced."""

import functools
from collections.abc import Callable

import numpy as np

from asymdist.distributions.numerical import (
    FEWEST_GRIDS,
    Forms,
    NumericalLaw,
    OddsLaw,
    step_sequence,
)
from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law, located, refusal
from asymdist.statistics.registry import definition


def is_computed(law: Law) -> bool:
    """Whether its statistic has a way to do without simulation."""
    statistic = definition(law)
    return isinstance(statistic, Functional) and statistic.is_computed


@functools.lru_cache(maxsize=1024)
def numerical_law(law: Law) -> NumericalLaw | None:
    """The law, if it has such a way and its matrices are not too large."""
    statistic = definition(law)
    if not isinstance(statistic, Functional) or not statistic.is_computed:
        return None
    name = statistic.name + located(law.values)
    if statistic.log_odds:
        odds = functools.partial(statistic.log_odds, **dict(law.values))
        return OddsLaw(name, odds, step_sequence(0, (), 1))
    if callable(statistic.quadratic):
        forms: Callable[[int], Forms] = functools.partial(_supplied, law)
        steps = step_sequence(abs(law.c_x), (), 1)
    else:
        from asymdist.statistics.extraction import Extractor

        forms = extractor = Extractor(statistic, law)
        usage = extractor.usage
        grids = functools.partial(step_sequence, max(abs(law.c_x), usage.rate), usage.times)
        steps = grids(extractor.rows) if len(grids(1)) >= FEWEST_GRIDS else []
    return NumericalLaw(name, forms, steps) if len(steps) >= FEWEST_GRIDS else None


def _supplied(law: Law, steps: int) -> Forms:
    """The forms from a function that gives them in NumPy."""
    statistic = definition(law)
    assert isinstance(statistic, Functional)
    assert callable(statistic.quadratic)
    try:
        found = statistic.quadratic(steps, **dict(law.values))
        pair = [found] if isinstance(found, Quadratic) else found
        above, *below = (q._replace(matrix=np.add(q.matrix, q.matrix.T) / 2) for q in pair)
    except Exception as error:
        raise refusal(statistic.name, law.values, error) from error
    return [above], below or None
