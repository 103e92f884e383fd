"""A cell far from the data is refused before the reader fills the rectangle up to it."""

import struct
import zipfile

import pytest
import xlwt

from asymdist.errors import InputError
from asymdist.files.formats.extents import survey_archive
from asymdist.files.load import read_data

NUMBER = '<table:table-cell office:value-type="float" office:value="1"/>'
EMPTY = '<table:table-cell table:number-columns-repeated="{}"/>'


def archive(folder, name, content):
    with zipfile.ZipFile(folder / "book", "w") as file:
        file.writestr("[Content_Types].xml", "")
        file.writestr(name, content)
    return folder / "book"


def ods(*rows):
    opened = (f'<table:table-row table:number-rows-repeated="{n}">{cells}' for n, cells in rows)
    return "<table:table >" + "".join(f"{row}</table:table-row>" for row in opened)


def xlsb_cell(row, column):
    return struct.pack("<2BI2BI12x", 0, 4, row, 5, 16, column)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("xl/worksheets/a.xml", '<sheetData><c r="ALL900000"><v>1</v></c></sheetData>'),
        ("xl/elsewhere.xml", "<sheetData><c s='1' r='ALL900000'><v>1</v></c></sheetData>"),
        ("xl/worksheets/a.xml", '<x:sheetData><x:c r="ALL900000"><x:v>1</x:v></x:c></x:sheetData>'),
        (
            "xl/worksheets/a.xml",
            f'<sheetData><row r="900000">{"<c/>" * 999}<c><v>1</v></c></row></sheetData>',
        ),
        ("xl/worksheets/a.bin", xlsb_cell(0, 0) + xlsb_cell(899_999, 999)),
        ("content.xml", ods((899_999, EMPTY.format(9)), (1, EMPTY.format(999) + NUMBER))),
        (
            "content.xml",
            ods((900_000, NUMBER.replace("/>", ' table:number-columns-repeated="1000"/>'))),
        ),
    ],
    ids=range(7),
)
def test_archives(tmp_path, name, content):
    with pytest.raises(InputError, match="reaches row 900,000 and column 1,000"):
        read_data(archive(tmp_path, name, content))


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    sheet.write(0, 0, 1.5)
    sheet.write(65_535, 255, "stray")
    book.save(tmp_path / "book.xls")
    with pytest.raises(InputError, match="reaches row 65,536 and column 256"):
        read_data(tmp_path / "book.xls")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("content.xml", ods((2, NUMBER + EMPTY.format(16_383)), (1_048_574, EMPTY.format(16_384)))),
        (
            "xl/worksheets/a.xml",
            '<sheetData><c r="A2"><v>1</v></c><c r="XFD99999" s="1"/></sheetData>',
        ),
    ],
    ids=["ods", "xlsx"],
)
def test_cells_that_are_only_formatted_do_not_count(tmp_path, name, content):
    assert survey_archive("book", archive(tmp_path, name, content).read_bytes()).extents == [(2, 1)]
