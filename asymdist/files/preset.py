"""A named set of expressions for a well-known data file."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    """A response and predictors, as formulas over a file's columns.

    Attributes
    ----------
    name : str
        What the user types.
    y_name : str
        The name of the response.
    layouts : mapping
        For each layout of the file, the formula of each series by name. Every layout defines
        the response and the same predictors, in the order in which they are reported.
    """

    name: str
    y_name: str
    layouts: Mapping[str, Mapping[str, str]]

    @property
    def predictors(self) -> tuple[str, ...]:
        """The names of the predictors."""
        return tuple(name for name in next(iter(self.layouts.values())) if name != self.y_name)
