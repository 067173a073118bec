import openpyxl
import pytest

from reserving.errors import InputError
from reserving.triangles import read_triangle


@pytest.fixture
def write(tmp_path):
    """Save text and give its path."""

    def save(text, name="claims.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Save sheets, each given as rows, and give the path."""

    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "claims.xlsx")
        return tmp_path / "claims.xlsx"

    return save


@pytest.fixture
def read(write):
    """Read a triangle from text."""
    return lambda text, **options: read_triangle(write(text), **options)


@pytest.fixture
def refused(read):
    """The message with which text is refused."""

    def message(text, **options):
        with pytest.raises(InputError) as error:
            read(text, **options)
        return str(error.value)

    return message
