"""Unix times, evenings in UTC, and the periods and eras of China, Japan and Korea."""

import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")

DAYS, EVERY_DAY = pd.bdate_range("2019-01-01", "2019-12-31"), pd.date_range("2019", "2019-12-31")
ENDS = pd.date_range("2008-01-31", periods=36, freq="ME")
MONTHS, QUARTERS = ENDS.to_period("M"), pd.period_range("2008Q1", periods=12, freq="Q")
HAN = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]


@pytest.fixture
def read(tmp_path):
    def read(dates, name="when", **options):
        """Write the dates newest first, and check that the values come back in order."""
        rows = [f"{date},{i}.5\n" for i, date in enumerate(dates)]
        (tmp_path / "a.csv").write_text(f"{name},v\n" + "".join(rows[::-1]), "utf-8")
        frame = read_data(tmp_path / "a.csv", **options)
        assert frame["v"].tolist() == [i + 0.5 for i in range(len(rows))]
        return frame

    return read


def seconds(stamps, since="1970"):
    return (stamps - pd.Timestamp(since, tz=stamps.tz and "UTC")).total_seconds().astype("int64")


def in_utc(days, time, zone):
    return (days + pd.Timedelta(time)).tz_localize(zone).tz_convert("UTC")


@pytest.mark.parametrize("unit", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize(
    ("stamps", "index"),
    [
        (EVERY_DAY, EVERY_DAY),
        (ENDS, MONTHS),
        (in_utc(DAYS, "0h", "Asia/Tokyo"), DAYS),
        (in_utc(DAYS, "9h 30min", "America/New_York"), DAYS),
        (pd.date_range("1926", "1980", freq="QE"), pd.period_range("1926Q1", "1979Q4", freq="Q")),
    ],
)
def test_unix_times(read, stamps, index, unit):
    assert list(read(seconds(stamps) * unit).index) == list(index)


def test_seconds_since_1960_need_their_epoch(read):
    with pytest.raises(InputError, match="epoch='1960' for those of Stata or SAS"):
        read(seconds(DAYS, "1960"))
    assert list(read(seconds(DAYS, "1960"), epoch=1960).index) == list(DAYS)


def test_a_population_is_no_unix_time(tmp_path):
    rows = "".join(f"{250_000_000 + 2_600_000 * i + 997 * i * i},1.5\n" for i in range(30))
    (tmp_path / "a.csv").write_text("people,v\n" + rows)
    assert list(read_data(tmp_path / "a.csv")) == ["people", "v"]


@pytest.mark.parametrize("time", ["19h", "19h 30min", "20h", "22h"])
@pytest.mark.parametrize(("days", "index"), [(DAYS, DAYS), (EVERY_DAY, EVERY_DAY), (ENDS, MONTHS)])
def test_evenings_in_new_york_stay_on_their_day(read, time, days, index):
    assert list(read(in_utc(days, time, "America/New_York")).index) == list(index)


@pytest.mark.parametrize(
    ("days", "time", "zone", "index"),
    [
        (EVERY_DAY, "20h", "America/Bogota", EVERY_DAY),
        (ENDS, "20h", "America/Bogota", MONTHS),
        (EVERY_DAY, "0h", "Asia/Tokyo", EVERY_DAY),
        (MONTHS.to_timestamp(), "0h", "Asia/Shanghai", MONTHS),
    ],
)
def test_a_day_that_is_not_shown_names_the_remedy(read, days, time, zone, index):
    stamps = in_utc(days, time, zone)
    assert "time_zone=..." in read(stamps).attrs["notes"][1]
    frame = read(stamps, time_zone=zone)
    assert list(frame.index) == list(index)
    assert "time_zone" not in " ".join(frame.attrs["notes"])


def test_month_ends_at_four_in_utc_stay_in_their_month(read):
    assert read(in_utc(ENDS, "16h", "UTC")).index.equals(MONTHS)


def test_a_zone_must_exist_and_have_times_to_act_on(read):
    with pytest.raises(InputError, match="no time zone 'Eastern'"):
        read(DAYS.date, time_zone="Eastern")
    assert "has no effect" in read(DAYS.date, time_zone="utc").attrs["notes"][1]


@pytest.mark.parametrize("days", [EVERY_DAY, MONTHS.to_timestamp()])
def test_day_numbers_from_1904_name_the_remedy(read, days):
    numbers = (days - pd.Timestamp("1904")).days
    assert f"epoch='1904' for {days[-1].date()}" in read(numbers, "date").attrs["notes"][1]
    assert read(numbers, "date", epoch=1904).index.equals(read(days.date).index)


@pytest.mark.parametrize(
    "spell",
    [
        lambda m: f"{m.year}年{m.month:02}月份",
        lambda m: f"{m.year % 100:02}年{m.month}月",
        lambda m: f"{m.year}년 {m.month}월",
        lambda m: f"{m.year}年{m.month}月末",
        lambda m: f"二〇{'〇一'[m.year // 2010]}{('〇', *HAN)[m.year % 10]}年{HAN[m.month - 1]}月",
        lambda m: f"平成{m.year - 1988}年{m.month}月",
        lambda m: f"H{m.year - 1988}.{m.month}",
        lambda m: f"民國{m.year - 1911}年{m.month}月",
        lambda m: f"단기 {m.year + 2333}년 {m.month}월",
        lambda m: f"{m.year}年{m.month}月{m.days_in_month}日(金)",
    ],
)
def test_months(read, spell):
    assert read(list(map(spell, MONTHS))).index.equals(MONTHS)


@pytest.mark.parametrize(
    "spell",
    [
        lambda q: f"{q.year}年第{HAN[q.quarter - 1]}季度",
        lambda q: f"{q.year}年{q.quarter}季度",
        lambda q: f"{q.year}年第{HAN[q.quarter - 1]}四半期",
        lambda q: f"{q.year}年{q.month - 2}～{q.month}月期",
        lambda q: f"{q.year}년 {q.quarter}분기",
        lambda q: f"{q.year}.{q.quarter}/4",
    ],
)
def test_quarters(read, spell):
    assert read(list(map(spell, QUARTERS))).index.equals(QUARTERS)


@pytest.mark.parametrize(
    ("dates", "name", "first"),
    [
        (["昭和63年", "平成元年", "平成二年", "平成3年度"], "when", "1988"),
        (["S63.12.30", "S64.1.2", "S64.1.6", "H1.1.9"], "when", "1988-12-30"),
        (["99/12/30", "99/12/31", "100/01/03", "100/01/04"], "when", "2010-12-30"),
        (["99年12月", "100年1月", "100年2月"], "when", "2010-12"),
        (["2008年下半年", "2009年上半年", "2009年下半年"], "when", "2008-07-01"),
        (["2008,12", "2009,1", "2009,2"], "年,月", "2008-12"),
        (["2008年,12月", "2009年,1月", "2009年,2月"], "年份,月份", "2008-12"),
        (["2008,4분기", "2009,1분기", "2009,2분기"], "연도,분기", "2008Q4"),
    ],
)
def test_eras_and_parts(read, dates, name, first):
    assert str(read(dates, name).index[0]).startswith(first)


def test_bounds_may_be_in_an_era(read, tmp_path):
    read(DAYS.date)
    data = load_dataset(
        [str(tmp_path / "a.csv")], y="v", x=["v"], start="H31.4.26", end="令和元年5月"
    )
    assert data.sample("v").dates[:: len(data.sample("v").dates) - 1] == (
        "2019-04-26",
        "2019-05-31",
    )
