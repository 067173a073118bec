"""The names by which the close writes a validation pack."""

from reserving.validation.command import VALIDATE
from reserving.validation.exhibits.by_name import Pack

FIGURES_FILE, PAGE_FILE = VALIDATE.json_file, VALIDATE.page_file

__all__ = ["FIGURES_FILE", "PAGE_FILE", "Pack"]
