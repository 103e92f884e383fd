"""Rows whose labels are on no calendar that is read: never reversed, nor paired by position."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from asymdist.errors import AsymdistWarning, InputError
from asymdist.files.arrays import dataset_from_arrays
from asymdist.files.load import load_dataset, read_data

COUNT = 40
Y, X = np.random.default_rng(0).normal(size=(2, COUNT)).round(3).tolist()
MONTHS = pd.period_range("2001-01", periods=COUNT, freq="M")
HOURS = pd.date_range("2001-01-01", periods=COUNT + 2, freq="h")
# The first code point of some digits, and of some letters.
DIGITS = [0x30, 0x660, 0x6F0, 0x966, 0xE50, 0x1040]
LETTERS = [0x62, 0x3B1, 0x430, 0x5D0, 0x10D0, 0x915, 0xE01, 0x1200]
FORMS = [
    *(
        "{year}/{part:02}",
        "{year}-{part}",
        "{part:02}.{year}",
        "{year}{part:02}",
        "{year}.{part:02}",
    ),
    *("{year}{part:02}15", "{year}/{part:02}/30", "30.{part}.{year}", "{part}/28/{year}"),
    *("{name} {year}", "{year} {name}", "15 {name} {year}", "{word}{year}{word}{part}"),
    *("{name} {named_year}", "{part} {named_year}", "{word} {count}", "{count}", "{left} {word}"),
    *("{year},{part}", "{year},{name}", "{name},{year}", "{part},{year}", "{named_year},{name}"),
    *("{fraction:.3f}", "{year}{word},{part}{word}", "{named_year},{part}"),
]


@st.composite
def invented_labels(draw):
    """Labels for consecutive periods, oldest first, in an invented calendar and script."""
    zero, letter = draw(st.sampled_from(DIGITS)), draw(st.sampled_from(LETTERS))
    first = draw(st.sampled_from([1, 28, 58, 98, 110, 1398, 1443, 1941, 2563, 4715, 5781]))
    per_year, form = draw(st.sampled_from([2, 4, 12, 13, 19])), draw(st.sampled_from(FORMS))
    start, era = draw(st.integers(0, per_year - 1)), draw(st.sampled_from([10_000, 30, 60]))
    if form.count("/") == 2 or form.count(".") == 2:  # small years would make dates of our own
        first, era = max(first, 110), 10_000

    def word(number):
        return "".join(chr(letter + (7 * int(digit) + 3) % 10) for digit in f"{number:04}")

    labels = []
    for count in range(start, start + COUNT):
        year, part = (first + count // per_year - 1) % era + 1, count % per_year + 1
        fields = {"year": year, "part": part, "count": first + count, "left": 99 - count}
        fields |= {"name": word(part), "named_year": word(first + count // per_year)}
        text = form.format(**fields, word=word(77), fraction=year + (part - 1) / per_year)
        labels.append(text.translate({0x30 + digit: zero + digit for digit in range(10)}))
    return labels


def table(labels, name="when", step=1):
    rows = [f"{label},{y},{x}\n" for label, y, x in zip(labels, Y, X, strict=True)]
    return f"{name}{',part' * str(labels[0]).count(',')},y,x\n" + "".join(rows[::step])


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("order")

    def load(*texts, **options):
        paths = [folder / f"{i}.csv" for i in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, "utf-8")
        return load_dataset(list(map(str, paths)), y="y", x=["x"], **options)

    return load


@pytest.mark.parametrize("count", [80, pytest.param(1500, marks=pytest.mark.slow)])
def test_an_unknown_calendar_is_never_read_backwards(load, count):
    names = st.sampled_from(["", "date", "t", "дата", "זמן"])
    layouts = st.sampled_from(["down", "last", "numbered", "across", "index"])

    @settings(max_examples=count, phases=[Phase.generate])
    @given(invented_labels(), names, layouts)
    def check(labels, name, layout):
        check_newest_first(load, labels, name, layout)

    check()


def check_newest_first(load, labels, name, layout):
    """The rows come back oldest first, or are refused until their order is stated."""
    text = table(labels, name, -1)
    cells = [line.split(",") for line in text.splitlines()]
    if layout == "last":
        cells = [[*row[-2:], *row[:-2]] for row in cells]
    elif layout == "numbered":
        cells = [[str(1900 + i) if i else "", *row] for i, row in enumerate(cells)]
    elif layout == "across":
        cells = list(zip(*cells, strict=True))
    try:
        if layout == "index":
            frame = pd.DataFrame({"y": Y, "x": X}, labels)[::-1]
            data = dataset_from_arrays(frame["y"], frame["x"])
        else:
            data = load("".join(",".join(row) + "\n" for row in cells))
        sample = data.sample("x")
    except InputError:
        data = load(text, date="none", row_order="newest-first")
        sample = data.sample("x")
    found, written = list(zip(sample.y, sample.x, strict=True)), list(zip(Y, X, strict=True))
    if any("which are not dates" in note for note in data.notes):  # a 13th month in the header
        written = [row for row in written if row in found]
    assert found == written


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "labels",
    [
        [f"۱۴۰{'۰۱۲۳'[i // 12]}/{i % 12 + 1}" for i in range(COUNT)],
        [f"{1398 + i // 12}/{i % 12 + 1:02}/31" for i in range(COUNT)],
        [f"{2001 + i // 4}年度第{i % 4 + 1}四半期" for i in range(COUNT)],
        [f"{5780 + i // 13},{i % 13 + 1}" for i in range(COUNT)],
        HOURS[:COUNT],
        pd.date_range("2001-01-05", periods=COUNT, freq="14D").date,
    ],
)
def test_numbers_in_labels_show_the_direction(load, labels, step):
    data = load(table(labels, step=step))
    assert data.sample("x").y.tolist() == Y
    assert "taken as consecutive periods" in data.notes[1]


def test_a_total_in_another_language_is_no_observation(load):
    labels = [f"سال {1360 + i}" for i in range(COUNT)]
    assert load(table(labels) + "جمع,1.5,2.5\n").sample("x").y.tolist() == Y


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        ([f"{chr(0x430 + i % 12) * 3} {2001 + i // 12}" for i in range(COUNT)], "when"),
        ([f"{2004 - i // 12} ж {i % 12 + 1}" for i in range(COUNT)][::-1], "when"),
        ([f"{COUNT - i} months ago" for i in range(COUNT)], "when"),
        (range(COUNT), "t"),
        (range(2_460_000, 2_460_000 + COUNT), "julian"),
    ],
)
def test_an_order_that_is_not_shown_must_be_stated(load, labels, name):
    text = table(labels, name, -1)
    with pytest.raises(
        InputError, match=f"column {name} looks like time.*--row-order newest-first"
    ):
        load(text)
    assert load(text, row_order="newest-first").sample("x").y.tolist() == Y
    assert load(text, row_order="oldest-first").sample("x").y.tolist() == Y[::-1]


@pytest.mark.parametrize("labels", [range(COUNT), [f"t{i}" for i in range(COUNT)], "ab" * 20, X])
def test_rows_with_nothing_against_their_order_need_no_flag(load, labels):
    data = load(table(labels))
    assert (data.sample("x").y.tolist(), len(data.notes)) == (Y, 1)


def test_a_stated_order_cannot_overrule_dates(load, tmp_path):
    with pytest.raises(InputError, match="from '2001-01' to '2004-04', against --row-order"):
        load(table(MONTHS), row_order="newest-first")
    (path := tmp_path / "a.csv").write_text(table(MONTHS, step=-1))
    with pytest.warns(AsymdistWarning, match="give row_order='newest-first'"):
        assert read_data(path, date="none")["y"].tolist() == Y[::-1]


def test_uneven_times_are_refused_until_their_order_is_stated(load):
    steps = np.random.default_rng(1).integers(15, 70, COUNT).cumsum()
    text = table((pd.Timestamp("2001") + pd.to_timedelta(steps, "D")).date, step=-1)
    with pytest.raises(InputError, match=r"not daily, weekly.*--row-order"):
        load(text)
    assert load(text, row_order="newest-first").sample("x").y.tolist() == Y
    assert "against the numbers in when" in load(text, row_order="oldest-first").notes[1]
    ticks = "".join(f"{y},{x},{10**9 - step}\n" for y, x, step in zip(Y, X, steps, strict=True))
    with pytest.raises(InputError, match="column tick looks like time"):
        load("y,x,tick\n" + ticks)


def test_rows_above_the_first_date_that_can_be_read_are_data(load):
    labels = [f"{99 + i // 12}/{i % 12 + 1:02}" for i in range(COUNT)]  # Taiwan's, from year 100
    assert load(table(labels), date="none").sample("x").y.tolist() == Y


def test_a_header_of_unknown_dates(load):
    labels = [f"{1398 + i // 12} ماه {i % 12 + 1}" for i in range(COUNT)]
    columns = zip(*(line.split(",") for line in table(labels, step=-1).splitlines()), strict=True)
    assert load("".join(",".join(row) + "\n" for row in columns)).sample("x").y.tolist() == Y


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("t", range(COUNT + 2)),
        ("time", HOURS),
        ("time", (HOURS - pd.Timestamp(0)).total_seconds().astype(int)),
        ("date", pd.date_range("2001-01-05", periods=COUNT + 2, freq="14D").date),
        ("زمان", [f"{1398 + i // 12} ماه {i % 12 + 1}" for i in range(COUNT + 2)]),
    ],
)
def test_series_with_their_own_times_meet_at_equal_ones(load, name, labels):
    y = [f"{name},y", *(f"{labels[i]},{i}.5" for i in range(COUNT))]
    x = [f"{name},x", *(f"{labels[i]},{i}.5" for i in range(2, COUNT + 2))]
    beside = [",".join(pair) for pair in zip(y, x, strict=True)]
    series = pd.Series(np.arange(COUNT + 2) + 0.5, pd.Index(list(labels)))
    for data in (
        load("\n".join(y), "\n".join(x)),
        load("\n".join(beside)),
        dataset_from_arrays(series.iloc[:COUNT], series.iloc[2:]),
    ):
        sample = data.sample("x")
        assert sample.y.tolist() == sample.x.tolist() == [i + 0.5 for i in range(2, COUNT)]


def test_own_labels_that_cannot_be_ordered_are_not_paired_by_position(load):
    words = [chr(0x430 + i % 20) + chr(0x430 + i // 20) for i in range(COUNT + 1)]
    text = "a,y,b,x\n" + "".join(f"{words[i]},{Y[i]},{words[i + 1]},{X[i]}\n" for i in range(COUNT))
    with pytest.raises(InputError, match="times of their own, which cannot be matched"):
        load(text, row_order="oldest-first")


@pytest.mark.parametrize("name", ["", "Unnamed: 0", "X", "obs", "nr"])
@pytest.mark.parametrize("first", [1650, 1950])
def test_row_numbers_give_way_to_dates(load, name, first):
    labels = [f"{first + COUNT - i},{month}" for i, month in enumerate(MONTHS)]
    sample = load(table(labels, name, -1)).sample("x")
    assert (sample.dates, sample.y.tolist()) == (tuple(map(str, MONTHS)), Y)


@pytest.mark.parametrize(("first", "are_years"), [(1650, False), (1950, True), (2150, False)])
def test_unnamed_numbers_are_years_only_in_usual_spans(load, first, are_years):
    numbers = list(range(first, first + COUNT))
    assert load(table(numbers, "")).sample("x").dated == are_years
    assert dataset_from_arrays(pd.Series(Y, numbers), X).sample("x").dated == are_years
    assert load(table(numbers, "year")).sample("x").dated
