"""A response and its predictors, and the unbroken sample that y shares with each predictor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.holiday import GoodFriday, USFederalHolidayCalendar

from asymdist.errors import InputError
from asymdist.files.cells.grid import capitalized, counted, listed, quoted
from asymdist.files.dates.selection import named_rows
from asymdist.files.dates.timeline import DAILY, LONGEST_CLOSURE, Days, Integers, Timeline
from asymdist.files.tabular.hints import entries
from asymdist.files.variables.series import Series


@dataclass(frozen=True)
class Sample:
    """Finite values of y and one predictor on the same dates, oldest first.

    ``y``, ``x`` and ``dates`` have one length. Without dates, ``dated`` is false and the labels
    are like ``row 17``. ``notes`` says which rows were left out.
    """

    y_name: str
    x_name: str
    y: NDArray[np.float64]
    x: NDArray[np.float64]
    dates: tuple[str, ...]
    dated: bool
    notes: tuple[str, ...]
    controls: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)  # on those dates


class Dataset:
    """A response with its predictors, of which any may turn out to be unusable.

    Attributes
    ----------
    y_name : str
    predictors, controls : tuple of str
    dates : tuple of str
        The label of each row, as in `Sample`, whether or not a sample includes it.
    notes : tuple of str
        What was inferred about the data.
    """

    def __init__(
        self,
        timeline: Timeline,
        y_name: str,
        y: Series,
        predictors: Mapping[str, Series | InputError],
        *,
        notes: Sequence[str],
        window: range,
        workaround: str,
        controls: Mapping[str, Series],
        date_order: str | None = None,
    ) -> None:
        """``window`` bounds the sample, and ``workaround`` tells users how to avoid a bad row."""
        self.y_name, self.predictors, self.notes = y_name, tuple(predictors), tuple(notes)
        self._timeline, self._y, self._series = timeline, y, dict(predictors)
        self.controls, self._controls = tuple(controls), dict(controls)
        self.dates, self._date_order = timeline.labels, date_order
        self._window, self._workaround = np.arange(window.start, window.stop), workaround

    def sample(self, name: str, *others: str) -> Sample:
        """Return the rows that y, a predictor and the controls share, or say what is wrong.

        The ``others`` are further predictors, which come first among the sample's controls.
        """
        x, beside = self._predictor(name), {other: self._predictor(other) for other in others}
        beside |= self._controls
        rows, notes = self._shared(name, x, self._window)
        for control, series in beside.items():
            own, more = self._shared(control, series, np.arange(rows[0], rows[-1] + 1))
            rows, notes = np.intersect1d(rows, own), [*notes, *more]
            if not rows.size:
                raise self._no_overlap(control, series, own)
        dates, dated = tuple(self._timeline.labels[i] for i in rows), self._timeline.frequency
        controls = {control: series.values[rows] for control, series in beside.items()}
        values = self._y.values[rows], x.values[rows]
        return Sample(
            self.y_name, name, *values, dates, bool(dated), (*dict.fromkeys(notes),), controls
        )

    def _predictor(self, name: str) -> Series:
        if name not in self._series:
            raise InputError(
                f"There is no predictor {quoted(name)}. Choose from {listed(self.predictors)}."
            )
        x = self._series[name]
        if isinstance(x, InputError):
            raise InputError(str(x))
        return x

    def _shared(self, name: str, x: Series, window: Integers) -> tuple[Integers, list[str]]:
        """The rows of a window at which y and one series have values, and notes on the rest."""
        y = self._y
        shared = window[(y.present & x.present)[window]]
        if not shared.size:
            raise self._no_overlap(name, x, window)
        span = np.arange(shared[0], shared[-1] + 1)
        notes = self._trimmed(name, x, span, window)
        is_daily = self._timeline.frequency is DAILY
        for i in span[~np.isfinite(y.values[span]) | ~np.isfinite(x.values[span])].tolist():
            if cause := y.faults.get(i) or x.faults.get(i):
                raise self._refusal(cause)
            if not is_daily:
                raise self._refusal(self._hole(name, x, i))
        if is_daily:
            notes += self._closed_days(name, x, span, shared)
        return shared, notes

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{capitalized(cause)}, or {self._workaround}.")

    def _hole(self, name: str, x: Series, i: int) -> str:
        """The cause and the remedy for the missing value of y or x at position i."""
        name, series = (self.y_name, self._y) if np.isnan(self._y.values[i]) else (name, x)
        return series.holes.get(i) or (
            f"{quoted(name)} has no value at {self._timeline.labels[i]}, inside the sample. "
            "Fill it in"
        )

    def _span(self, positions: Integers) -> str:
        first, last = (self._timeline.labels[i] for i in positions[[0, -1]])
        return first if first == last else f"{first} to {last}"

    def _no_overlap(self, name: str, x: Series, window: Integers) -> InputError:
        spans = [
            f"{quoted(own)} has "
            + (f"values for {self._span(np.flatnonzero(s.present))}" if s.present.any() else "none")
            for own, s in ((self.y_name, self._y), (name, x))
        ]
        return InputError(
            f"No row from {self._span(window)} has values of both series: {spans[0]}, and "
            f"{spans[1]}. Choose series and a sample that overlap."
        )

    def _trimmed(self, name: str, x: Series, span: Integers, window: Integers) -> list[str]:
        notes = []
        for end, rows in (("start", window[window < span[0]]), ("end", window[window > span[-1]])):
            if rows.size:
                pairs = [(self.y_name, self._y), *[(name, x)] * bool(self._y.present[rows].any())]
                lacking = dict.fromkeys(own for own, s in pairs if not s.present[rows].all())
                notes.append(
                    f"Trimmed {counted(rows.size, 'row')} at the {end} ({self._span(rows)}), "
                    f"where {' or '.join(listed([own]) for own in lacking)} is missing."
                )
        return notes

    def _closed_days(self, name: str, x: Series, span: Integers, shared: Integers) -> list[str]:
        """Check that the days without values are closures of a market, and return notes on them."""
        days, labels, y = self._timeline.days, self._timeline.labels, self._y
        steps = np.diff(days[shared]).astype(np.int64)
        notes = []
        if steps.size and (longest := steps.max()) > 7:
            at = int(steps.argmax())
            gap = f"{longest} days, from {self._span(shared[at : at + 2])}"
            if longest > LONGEST_CLOSURE:
                raise self._refusal(
                    f"{quoted(self.y_name)} and {quoted(name)} have a gap of {gap}; holidays "
                    f"explain at most {LONGEST_CLOSURE}. Add the missing days"
                )
            notes.append(f"The longest gap, of {gap}, was taken as a closure of the market.")
        one_sided = span[(y.present != x.present)[span]]
        # Two files may follow two markets' calendars, but one file's empty cell needs a reason.
        if one_sided.size and len(y.sources | x.sources) == 1:
            unexplained = one_sided[~_is_day_off(days[one_sided])]
            if unexplained.size:
                cause = self._hole(name, x, int(unexplained[0]))
                raise self._refusal(f"{cause}, delete the row if the day was a holiday")
        for rows, reason in (
            (np.setdiff1d(span, np.union1d(shared, one_sided)), "neither series has a value"),
            (one_sided, "only one of the two series has a value"),
        ):
            if rows.size:
                notes.append(
                    f"Left out {counted(rows.size, 'day')} on which {reason}, as holidays "
                    f"({listed((labels[i] for i in rows), 3)})."
                )
        return notes


def rows_of_dates(dataset: Dataset, dates: Any, flag: str = "--exclude") -> NDArray[np.bool_]:
    """Mark the rows that a user names, with one entry for each of ``dataset.dates``.

    ``dates`` is one entry or several. Each is a date, a longer period or a range such as
    ``2020-03:2020-06``, or a comma list of those. Without dates, rows go by the numbers in their
    labels. An entry that names no row is refused, in the name of ``flag``.
    """
    marked = np.zeros(len(dataset.dates), dtype=bool)
    for entry in [] if dates is None else entries(dates):
        marked |= named_rows(flag, str(entry), dataset._timeline, dataset._date_order)
    return marked


def _is_day_off(days: Days) -> NDArray[np.bool_]:
    """Whether each day is a weekend, Good Friday or a federal holiday of the United States."""
    first, last = pd.Timestamp(days[0]), pd.Timestamp(days[-1])
    holidays = [*USFederalHolidayCalendar().holidays(first, last), *GoodFriday.dates(first, last)]
    return ~np.is_busday(days, holidays=[holiday.date() for holiday in holidays])
