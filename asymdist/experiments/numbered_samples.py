"""Statistics on the very samples that ``simulate_data`` gives and the released tests get."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from asymdist.distributions.estimates import GROUPS
from asymdist.errors import InputError
from asymdist.experiments.study_designs import Cell
from asymdist.floats import Floats
from asymdist.inference.rejection_rates import sample_seed
from asymdist.simulation.jobs.evaluation import Plain, why_untraced
from asymdist.simulation.jobs.meaning import OTHER_MEANING, means_the_same
from asymdist.simulation.jobs.sampling import given_values, require_traceable
from asymdist.statistics.on_data import Bound

_MOST_SAMPLES, _MOST_DATES = 64, 500_000  # in a block
_TRIED = 6  # samples on which compiled and plain values are compared


class Numbered(Plain):
    """Each sample is drawn in NumPy from the seed of its number. The functions may be compiled.

    Evaluations with the same ``token`` share their compiled programs.
    """

    def __init__(
        self, cell: Cell, functions: Mapping[str, Bound], device: str, token: object
    ) -> None:
        super().__init__(cell.design, functions, cell.nobs, why="")
        self._cell, self._device, self._token = cell, device, token
        self._each: list[Any] = list(functions.values())
        fitting = max(1, _MOST_DATES // cell.nobs)
        self.block = min(_MOST_SAMPLES, fitting)
        try:
            require_traceable(self._each, cell.one(np.random.default_rng(0)))
            samples = [cell.one(np.random.default_rng(k)) for k in range(self.block)]
            draws = [partial(tuple, sample) for sample in samples[:_TRIED]]
            if not means_the_same(self._compiled(samples, 0), self._each, draws):
                self.why_plain = OTHER_MEANING
        except InputError:
            raise
        except Exception as error:
            self.why_plain = why_untraced(error)
        if self.why_plain:
            self.block = min(Plain.block, fitting)

    def __call__(self, seed: int, group: int, first: int, part: slice = slice(None)) -> Floats:
        numbers = GROUPS * np.arange(first, first + self.block) + group
        rngs = [np.random.default_rng(sample_seed(seed, n)) for n in numbers.tolist()]
        if self._cell.named:
            samples = list(zip(*(a.T for a in self._cell.sample(self.nobs, rngs)), strict=True))
        else:
            samples = [self._cell.one(rng) for rng in rngs]
        if self.why_plain:
            return self.values_on(samples[part])
        return self._compiled(samples, group)[:, part]

    def _compiled(self, samples: Sequence[tuple[Any, ...]], group: int) -> Floats:
        stacked = tuple(map(np.array, zip(*samples, strict=True)))
        return given_values(self._each, stacked, self._token, self._device, group)

    def notices(self, reps: int) -> Iterator[str]:
        if self.why_plain:
            yield from super().notices(reps)
