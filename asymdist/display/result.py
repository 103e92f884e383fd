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
from asymdist.display.summary import Summary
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
    """Frozen rows, with the settings that made them and the notices that were raised.

    ``result[name]`` is the row with that predictor, statistic or test. Give several names, or
    numbers, to narrow the choice; if several rows still match, they come as a DataFrame.
    """

    rows: Sequence[Row]
    notices: tuple[str, ...]
    settings: Any  # a frozen dataclass

    _KIND: ClassVar[str]
    _KEYS: ClassVar[tuple[str, ...]] = ()  # the columns that tell its rows apart
    _LIBRARIES: ClassVar[tuple[str, ...]] = ("jax", "numpy", "scipy")

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form. A row may have further attributes."""

    @abstractmethod
    def _report(self) -> Report: ...

    def _latex_report(self) -> Report:
        return self._report()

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
        """The rows as a DataFrame of the CSV's columns, with a plain index and NaN for no entry."""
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
        if format == "latex":
            return to_latex(self._latex_report())
        return (to_terminal if format == "table" else to_markdown)(self._report())

    def summary(self) -> Summary:
        """The result's table, with the methods of a summary in statsmodels."""
        return Summary(self.to_text, self._repr_html_)

    @property
    def pvalues(self) -> Any:
        """The p-values, as a pandas Series."""
        return self._series("pvalue")

    @property
    def critical_values(self) -> Any:
        """The critical values, as a pandas Series."""
        return self._series("critical_value")

    def __getitem__(self, names: Any) -> Any:
        wanted = names if isinstance(names, tuple) else (names,)
        keys = [[self._value(row, key) for key in self._keys] for row in self.rows]
        places = [k for k, own in enumerate(keys) if all(name in own for name in wanted)]
        if not places:
            known = dict.fromkeys(name for own in keys for name in own if isinstance(name, str))
            raise KeyError(
                f"No row has {', '.join(map(repr, wanted))}. They have {', '.join(known)}, and "
                f"go by {', '.join(self._keys)}."
            )
        return self._indexed().iloc[places] if places[1:] else self.rows[places[0]]

    __iter__ = None  # or Python would try result[0], result[1] and so on; the rows are in ``rows``

    @property
    def _keys(self) -> tuple[str, ...]:
        return self._KEYS or self.columns[:1]

    def _indexed(self) -> pd.DataFrame:
        """``to_frame``, indexed by as many of the varying keys as tell the rows apart."""
        frame, keys = self.to_frame(), list(self._keys)
        varying = [key for key in keys if frame[key].nunique(dropna=False) > 1] or keys[:1]
        enough = (k for k in range(1, len(varying)) if not frame.duplicated(varying[:k]).any())
        return frame.set_index(varying[: next(enough, None)])

    def _series(self, name: str) -> pd.Series[float]:
        if not hasattr(self.rows[0], name):
            raise AttributeError(f"The rows of {type(self).__name__} have no {name}.")
        frame = self._indexed()
        if name not in frame:
            frame[name] = [getattr(row, name) for row in self.rows]
        return frame[name].astype(float)

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write the result to a file, whole or not at all, by default in the suffix's format."""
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
