import pytest

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.text import read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text(write, encoding):
    assert read_text(write("année;1 €\r\nb\rc", encoding=encoding)) == "année;1 €\nb\nc"


def test_an_encoding_can_be_named(write):
    path = write("année", encoding="mac-roman")
    assert read_text(path, "mac-roman") == "année"
    for encoding, message in (("utf-8", "is not in utf-8"), ("morse", "is not known")):
        with pytest.raises(InputError, match=message):
            read_text(path, encoding)


def test_what_is_not_a_text_file_is_refused(tmp_path, write, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 20)
    for path, message in (
        (tmp_path / "none.csv", "no such file"),
        (tmp_path, "is a folder"),
        (write("\x89PNG\x00\x01\x02", "picture.csv"), "not a text file"),
        (write("1," * 11, "large.csv"), "over the limit of 20"),
    ):
        with pytest.raises(InputError, match=message):
            read_text(path)
