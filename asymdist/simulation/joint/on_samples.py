"""A statistic on data beside other functions of its samples."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.simulation.engine import Engine
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.evaluation import evaluation_of
from asymdist.simulation.joint.pairs import Drawn, Pair
from asymdist.statistics.declared import arguments_of
from asymdist.statistics.law import Law
from asymdist.statistics.on_data import Bound, DataStatistic, keywords_of


class SampleValues:
    """A statistic on data and other functions, on the samples of the statistic's design.

    The values of the others come as ``guide``, with an axis for them unless there is ``one_guide``.
    """

    ratio: Any = None

    def __init__(
        self, law: Law, others: Mapping[str, Bound], engine: Engine, one_guide: bool = False
    ) -> None:
        design, function = cast(DataStatistic, law.definition).bound(law)
        named, self._rows = {law.statistic: function, **others}, 1 if one_guide else slice(1, None)
        tried = engine.evaluations.setdefault((law.definition, one_guide), [])
        where = (int(law.nobs), engine.settings.device)
        self._evaluation = evaluation_of(design, named, *where, tried=tried)
        tried.append(self._evaluation)
        self.block, self.seconds = self._evaluation.block, self._evaluation.seconds
        self.threads, self.code = self._evaluation.threads, self._evaluation.code
        self.why_plain = self._evaluation.why_plain

    def __call__(self, block: Block) -> Iterator[Drawn]:
        yield self._drawn(self._evaluation(block.seed, block.group, block.first))

    @property
    def pilot(self) -> list[Drawn]:
        """The values on the samples that the evaluation has already tried."""
        return [self._drawn(self._evaluation.pilot).part(0)]

    def _drawn(self, values: Floats) -> Drawn:
        for name, row in zip(self._evaluation.functions, values, strict=True):
            if not np.isfinite(row).all():
                cause = self._evaluation.failure or "NaN or inf"
                raise InputError(
                    f"The statistic {self._evaluation.place(name)} has no value on some samples "
                    f"({cause}), and this needs one on every sample. montecarlo counts such cases."
                )
        return Drawn(values[None, self._rows], values[None, :1])


def guided_samples(pairs: Sequence[Pair], engine: Engine) -> SampleValues:
    """The values of one pair, whose guide is given the samples of the statistic's design."""
    ((law, guide),) = pairs
    function = OnLastArrays.of(cast(DataStatistic, guide.definition).bound(guide)[1])
    named = {f"{guide.statistic} (the guide)": function}
    return SampleValues(law, named, engine, one_guide=True)


@dataclass(frozen=True)
class OnLastArrays:
    """A function of so many of a sample's last arrays, as a test of x is of (y, x)."""

    function: Callable[..., Any]
    count: int

    @classmethod
    def of(cls, bound: Bound) -> Bound:
        """The same bound function, which passes over any first arrays that it does not take."""
        arguments = arguments_of(bound.function)
        if any(one.kind is one.VAR_POSITIONAL for one in arguments):
            return bound
        count = len(arguments) - len(keywords_of(bound.function))
        return bound._replace(function=cls(bound.function, count))

    def __call__(self, *arrays: Any, **keywords: Any) -> Any:
        """The function's value."""
        return self.function(*arrays[-self.count :], **keywords)
