"""Time zones, epochs, Stata's weeks, spoilt dates, and years with periods."""

import datetime

import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")

STARTS = pd.date_range("2001-01-01", periods=36, freq="MS")
ENDS = pd.date_range("2001-01-31", periods=36, freq="ME")
MONTHS = STARTS.to_period("M")
DAYS = pd.bdate_range("2019-01-01", "2019-12-31")
EVERY_DAY = pd.date_range("2019-01-01", "2019-12-31")


@pytest.fixture
def read(tmp_path):
    def read(dates, name="date", **options):
        path = tmp_path / "data.csv"
        path.write_text(f"{name},v\n" + "".join(f"{d},{i}.5\n" for i, d in enumerate(dates)))
        return read_data(path, **options)

    return read


def notes(frame):
    return " ".join(frame.attrs["notes"])


def since(epoch, days):
    return (days - pd.Timestamp(epoch)).days.tolist()


def in_order(frame):
    return frame["v"].tolist() == [i + 0.5 for i in range(len(frame))]


@pytest.mark.parametrize(
    "zone", ["Europe/Berlin", "Europe/London", "Asia/Tokyo", "Asia/Kolkata", "Pacific/Auckland"]
)
@pytest.mark.parametrize(("days", "index"), [(STARTS, MONTHS), (DAYS, DAYS)])
def test_local_midnights_written_in_utc(read, zone, days, index):
    frame = read(days.tz_localize(zone).tz_convert("UTC"))
    assert list(frame.index) == list(index)
    assert "midnights of another time zone" in notes(frame)


@pytest.mark.parametrize(
    ("stamps", "index"),
    [
        (STARTS.tz_localize("Europe/Berlin").tz_convert(None), MONTHS),
        (STARTS.tz_localize("UTC").tz_convert("America/New_York"), MONTHS),
        (
            STARTS.tz_localize("Europe/Paris").tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%S.000Z"),
            MONTHS,
        ),
        (STARTS.tz_localize("Europe/Paris").tz_convert("UTC")[::12], MONTHS[::12].asfreq("Y")),
        (EVERY_DAY.tz_localize("Europe/Berlin").tz_convert("UTC"), EVERY_DAY),
    ],
)
def test_other_shifted_midnights(read, stamps, index):
    assert list(read(stamps).index) == list(index)


@pytest.mark.parametrize(("days", "index"), [(ENDS, MONTHS), (DAYS, DAYS)])
@pytest.mark.parametrize(
    "stamp",
    [
        lambda days: days.tz_localize("Europe/Berlin"),
        lambda days: days.tz_localize("America/New_York").tz_convert("UTC"),
        lambda days: (days + pd.Timedelta("16h")).tz_localize("America/New_York"),
        lambda days: (days + pd.Timedelta("16h")).tz_localize("America/New_York").tz_convert("UTC"),
        lambda days: (days + pd.Timedelta("23:59:59")).tz_localize("UTC"),
        lambda days: (days + pd.Timedelta("17h")).tz_localize("America/New_York").tz_convert("UTC"),
        lambda days: (
            (days + pd.Timedelta("23:59:59")).tz_localize("America/Chicago").tz_convert("UTC")
        ),
        lambda days: (days + pd.Timedelta("12h")).tz_localize("UTC"),
        lambda days: days + pd.Timedelta("16h"),
    ],
)
def test_closing_times_stay_on_their_day(read, stamp, days, index):
    assert list(read(stamp(days)).index) == list(index)


def test_a_midnight_that_the_calendar_cannot_show_gets_a_notice(read):
    frame = read(EVERY_DAY.tz_localize("Asia/Tokyo").tz_convert("UTC"))
    assert "if it is the midnight of 2019-01-01 in another time zone" in notes(frame)


@pytest.mark.parametrize("epoch", ["1899-12-30", "1960-01-01"])
@pytest.mark.parametrize("days", [ENDS, pd.date_range("2001-01-31", periods=36, freq="BME"), DAYS])
def test_the_calendar_shows_the_epoch(read, epoch, days):
    assert read(since(epoch, days)).index.equals(read(days).index)


@pytest.mark.parametrize(("start", "step"), [("2019", "W-SAT"), ("1955", "W-FRI"), ("1950", "ME")])
def test_a_spreadsheets_numbers_that_another_epoch_also_fits(read, start, step):
    days = pd.date_range(start, periods=60, freq=step)
    assert read(since("1899-12-30", days)).index.equals(read(days).index)


def test_midnights_among_day_numbers(read):
    stamps = STARTS.tz_localize("Europe/Berlin").tz_convert(None)
    assert read((stamps - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")).index.equals(MONTHS)


def test_day_numbers_before_their_epoch(read):
    ends = pd.date_range("1926-01-31", "1965-12-31", freq="ME")
    assert read(since("1960-01-01", ends)).index.equals(ends.to_period("M"))


def test_text_dates_among_day_numbers(read):
    ends = pd.date_range("1871-01-31", "1935-12-31", freq="ME")
    cells = [*ends[:540].date, *since("1899-12-30", ends[540:])]
    assert read(cells).index.equals(ends.to_period("M"))


def test_day_numbers_of_r_and_matlab(read):
    assert list(read(since("1970-01-01", DAYS)).index) == list(DAYS)
    assert list(read([day.toordinal() + 366 for day in DAYS]).index) == list(DAYS)


def test_an_epoch_that_nothing_shows_is_a_spreadsheets_with_a_notice(read):
    numbers = since("1960-01-01", EVERY_DAY)
    assert "21550 was read as 1958-12-31; give epoch='1960' for 2019-01-01" in notes(read(numbers))
    assert list(read(numbers, epoch=1960).index) == list(EVERY_DAY)
    assert "as 1940-12-31; give epoch='1960' for 2001" in notes(read(since("1960-01-01", STARTS)))
    assert "epoch=... has no effect" in notes(read(DAYS, epoch=1960))


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_day_numbers_in_a_1904_workbook(tmp_path, suffix):
    rows = [("date", "v"), *((number, 1.5) for number in since("1904-01-01", EVERY_DAY))]
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        book.epoch = CALENDAR_MAC_1904
        for row in rows:
            book.active.append(row)
    else:
        book = xlwt.Workbook()
        book.dates_1904 = True
        sheet = book.add_sheet("Data")
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    book.save(tmp_path / f"book.{suffix}")
    assert list(read_data(tmp_path / f"book.{suffix}").index) == list(EVERY_DAY)


def test_a_spreadsheets_numbers_in_a_stata_file_are_refused(tmp_path):
    frame = pd.DataFrame({"date": since("1899-12-30", ENDS), "v": 1.5})
    frame.to_stata(tmp_path / "a.dta", write_index=False)
    with pytest.raises(InputError, match=r"could be 2061-02-01 or 2001-01-31"):
        read_data(tmp_path / "a.dta")
    assert read_data(tmp_path / "a.dta", epoch=1900).index.equals(MONTHS)


@pytest.mark.parametrize(
    ("unit", "step", "last"),
    [("tq", "QS", "2003Q4"), ("ty", "YS", "2012"), ("tc", "D", "2001-01-12")],
)
def test_stata_units(tmp_path, unit, step, last):
    frame = pd.DataFrame({"t": pd.date_range("2001-01-01", periods=12, freq=step), "v": 1.5})
    frame.to_stata(tmp_path / "a.dta", write_index=False, convert_dates={"t": unit})
    assert load_dataset([str(tmp_path / "a.dta")], y="v", x=["v"]).sample("v").dates[-1] == last


@pytest.mark.parametrize(("name", "form"), [("week", "{}w{}"), ("year,week", "{},{}")])
def test_years_of_52_weeks(read, name, form):
    weeks = [form.format(year, week) for year in range(2003, 2011) for week in range(1, 53)]
    frame = read(weeks, name)
    assert (len(frame), in_order(frame)) == (416, True)
    assert read(weeks[:60] + weeks[61:], name)["v"].isna().sum() == 1


@pytest.mark.parametrize(("name", "form"), [("week", "%G-W%V"), ("year,week", "%G,%V")])
def test_years_of_53_weeks(read, name, form):
    fridays = pd.date_range("2003-01-03", periods=300, freq="7D")
    assert list(read(fridays.strftime(form), name).index) == list(fridays)


def half_converted(days, text="%d/%m/%Y"):
    return [day.strftime("%Y-%d-%m" if day.day <= 12 else text) for day in days]


@pytest.mark.parametrize("text", ["%d/%m/%Y", "%m/%d/%y"])
@pytest.mark.parametrize("days", [DAYS, DAYS[:15], DAYS[::5], DAYS[::-1]])
def test_swapped_days_and_months_are_repaired(read, days, text):
    frame = read(half_converted(days, text))
    assert frame["v"].to_dict() == {day: i + 0.5 for i, day in enumerate(days)}
    assert "swapped day and month" in notes(frame)


@pytest.mark.parametrize("days", [DAYS, DAYS[::5], DAYS[::-1]])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda days: half_converted(days, "%Y-%m-%d"),
        lambda days: [day.strftime("%m/%d/%Y" if day.day <= 12 else "%d/%m/%Y") for day in days],
        lambda days: [*half_converted(days[:40]), *days[40:].date],
    ],
)
def test_swaps_in_one_spelling_or_in_part_of_the_file(read, spoil, days):
    assert read(spoil(days))["v"].to_dict() == {day: i + 0.5 for i, day in enumerate(days)}


def test_a_row_added_at_the_end_is_not_swapped(read):
    days = DAYS[DAYS < "2019-04-01"]
    assert list(read([*days.drop("2019-03-04").date, "2019-03-04"]).index) == list(days)


def test_half_converted_dates_that_are_right_stay(read):
    frame = read([day.strftime("%Y-%m-%d" if day.day <= 12 else "%d/%m/%Y") for day in DAYS])
    assert (list(frame.index), in_order(frame)) == (list(DAYS), True)


def test_half_converted_dates_that_were_then_sorted_are_refused(read):
    cells = sorted(half_converted(DAYS), key=lambda cell: ("/" in cell, cell))
    with pytest.raises(InputError, match=r"column date.*mix ones that a spreadsheet converted"):
        read(cells)


def test_months_that_a_spreadsheet_made_days(read):
    assert read(half_converted(STARTS)).index.equals(MONTHS)
    months = pd.period_range("1998-01", "2006-12", freq="M")
    days = [
        datetime.date(2024, m.month, m.year - 2000) if m.year > 2000 else m.start_time.date()
        for m in months
    ]
    frame = read(days)
    assert (frame.index.equals(months), in_order(frame)) == (True, True)


@pytest.mark.parametrize(
    ("periods", "average", "last"),
    [
        ([f"M{i:02}" for i in range(1, 13)], "M13", "2003-12"),
        ([f"Q{i:02}" for i in range(1, 5)], "Q05", "2003Q4"),
        (["S01", "S02"], "S03", "2003-07-01 00:00:00"),
        (range(1, 13), "Annual", "2003-12"),
        (range(1, 5), "Annual", "2003Q4"),
    ],
)
def test_year_and_period_without_annual_averages(read, periods, average, last):
    rows = [f"{year},{period}" for year in (2001, 2002, 2003) for period in (*periods, average)]
    frame = read(rows, "Year,Period")
    assert (len(frame), str(frame.index[-1])) == (3 * len(periods), last)
    assert frame["v"].iloc[len(periods)] == len(periods) + 1.5
    assert "left out 3 rows of annual" in notes(frame)


def test_years_whose_period_is_the_whole_year(read):
    frame = read([f"{year},A01" for year in range(2001, 2009)], "Year,Period")
    assert frame.index.equals(pd.period_range("2001", "2008", freq="Y"))


@pytest.mark.parametrize(
    "names", [["I", "II", "III", "IV"], ["1st qtr", "2nd qtr", "3rd qtr", "4th qtr"]]
)
def test_quarters_in_words(read, names):
    frame = read([f"{year},{name}" for year in (2001, 2002) for name in names], "Year,Quarter")
    assert frame.index.equals(pd.period_range("2001Q1", "2002Q4", freq="Q"))


def test_years_then_quarters_then_months_below_dated_metadata(tmp_path):
    dates = [2001, 2002, 2003, *MONTHS[::3].strftime("%Y Q%q"), *MONTHS.strftime("%Y %b")]
    heading = "Title,Rate\nCDID,D7G7\nUnit,%\nRelease date,17-01-2024\nImportant notes,\n"
    (tmp_path / "a.csv").write_text(heading + "".join(f"{d},{i}\n" for i, d in enumerate(dates)))
    sample = load_dataset([str(tmp_path / "a.csv")], y="D7G7", x=["Rate"]).sample("Rate")
    assert (sample.dates, sample.y.tolist()) == (tuple(map(str, MONTHS)), list(range(15, 51)))


def test_a_year_that_is_written_only_once(read):
    rows = [f"{m.year if m.month == 1 else ''},{m.strftime('%b')}" for m in MONTHS]
    assert read(rows, "Year,Month").index.equals(MONTHS)


def test_half_years_among_months_are_averages(read):
    periods = [*(f"M{month:02}" for month in range(1, 14)), "S01", "S02"]
    rows = [f"{year},{period}" for year in (2001, 2002, 2003) for period in periods]
    assert read(rows, "Year,Period").index.equals(MONTHS)


def test_a_period_may_be_a_whole_date_or_a_mere_count(read):
    assert read([f"{m.year},{m}" for m in MONTHS], "year,period").index.equals(MONTHS)
    assert len(read([f"{1990 + i},{i + 1}" for i in range(20)], "year,period")) == 20
