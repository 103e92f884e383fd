"""The ``settings`` of a result of ``constancy_test``: its options, and what they imply."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from asymdist.inference.battery import Battery
from asymdist.inference.options import Options

_BY_PLACE = (
    *("tests", "model", "method", "level", "block", "robust", "lags", "residual_lambda"),
    *("force_wald", "c_x", "reps", "seed", "workers", "draws", "check_size", "size_reps"),
)


@dataclass(frozen=True)
class Plan(Options):
    """The options of a test of constancy, and the names of the tests and methods they imply."""

    @classmethod
    def of(cls, *first: Any, **given: Any) -> Plan:
        """Check the options, singly and together."""
        return cls(**vars(Battery.of(**dict(zip(_BY_PLACE, first, strict=False)), **given).options))

    @property
    def each(self) -> list[tuple[str, str]]:
        """The names of every pair (test, method) that is run."""
        return [(test, method.name) for test, method in Battery(self).each]

    def uses(self, *methods: str) -> bool:
        """Whether any of these methods is used."""
        return any(method in methods for _, method in self.each)

    @property
    def tests_of_the_paper(self) -> tuple[str, ...]:
        """The names of the chosen tests whose statistics are the paper's."""
        return Battery(self).tests_of_the_paper

    @property
    def study_notices(self) -> list[str]:
        """Notices of where testing many simulated samples differs from testing a single sample."""
        return Battery(self).study_notices

    def entries(self, nobs: int) -> int:
        """The number of dates in all the windows and bootstrap samples of one sample."""
        return Battery(self).cost(nobs)[1]
