"""From files and the names or expressions that the user typed, to a dataset."""

import functools
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from asymdist.arguments import choice
from asymdist.errors import AsymdistWarning, InputError
from asymdist.files.cells.grid import Doubt, capitalized, listed, quoted
from asymdist.files.cells.names import Directory, Name, folded
from asymdist.files.dataset import Dataset
from asymdist.files.dates.selection import window
from asymdist.files.goyal import PRESETS
from asymdist.files.output import PathLike
from asymdist.files.preset import Preset
from asymdist.files.tabular.hints import Where, as_keywords, checked_hints, entries
from asymdist.files.variables.expressions import Reference, evaluate, parse, split_list, split_name
from asymdist.files.variables.joined import Joined
from asymdist.files.variables.series import Series


def load_datasets(
    paths: Sequence[str],
    *,
    y: Sequence[str] = (),
    x: Sequence[str] = (),
    control: Sequence[str] = (),
    preset: Preset | None = None,
    sheet: str | None = None,
    date: str | None = None,
    start: str | None = None,
    end: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    epoch: str | int | None = None,
    where: Where | None = None,
    row_order: str | None = None,
    time_zone: str | None = None,
) -> list[Dataset]:
    """Read files once, and give each response a dataset with the same predictors and rows.

    Parameters
    ----------
    paths : sequence of str
        Files to join on their dates; ``-`` is standard input.
    y : sequence of str
        Columns or expressions, which replace the preset's response; each may be a comma list.
    x, control : sequence of str
        Columns, expressions or the preset's predictors; each entry may be a comma list.
    preset : Preset, optional
        Supplies ``y`` and ``x`` where they are not given.
    start, end : str, optional
        The first and last period of the sample. Lags may reach back before ``start``.
    sheet, date, date_order, decimal, encoding, epoch, where, row_order, time_zone : optional
        As in `read_data`.
    """
    hints = checked_hints(
        sheet, date, date_order, decimal, encoding, epoch, where, row_order, time_zone
    )
    y = [entry for entry in entries(y) if entry]
    data = Joined(paths, hints, " ".join([*y, *x, *control, *_formulas(preset)]))
    scope = _Scope(data, preset)
    y, x = scope.items(y), scope.items(x)
    if preset:
        y, x = y or [preset.y_name], x or list(preset.predictors)
    if not y or not x:
        lacking = " and ".join(flag for flag, given in (("--y", y), ("--x", x)) if not given)
        raise InputError(
            f"Choose the series with {lacking}, or give --preset. The columns are "
            f"{scope.directory.listing()}."
        )
    responses = scope.required(y, "responses")
    predictors: dict[str, Series | InputError] = {}
    for item in x:
        name, series = scope.series(item)
        if name in predictors and not _same(predictors[name], series):
            raise InputError(f"Two predictors are named {quoted(name)}. Give each its own name.")
        predictors[name] = series
    controls = scope.required(scope.items(control), "controls")
    rows, window_notes = window(data.timeline, start, end, hints.date_order)
    dated = data.timeline.frequency is not None
    return [
        Dataset(
            data.timeline,
            name,
            response,
            predictors,
            notes=[*data.notes(), *scope.notes, *window_notes],
            window=rows,
            controls=controls,
            workaround="leave it out of the sample with --from or --to"
            if dated
            else "delete the rows on one side of it",
            date_order=hints.date_order,
        )
        for name, response in responses.items()
    ]


@functools.wraps(load_datasets, assigned=())  # so that its signature names the options
def load_dataset(paths: Sequence[str], **options: Any) -> Dataset:
    """Read one response and its predictors from files, with the options of `load_datasets`."""
    first, *others = load_datasets(paths, **options)
    if others:
        names = listed(dataset.y_name for dataset in (first, *others))
        raise InputError(f"--y takes one series here, but got {names}. Choose one.")
    return first


def read_data(
    paths: PathLike | Sequence[PathLike],
    *,
    preset: str | None = None,
    sheet: str | None = None,
    date: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    epoch: str | int | None = None,
    where: Where | None = None,
    row_order: str | None = None,
    time_zone: str | None = None,
) -> pd.DataFrame:
    r"""Read the numeric columns of one or more files, joined on their dates.

    Parameters
    ----------
    paths : path or sequence of paths
        Text, JSON, workbooks, or Stata, R, MATLAB, Parquet or Feather files, compressed or not.
    preset : {"goyal"}, optional
        Instead of the columns, give the series that studies build from them: the response, and
        then the predictors.
    sheet : str, optional
        The sheet of a workbook, or the object in an R or MATLAB file; by default the first that
        holds data.
    date : str, optional
        The column of dates, or ``"none"`` to take the rows as they stand.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read 01/02/03, where the calendar does not settle it.
    decimal : {"point", "comma"}, optional
        How to read 1,234, where the other numbers do not settle it.
    encoding : str, optional
        The encoding of text files.
    epoch : {1900, 1904, 1960, 1970}, optional
        The year from which days or seconds count, where neither format nor calendar settles it.
    where : dict, str or sequence of str, optional
        The unit of a panel, as ``{"country": "France"}`` or ``"country=France"``. With several
        values for one column, each unit's series are named like ``France.ret``.
    row_order : {"oldest-first", "newest-first"}, optional
        Which way time runs, where the dates are absent or cannot be read.
    time_zone : str, optional
        The zone, such as ``"America/New_York"``, in whose days to place time stamps. Stamps that
        name no zone are then taken to be in UTC.

    Returns
    -------
    pandas.DataFrame
        Oldest row first, with NaN for missing values and skipped periods. Monthly, quarterly
        and annual data have a PeriodIndex, other dated data a DatetimeIndex.
        ``attrs["notes"]`` says what was inferred.

    Warns
    -----
    AsymdistWarning
        For each note that could mean a misread, such as a suspected code or a moved date.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rates.csv")
    ...     _ = path.write_text("Month;Rate\nFeb 1990;7,74\nJan 1990;7,64")
    ...     read_data(path)["Rate"].tolist()
    [7.64, 7.74]
    """
    given = entries(paths)
    if not all(isinstance(entry, str | os.PathLike) for entry in given):
        raise InputError(
            f"paths must be a path or a list of paths, but got {type(paths).__name__}."
        )
    hints = checked_hints(
        sheet, date, date_order, decimal, encoding, epoch, where, row_order, time_zone
    )
    chosen = named_preset(preset)
    try:
        data = Joined([os.fspath(entry) for entry in given], hints, " ".join(_formulas(chosen)))
        return _frame(data, chosen)
    except InputError as error:
        raise InputError(as_keywords(str(error))) from error.__cause__


def named_preset(name: str | None) -> Preset | None:
    """The preset of this name, or ``None`` for no name."""
    return None if name is None else PRESETS[choice("preset", name, PRESETS)]


def _formulas(preset: Preset | None) -> list[str]:
    return [f for layout in preset.layouts.values() for f in layout.values()] if preset else []


def _frame(data: Joined, preset: Preset | None) -> pd.DataFrame:
    scope, columns = _Scope(data, preset), {}
    found: list[tuple[str, Series | InputError]]
    if preset:
        found, texts = [scope.series(name) for name in (preset.y_name, *preset.predictors)], []
    else:
        found = [(n.text, data.series(i)) for i, n in enumerate(data.names) if data.is_numeric(i)]
        texts = [name.text for i, name in enumerate(data.names) if not data.is_numeric(i)]
    for name, series in found:
        if isinstance(series, InputError):
            scope.notes.append(Doubt(f"Left out {name}. {series}"))
            continue
        if wrong := [at for at in series.faults if not np.isinf(series.values[at])]:
            cause = series.faults[min(wrong)]
            raise InputError(f"{capitalized(cause)}.")
        columns[name] = series.values
    frame = pd.DataFrame(columns, index=data.timeline.index())
    notes = data.notes() + scope.notes
    notes += [f"Left out the text in {listed(texts, 8)}."] if texts else []
    frame.attrs["notes"] = tuple(map(as_keywords, notes))
    for note in notes:
        if isinstance(note, Doubt):
            warnings.warn(as_keywords(note), AsymdistWarning, stacklevel=3)
    return frame


class _Scope:
    """The files' columns, followed by the series that a preset builds from them."""

    def __init__(self, data: Joined, preset: Preset | None) -> None:
        self._data, self._columns = data, Directory(data.names)
        self._formulas: Mapping[str, str] = {}
        self.notes: list[str] = []
        if preset:
            layout = self._layout(preset)
            self._formulas = preset.layouts[layout]
            self.notes.append(f"Preset {preset.name}, in the {layout} layout.")
        self._built = [name for name in self._formulas if name not in self._columns]
        self.directory = Directory([*data.names, *map(Name, self._built)], data.elsewhere)

    def items(self, given: Sequence[str]) -> list[str]:
        """The series that the user typed, with comma lists split."""
        return [item for entry in given for item in split_list(entry, self.directory)]

    def required(self, items: Sequence[str], role: str) -> dict[str, Series]:
        """By name, series without which nothing can be tested. ``role`` is their plural noun."""
        found: dict[str, Series] = {}
        for name, series in map(self.series, items):
            if isinstance(series, InputError):
                raise series
            if name in found:
                raise InputError(f"Two {role} are named {quoted(name)}. Give each once.")
            found[name] = series
        return found

    def series(self, text: str) -> tuple[str, Series | InputError]:
        """The name and values of a series that the user typed, or the error that prevents them."""
        name, formula = split_name(text, self.directory)
        try:
            if built := next((n for n in self._formulas if folded(n) == folded(formula)), None):
                return name or built, self._build(built)
            node = parse(formula, self.directory)
            if isinstance(node, Reference):
                name = name or self.directory.names[node.column].text
            return name or formula, evaluate(node, self._column, self._data.timeline)
        except InputError as error:
            return name or formula, error

    def _column(self, position: int) -> Series:
        beyond = position - len(self._data.names)
        return self._data.series(position) if beyond < 0 else self._build(self._built[beyond])

    def _build(self, name: str) -> Series:
        node = parse(self._formulas[name], self._columns)
        return evaluate(node, self._data.series, self._data.timeline)

    def _layout(self, preset: Preset) -> str:
        counts = {
            layout: sum(map(self._parses, formulas.values()))
            for layout, formulas in preset.layouts.items()
        }
        if not any(counts.values()):
            raise InputError(
                f"The preset {preset.name} fits none of the columns {self._columns.listing()}. "
                "Give the file for which it is meant, or use --y and --x without it."
            )
        return max(counts, key=counts.__getitem__)

    def _parses(self, formula: str) -> bool:
        try:
            parse(formula, self._columns)
        except InputError:
            return False
        return True


def _same(first: Series | InputError, second: Series | InputError) -> bool:
    if isinstance(first, Series) and isinstance(second, Series):
        return np.array_equal(first.values, second.values, equal_nan=True)
    return str(first) == str(second)
