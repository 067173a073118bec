from functools import partialmethod
from inspect import signature
from pathlib import Path

import openpyxl
import pytest
from hypothesis import settings
from typer.testing import CliRunner

from reserving import InputError, read_triangle

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# The oldest click that we support mixes the two streams in tests, unless told.
if "mix_stderr" in signature(CliRunner).parameters:
    CliRunner.__init__ = partialmethod(CliRunner.__init__, mix_stderr=False)


@pytest.fixture(scope="session")
def reference_data():
    """Published data sets that we may read but not redistribute."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not beside this checkout")
    return folder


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
