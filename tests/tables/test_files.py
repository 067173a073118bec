import struct
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from reserving.options.reading import Spelling
from reserving.support.errors import InputError
from reserving.tables import files, read_columns, read_numbers
from reserving.tables.paths import locate, within
from reserving.tables.text import read_json, read_toml

ROWS = [[1.0, 0.5], [2.0, 0.75]]
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def ods(path, last='office:value-type="float" office:value="0.75"'):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = (cell(1) + cell(0.5), f"{cell(2)}<table:table-cell {last}/>")
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    return zipped(
        path,
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f'<d><table:table table:name="Shares">{table}</table:table></d>',
        },
    )


def xlsb(path):
    def record(kind, body=b""):
        head = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*head, len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    book = record(156, bytes(8) + text("rId1") + text("Shares")) + record(144) + record(132)
    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 1)) + record(145)
    for line, row in enumerate(ROWS):
        sheet += record(0, struct.pack("<I", line) + bytes(13))
        sheet += b"".join(record(5, struct.pack("<IId", c, 0, x)) for c, x in enumerate(row))
    link = f'<Relationship Id="rId1" Type="{RELATIONS}/%s" Target="%s"/>'
    return zipped(
        path,
        {
            "_rels/.rels": link % ("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": link % ("worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet + record(146),
        },
    )


@pytest.mark.parametrize("save", [ods, xlsb])
def test_a_workbook_is_known_by_its_content(tmp_path, save):
    table = read_numbers(f"{save(tmp_path / 'shares.dat')}#Shares")
    assert (table.labels, table.values.tolist()) == (("1", "2"), [[0.5], [0.75]])


def test_an_open_document_formula_needs_its_saved_value(tmp_path):
    with pytest.raises(InputError, match="calculate it"):
        read_numbers(ods(tmp_path / "shares.ods", 'table:formula="of:=3/4"'))


def test_percent_formats_names_and_stray_cells(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "shares.xlsx"
    for row in ([9, 9, 9], *ROWS):
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.defined_names["Pattern"] = openpyxl.workbook.defined_name.DefinedName(
        "Pattern", attr_text="Sheet!$A$2:$B$3"
    )
    book.save(path)
    table = read_numbers(f"{path}#pattern")
    assert (table.percent, table.values.tolist()) == (True, [[0.5], [0.75]])
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="stray cells"):
        read_numbers(path)


def test_parquet_is_read_or_says_what_to_install(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    path = tmp_path / "rows.parquet"
    pd.DataFrame({"day": pd.to_datetime(["2020-03-01", None]), "x": [1.234, None]}).to_parquet(path)
    table = read_columns(path)
    assert_array_equal(table.numbers("x"), [1.234, np.nan])
    assert str(table.dates("day")[0]) == "2020-03-01"
    path.write_bytes(path.read_bytes()[:50])
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read_columns(path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read_columns(path)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("dev,Motor,Home\n1,0.1,0.5\n2,0.2,0.75\n", "Home"),
        ("line,dev,share\nMotor,1,0.1\nHome,1,0.5\nMotor,2,0.2\nHome,2,0.75\n", "line=home"),
        ("line,dev,share\nMotor,1,0.1\nHome,1,0.5\nMotor,2,0.2\nHome,2,0.75\n", "Home"),
        ("Home pattern\ndev,share\n1,0.5\n2,0.75\n\nMotor pattern\ndev,share\n1,0.1\n", "Home"),
        ("Motor\ndev,share\n1,0.1\n2,0.2\nHome\ndev,share\n1,0.5\n2,0.75\n", "Home"),
        ("Motor,,,Home,\ndev,share,,dev,share\n1,0.1,,1,0.5\n2,0.2,,2,0.75\n", "Home"),
        ("1,0.1\n2,0.2\n1,0.5\n2,0.75\n", "A3:B4"),
    ],
)
def test_a_name_picks_a_column_rows_a_block_or_a_range(write, text, name):
    table = read_numbers(f"{write(text)}#{name}")
    assert (table.labels, table.values.tolist()) == (("1", "2"), [[0.5], [0.75]])
    with pytest.raises(InputError, match="'Marine'"):
        read_numbers(f"{write(text)}#Marine")


def test_several_sheets_are_listed_with_the_name_that_picks_each(workbook):
    path = workbook(Motor=[[1, 0.1], [2, 0.2]], **{"Home #2": ROWS})
    with pytest.raises(InputError, match=r"xlsx#Motor.* or .*xlsx#Home #2"):
        read_numbers(path)
    assert read_numbers(f"{path}#Home #2").values.tolist() == [[0.5], [0.75]]


def test_a_file_whose_own_name_holds_the_sign_wins(write, tmp_path):
    write("dev,b\n1,1\n", "a.csv")
    with within(tmp_path):
        assert locate("a.csv#b") == tmp_path / "a.csv"
        write("dev,b\n1,2\n", "a.csv#b")
        assert read_numbers("a.csv#b").values.tolist() == [[2]]


def test_a_file_named_again_is_parsed_once_unless_it_changes(write, monkeypatch):
    parsed, parse = [], files.read_delimited
    monkeypatch.setattr(files, "read_delimited", lambda *a: parsed.append(a) or parse(*a))
    path = write("line,x\nA,1\nB,2\n")
    with files.remembering():
        assert [read_columns(path, Spelling(where=f"line={n}")).numbers("x")[0] for n in "AB"] == [
            1,
            2,
        ]
        assert len(parsed) == 1
        assert read_columns(write("line,x\nA,3\n")).numbers("x")[0] == 3


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_toml, "a = " + "[" * 5000 + "]" * 5000),
        (read_toml, "a" + ".a" * 50 + " = 1"),
        (read_json, "[" * 100_000 + "]" * 100_000),
        (read_json, '{"a":' * 50 + "1" + "}" * 50),
    ],
    ids=["lists", "dotted keys", "arrays", "objects"],
)
def test_deep_nesting_is_refused(write, read, text):
    with pytest.raises(InputError, match="nested more than"):
        read(write(text))
