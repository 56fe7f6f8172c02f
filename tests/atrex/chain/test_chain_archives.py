"""Compressed files, zip archives and workbooks."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from atrex import text
from atrex.chain import read_chain
from atrex.text import InputError

CALL, PUT = "XYZ270115C00052500", "XYZ270115P00052500"
CALLS, PUTS = f"series,bid,ask\n{CALL},1.10,1.15\n", f"series,bid,ask\n{PUT},2,2.1\n"
BOTH = CALLS + PUTS
QUOTES = [(CALL, 110, 115), (PUT, 200, 210)]
OFFICE = "http://schemas.openxmlformats.org"


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(**sheets):
    """The least that is an .xlsx. A number in a list has a date's format."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return (
            f'<c s="1"><v>{value[0]}</v></c>' if type(value) is list else f"<c><v>{value}</v></c>"
        )

    def related(*links):
        each = (
            f'<Relationship Id="{name}" Target="{target}"'
            f' Type="{OFFICE}/officeDocument/2006/relationships/{kind}"/>'
            for name, kind, target in links
        )
        return f"<Relationships>{''.join(each)}</Relationships>"

    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    members = {
        "_rels/.rels": related(("book", "officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": f'<workbook xmlns:r="{OFFICE}/officeDocument/2006/relationships">'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": related(
            *((name, "worksheet", f"worksheets/{name}.xml") for name in sheets)
        ),
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>'
        "</styleSheet>",
    }
    for name, rows in sheets.items():
        body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        members[f"xl/worksheets/{name}.xml"] = (
            f"<worksheet><sheetData>{body}</sheetData></worksheet>"
        )
    return zipped(members)


HEADER = "Root", "Expiry", "Strike", "Type", "Bid", "Ask"
CALL_ROW = "XYZ", [46402], 52.5, "Call", "1.1000000000000001", 1.15
PUT_ROW = "XYZ", [46402], 52.5, "Put", 2, 2.1
FILES = {
    "gzip": gzip.compress(BOTH.encode("utf-16")),
    "bzip2": bz2.compress(BOTH.encode()),
    "xz": lzma.compress(BOTH.encode()),
    "zip from a Mac": zipped({"a/": "", "a/chain.csv": BOTH, "__MACOSX/a/._chain.csv": b"\0\5"}),
    "zip of two": zipped({"calls.csv": CALLS, "puts.csv.gz": gzip.compress(PUTS.encode())}),
    "workbook": workbook(Quotes=[["XYZ options"], HEADER, CALL_ROW, PUT_ROW]),
    "two sheets": workbook(Calls=[HEADER, CALL_ROW], Empty=[], Puts=[HEADER, PUT_ROW]),
}


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "download").write_bytes(data)
        return read_chain(tmp_path / "download")

    return read


@pytest.mark.parametrize("name", FILES)
def test_each_gives_the_same_quotes(read, name):
    chain = read(FILES[name])
    assert ([row[:3] for row in chain.rows], chain.warnings) == (QUOTES, [])


def test_a_sheet_without_quotes_is_skipped_by_name(read):
    chain = read(workbook(Notes=[["Bid", "Ask", "Spot"], [1, 2, 3]], Calls=[HEADER, CALL_ROW]))
    assert chain.warnings == ["'Notes' is skipped, as it holds no table of quotes"]


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (zipped({"a.csv": CALLS, "b.csv": PUTS.replace("2.1", "x")}), "line 2 of 'b.csv': ask 'x'"),
        (workbook(A=[HEADER, CALL_ROW], B=[HEADER[::-1], PUT_ROW[::-1]]), "of 'B': a second table"),
        (FILES["gzip"][:-20], "damaged or cut short"),
        (FILES["xz"][:-20], "damaged or cut short"),
        (FILES["workbook"][:-20], "damaged or cut short"),
        (zipped({"xl/workbook.xml": "<"}), "save it as CSV"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as CSV"),
        (zipped({}), "the file is empty"),
        (zipped({"terms.pdf": "%PDF-"}), "not a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_place(read, data, says):
    with pytest.raises(InputError, match=says):
        read(data)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_size_limit_holds_for_what_is_unpacked(read, monkeypatch, pack):
    monkeypatch.setattr(text, "MAX_BYTES", 1 << 20)
    with pytest.raises(InputError, match="unpacked, it is larger than 1 MiB"):
        read(pack(b"a" * (2 << 20)))
