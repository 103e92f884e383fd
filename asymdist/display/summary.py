"""A result's table, with the methods of statsmodels' summaries."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Summary:
    """What ``summary()`` returns: a table that prints as text, and shows as HTML in a notebook."""

    _to_text: Callable[[str], str]
    _to_html: Callable[[], str]

    def as_text(self) -> str:
        """The table as text for a terminal."""
        return self._to_text("table")

    def as_latex(self) -> str:
        """The table as LaTeX floats, which need the booktabs package."""
        return self._to_text("latex")

    def as_csv(self) -> str:
        """The rows as CSV, at full precision."""
        return self._to_text("csv")

    def as_html(self) -> str:
        """The table as a fragment of HTML."""
        return self._to_html()

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return self.as_text().rstrip()
