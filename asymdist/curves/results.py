"""What the results of simulations have in common."""

from __future__ import annotations

import dataclasses
import functools
import importlib.metadata
import platform
import warnings
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

from asymdist.curves.notation import typeset
from asymdist.display.report import Typeset
from asymdist.display.result import Result, Row
from asymdist.errors import AsymdistWarning
from asymdist.laws.parameters import CORRELATIONS, Law
from asymdist.simulation.settings import Settings

FORMAT_VERSION = 1  # of the JSON form; docs/formats.md describes it
FAMILY = ("statistic", "model", *CORRELATIONS)
LAW = ("statistic", "model", "c_x", *CORRELATIONS)


@dataclass(frozen=True, kw_only=True)
class FamilyRow:
    """A law but for its c_x. A parameter on which it does not depend is ``None``."""

    statistic: str
    model: str | None
    rho_xy: float | None
    rho_xeta: float | None
    rho_yeta: float | None

    @classmethod
    def of(cls, law: Law, **values: Any) -> Self:
        """A row about ``law``."""
        return cls(**{name: getattr(law, name) for name in FAMILY}, **values)


@dataclass(frozen=True, repr=False)
class SimulatedResult(Result[Row]):
    """A result that records how to reproduce it."""

    settings: Settings

    _KIND: ClassVar[str]

    @property
    def versions(self) -> dict[str, str]:
        """The versions of Python and of the libraries that the numbers depend on."""
        return dict(_versions())

    def _provenance(self) -> dict[str, Any]:
        settings = dataclasses.asdict(self.settings) | {"precision": "float32"}
        del settings["workers"]  # it changes no number, so equal results give equal files
        return {
            "format": f"asymdist.{self._KIND}",
            "format_version": FORMAT_VERSION,
            "settings": settings,
            "versions": self.versions,
        }

    def _note(self, meaning: str, *errors: str) -> Typeset:
        """The note under a table. ``errors`` names the attributes that are standard errors."""
        if not any(getattr(row, name) for row in self.rows for name in errors):
            return typeset(f"{meaning} All entries are exact.")
        return typeset(
            f"{meaning} Standard errors of the simulation are in parentheses "
            f"({self.settings.describe()})."
        )


_Announced = TypeVar("_Announced", bound=Result[Any])


def announced(result: _Announced) -> _Announced:
    """Raise the result's notices as warnings, at the line that called the public function."""
    for notice in result.notices:
        warnings.warn(notice, AsymdistWarning, stacklevel=3)
    return result


@functools.cache
def _versions() -> dict[str, str]:
    from asymdist import __version__

    libraries = {name: importlib.metadata.version(name) for name in ("jax", "numpy", "scipy")}
    return {"asymdist": __version__, "python": platform.python_version(), **libraries}
