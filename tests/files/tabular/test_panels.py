"""Files that stack several units."""

import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

MONTHS = pd.period_range("2001-01", periods=6, freq="M")
CRSP = "PERMNO,date,TICKER,RET\n" + "".join(
    f"{permno},{month.strftime('%Y%m%d')},{ticker},{permno % 10}.{month.month}\n"
    for month in MONTHS
    for permno, ticker in ((10001, "AAA"), (10002, "BBB"))
)
SDMX = (
    "DATAFLOW,LAST UPDATE,REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MULT\n"
    + "".join(
        f"X:Y(1.0),14/03/24 23:00:00,{area},{measure},{month},{k}{m}.{month.month},"
        f"{'AP'[month.month > 4]},0\n"
        for k, area in enumerate(["ALD", "BLD"], start=1)
        for m, measure in enumerate(["CPI", "RATE"])
        for month in MONTHS
    )
)


@pytest.fixture
def path(tmp_path):
    def path(text, name="data.csv"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return path


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CRSP, r"PERMNO has 2 values \(10001, 10002\)\. Give where=\{'PERMNO': '10001'\} or"),
        (CRSP.replace("PERMNO", "n").replace("TICKER", "s"), r"n has 2 values"),
        (SDMX, r"REF_AREA has 2 values \(ALD, BLD\), and MEASURE has 2 values \(CPI, RATE\)\."),
        ("id,t,y\n" + "".join(f"{i},{t},1.5\n" for i in (1, 2) for t in (1, 2, 3)), "id has 2"),
    ],
)
def test_a_panel_is_named_with_its_units(path, text, message):
    with pytest.raises(InputError, match=f"is a panel.*{message}"):
        read_data(path(text))


@pytest.mark.parametrize(
    "where",
    [{"PERMNO": 10002}, {"permno": 10002.0}, "ticker=bbb", ["TICKER = BBB", "PERMNO=10002"]],
)
def test_where(path, where):
    frame = read_data(path(CRSP), where=where)
    assert frame.index.equals(MONTHS)
    assert frame["RET"].tolist() == [2.1, 2.2, 2.3, 2.4, 2.5, 2.6]
    assert "; only where" in frame.attrs["notes"][0]
    assert len(frame.attrs["notes"]) == 2  # the other tells of the column of text


def test_a_choice_that_leaves_a_panel(path):
    with pytest.raises(InputError, match=r"is a panel.*: MEASURE has 2 values"):
        read_data(path(SDMX), where="REF_AREA=BLD")


def test_several_values_put_units_side_by_side(path):
    where = ["REF_AREA=BLD", "MEASURE=CPI", "MEASURE=RATE"]
    sample = load_dataset([path(SDMX)], y="CPI", x=["RATE"], where=where).sample("RATE.OBS_VALUE")
    assert (sample.y[0], sample.x[-1], len(sample.dates)) == (20.1, 21.6, 6)


def test_a_condition_acts_on_the_files_that_have_its_column(path):
    other = path("month,x\n" + "".join(f"{m},{m.month}\n" for m in MONTHS), "other.csv")
    sample = load_dataset([path(CRSP), other], y="RET", x=["x"], where="TICKER=AAA").sample("x")
    assert (sample.y[-1], sample.x[-1]) == (1.6, 6)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("TICKER", "takes COLUMN=VALUE"),
        (3, "takes COLUMN=VALUE"),
        ({"TICKER": []}, "no value for 'TICKER'"),
        ("firm=AAA", "is a panel.*It has no column 'firm'"),
        (["TICKER=AAA", "firm=AAA"], "no column 'firm'.*PERMNO, date, TICKER, RET"),
        ("TICKER=CCC", "has 'CCC' in TICKER. Choose from AAA, BBB"),
        (["PERMNO=10001", "TICKER=BBB"], "earlier conditions. Choose from AAA"),
    ],
)
def test_bad_conditions(path, where, message):
    with pytest.raises(InputError, match=message):
        read_data(path(CRSP), where=where)


def test_stata_labels_name_the_units(tmp_path):
    countries = pd.Categorical(["Aland"] * 3 + ["Bland"] * 3)
    frame = pd.DataFrame({"nation": countries, "year": [1990, 1991, 1992] * 2, "v": range(6)})
    frame.to_stata(tmp_path / "a.dta", write_index=False)
    with pytest.raises(InputError, match=r"nation has 2 values \(Aland, Bland\)"):
        read_data(tmp_path / "a.dta")
    assert read_data(tmp_path / "a.dta", where="nation=Bland")["v"].tolist() == [3, 4, 5]


@pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")
def test_units_that_follow_each_other_get_a_notice(path):
    text = "country,month,v\n" + "".join(f"{'AB'[m.month > 3]},{m},1.5\n" for m in MONTHS)
    assert "though country takes the values A, B" in read_data(path(text)).attrs["notes"][1]


@pytest.mark.parametrize(("name", "units"), [("land", ["A", "B"]), ("permno", [10001, 10002])])
def test_a_unit_that_is_named_only_once(path, name, units):
    rows = (f"{u if m.month == 1 else ''},{m},{k}.5\n" for k, u in enumerate(units) for m in MONTHS)
    file = path(f"{name},month,v\n" + "".join(rows))
    assert read_data(file, where={name: units[1]})["v"].to_dict() == dict.fromkeys(MONTHS, 1.5)
    with pytest.raises(InputError, match="is a panel"):
        read_data(file)


def test_a_revised_row_is_no_panel(path):
    text = "month,v,status\n" + "".join(f"{m},1.5,final\n" for m in MONTHS) + "2001-06,2.5,new\n"
    with pytest.raises(InputError, match="2001-06 is repeated"):
        read_data(path(text))


def test_frequencies_stacked_in_one_file(path):
    rows = [("A", 2000), ("A", 2001), *(("M", month) for month in MONTHS)]
    file = path("FREQ,TIME,Value\n" + "".join(f"{f},{time},1.5\n" for f, time in rows))
    with pytest.raises(InputError, match=r"FREQ has 2 values \(A, M\)"):
        read_data(file)
    assert read_data(file, where="FREQ=M").index.equals(MONTHS)
