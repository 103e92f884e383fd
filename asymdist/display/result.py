"""What all results can do: print, convert and save."""

from __future__ import annotations

import dataclasses
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from asymdist._version import library_versions
from asymdist.display.formats import text_format
from asymdist.display.latex import to_latex
from asymdist.display.records import to_csv, to_json
from asymdist.display.report import Report
from asymdist.display.text import to_html, to_markdown, to_terminal
from asymdist.errors import AsymdistWarning, InputError
from asymdist.files.output import PathLike, write_whole

if TYPE_CHECKING:
    import pandas as pd
    from _typeshed import DataclassInstance
    from matplotlib.figure import Figure

FORMAT_VERSION = 1  # of the JSON form; docs/formats.md describes it
Row = TypeVar("Row", bound="DataclassInstance")


@dataclass(frozen=True, repr=False)
class Result(ABC, Generic[Row]):
    """Frozen rows, with the settings that made them and the notices that were raised."""

    rows: Sequence[Row]
    notices: tuple[str, ...]
    settings: Any  # a frozen dataclass

    _KIND: ClassVar[str]
    _LIBRARIES: ClassVar[tuple[str, ...]] = ("jax", "numpy", "scipy")

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form. A row may have further attributes."""

    @abstractmethod
    def _report(self) -> Report: ...

    def _figure(self) -> Figure:
        raise InputError("This result has no picture.")

    def _details(self) -> dict[str, Any]:
        """Further entries for the JSON form."""
        return {}

    @property
    def versions(self) -> dict[str, str]:
        """The versions of Python and of the libraries that the numbers depend on."""
        return library_versions(self._LIBRARIES)

    def to_frame(self) -> pd.DataFrame:
        """The CSV's columns, with a plain index. Empty entries are NaN."""
        import pandas as pd

        values = [[float("nan") if v is None else v for v in row] for row in self._values()]
        return pd.DataFrame(values, columns=list(self.columns))

    def to_text(self, format: str = "table") -> str:
        """The result as ``table``, ``csv``, ``json``, ``markdown`` or ``latex``."""
        format = text_format(format)
        if format == "csv":
            return to_csv(self.columns, self._values())
        if format == "json":
            return to_json(self._document())
        render = {"table": to_terminal, "markdown": to_markdown, "latex": to_latex}[format]
        return render(self._report())

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write the result, whole or not at all. The format defaults to that of the suffix."""
        write_whole(path, self.to_text(text_format(format, path)).encode())

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw the result, and save it if a PNG, PDF or SVG path is given."""
        from asymdist.display.plots import save_figure

        figure = self._figure()
        if path is not None:
            save_figure(figure, path)
        return figure

    def _document(self) -> dict[str, Any]:
        settings = dataclasses.asdict(self.settings) if self.settings else {}
        settings.pop("workers", None)  # it changes no number, so equal results give equal files
        return {
            "format": f"asymdist.{self._KIND}",
            "format_version": FORMAT_VERSION,
            "settings": settings,
            "versions": self.versions,
            **self._details(),
            "notices": self.notices,
            "rows": [self._record(row) for row in self.rows],
        }

    def _record(self, row: Any) -> dict[str, Any]:
        return dataclasses.asdict(row)

    def _values(self) -> Iterator[list[Any]]:
        columns = self.columns
        return ([self._value(row, name) for name in columns] for row in self.rows)

    def _value(self, row: Row, column: str) -> Any:
        return getattr(row, column)

    def __repr__(self) -> str:
        return self.to_text().rstrip()

    def _repr_html_(self) -> str:
        return to_html(self._report())


_Announced = TypeVar("_Announced", bound=Result[Any])


def announced(result: _Announced) -> _Announced:
    """Raise the result's notices as warnings, at the line that called the public function."""
    for notice in result.notices:
        warnings.warn(notice, AsymdistWarning, stacklevel=3)
    return result
