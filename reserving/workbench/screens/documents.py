"""A saved result's document, as HTML for the page to hold."""

import threading
from functools import lru_cache
from pathlib import Path

from reserving.documents.page import render_fragment
from reserving.jobs.loading import load
from reserving.workbench.folder import Folder
from reserving.workbench.forms import labels

# Matplotlib cannot draw in two threads at once.
_DRAWING = threading.Lock()


def fragment(folder: Folder, result_file: str) -> str:
    with _DRAWING:
        return _rendered(folder.path(result_file), folder.version(result_file))


@lru_cache(maxsize=8)
def _rendered(file: Path, version: str) -> str:
    return render_fragment(load(file).whole_document(), labels())
