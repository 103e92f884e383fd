"""The result of ``analyze``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from asymdist.display.records import to_csv
from asymdist.display.report import Report
from asymdist.files.output import PathLike, write_whole
from asymdist.inference.options import AnalysisOptions
from asymdist.inference.report import analysis_table, analysis_wording
from asymdist.inference.report.analysis_rows import AnalysisRow, SlopePath
from asymdist.inference.report.rows import BREAK_COLUMNS, DataResult
from asymdist.inference.report.wording import has_several_responses

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_PVALUES = (
    *("predictability_pvalue", "constancy_pvalue"),
    *("predictability_adjusted", "constancy_adjusted"),
)
_PATH_COLUMNS = ("date", "predictor", "slope", "lower", "upper")


@dataclass(frozen=True, repr=False)
class Analysis(DataResult[AnalysisRow]):
    """The result of ``analyze``: a row for each response and predictor.

    ``inferred`` says how the data were read.
    """

    settings: AnalysisOptions
    _paths: tuple[SlopePath, ...] = field(compare=False)

    _KIND = "analysis"
    _LIBRARIES = ("numpy", "scipy", "pandas")

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        variation = ("kind", "half_life", "omega", "omega_lower", "omega_upper")
        released = ("predictor", "nobs", "root", "slope", "slope_se", *_PVALUES, *variation, "note")
        lags = ["own_lags"] * any(row.own_lags for row in self.rows)
        return *released, *BREAK_COLUMNS, *lags, *self._response

    @property
    def _response(self) -> tuple[str, ...]:
        """The column that names the response, if there are several."""
        return ("response",) * has_several_responses(self.rows)

    @property
    def _keys(self) -> tuple[str, ...]:
        return *self._response, "predictor"

    @property
    def conclusion(self) -> str:
        """The findings, as a paragraph that can be quoted."""
        return analysis_wording.paragraph(self.rows, self.settings)

    @property
    def params(self) -> pd.Series[float]:
        """The IVX slopes."""
        return self._series("slope")

    @property
    def bse(self) -> pd.Series[float]:
        """The slopes' sampling errors."""
        return self._series("slope_se")

    @property
    def pvalues(self) -> pd.DataFrame:
        """The p-values of predictability and of constancy, before and after Holm's adjustment."""
        return self._indexed()[list(_PVALUES)]

    @property
    def paths(self) -> pd.DataFrame:
        """Each slope at each ``date``, with the ``lower`` and ``upper`` ends of a 90% band."""
        import pandas as pd

        return pd.DataFrame(self._path_rows(), columns=[*_PATH_COLUMNS, *self._response])

    def save_paths(self, path: PathLike) -> None:
        """Write ``paths`` as CSV."""
        write_whole(path, to_csv(_PATH_COLUMNS + self._response, self._path_rows()).encode())

    def _path_rows(self) -> Iterator[tuple[Any, ...]]:
        for path in self._paths:
            response = [path.response] * len(self._response)
            numbers = (values.tolist() for values in (path.slope, path.lower, path.upper))
            for date, *values in zip(path.dates, *numbers, strict=True):
                yield date, path.predictor, *values, *response

    def _record(self, row: AnalysisRow) -> dict[str, Any]:
        return super()._record(row) | {"breaks": [one._asdict() for one in row.breaks]}

    def _details(self) -> dict[str, Any]:
        return super()._details() | {"conclusion": self.conclusion}

    def _report(self) -> Report:
        return analysis_table.on_screen(self.rows, self.settings)

    def _latex_report(self) -> Report:
        return analysis_table.in_print(self.rows, self.settings)

    def _figure(self) -> Figure:
        from asymdist.inference.report.slope_pictures import draw_paths

        return draw_paths(self._paths, self.rows)
