import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import pytest

from atrex import text
from atrex.text import InputError, read_text

TEXT = "# café, 5 €\nmax_spread = 1\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


def zipped(member):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(member, TEXT)
    return data.getvalue()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_encodings_and_line_endings(path, encoding, mark, ending):
    path.write_bytes((mark + TEXT.replace("\n", ending)).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (TEXT.encode("cp1252"), TEXT),
        (b"caf\xe9 \x81", "café \x81"),
        ("é\n".encode() + "é\n".encode("cp1252"), "é\né\n"),
        ("a\n".encode("utf-8-sig") * 2, "a\na\n"),
        (b"a\r\n\x1a", "a\n"),
        (b"", ""),
    ],
)
def test_legacy_and_joined_files(path, data, expected):
    path.write_bytes(data)
    assert read_text(path) == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped("xl/workbook.xml"), "a spreadsheet; save it as CSV"),
        (zipped("chain.csv"), "a zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a spreadsheet"),
        (gzip.compress(b"a,b"), "gzip; unpack it"),
        (tarfile.TarInfo("chain.csv").tobuf(), "a tar archive"),
        (b"%PDF-1.7", "a PDF"),
        (b"{\\rtf1 a}", "rich text"),
        (b"one\ntwo \x00\x01", "control character 0x00 on line 2"),
        (TEXT.encode("utf-16")[:-1], "damaged UTF-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_named(path, data, cause):
    path.write_bytes(data)
    with pytest.raises(InputError, match=f"^{path}: .*{cause}"):
        read_text(path)


def test_what_cannot_be_opened_is_named(path, tmp_path):
    path.write_text(TEXT)
    for wrong, cause in [
        (tmp_path / "missing", "no such file"),
        (tmp_path, "a folder"),
        (path / "inside", "cannot be read: Not a directory"),
        (Path("/dev/null"), "a device"),
    ]:
        with pytest.raises(InputError, match=f"^{wrong}: .*{cause}"):
            read_text(wrong)


def test_a_file_past_the_limit_is_refused(path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 1 << 20)
    path.write_bytes(b"a" * ((1 << 20) + 1))
    with pytest.raises(InputError, match="larger than 1 MiB"):
        read_text(path)
