"""A result's table, with the methods of statsmodels' summaries."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Summary:
    """What ``summary()`` returns. It prints as text, and shows as a table in a notebook."""

    _to_text: Callable[[str], str]
    _to_html: Callable[[], str]

    def as_text(self) -> str:
        """For a terminal."""
        return self._to_text("table")

    def as_latex(self) -> str:
        """Floats that need the booktabs package."""
        return self._to_text("latex")

    def as_csv(self) -> str:
        """At full precision."""
        return self._to_text("csv")

    def as_html(self) -> str:
        """A fragment of a page."""
        return self._to_html()

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return self.as_text().rstrip()
