"""The folder of a close: its layout, its lock, and clearing what an earlier close left."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from reserving.portfolio.command import CLOSE
from reserving.support.errors import InputError
from reserving.support.storage import FORMAT, fingerprint, read_stored, write_json

CLOSE_FILE, WORKBOOK_FILE, SUMMARY_FILE = CLOSE.json_file, CLOSE.workbook_file, CLOSE.page_file
RECORD_FILE, REPORTS_FILE = "record.json", "reports.json"
OWN_FILES = (WORKBOOK_FILE, CLOSE_FILE, RECORD_FILE, SUMMARY_FILE, REPORTS_FILE)
LINES, SCENARIOS_FILE = CLOSE.keeps, "scenarios.zip"
_LOCK_FILE = ".lock"
_HASH = 10


def line_folder(folder: Path, name: str) -> Path:
    """Give a line's folder. A hash keeps apart names that a disk would confuse."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = "-".join(re.findall(r"[a-z0-9]+", plain))[:40].rstrip("-")
    return folder / LINES / f"{words or 'line'}-{fingerprint(name)[:_HASH]}"


def line_folders(folder: Path) -> list[Path]:
    """List the line folders that a close made, and none of the user's own."""
    return sorted(folder.glob(f"{LINES}/*-{'[0-9a-f]' * _HASH}"))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other closes out of the folder. The lock ends with the process that holds it."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK_FILE, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another close is writing to {folder}. Wait for it, or give another folder to --out."
        ) from None
    except (OSError, NotImplementedError) as error:
        raise InputError(
            f"{folder} cannot be locked: {error}. Give another folder to --out."
        ) from None
    try:
        yield
    finally:
        lock.release()


def withdraw_close(folder: Path) -> None:
    """Remove the totals before any line changes, so that an interrupted close leaves none."""
    # The workbook first: if Excel holds it open, the earlier close stays whole.
    remove(folder / name for name in OWN_FILES)
    remove([*folder.glob(".draft-*"), *folder.glob(f"{LINES}/*/.draft-*")])


def _stamp(folder: Path, key: str) -> dict[str, object]:
    workbook = fingerprint((folder / WORKBOOK_FILE).read_bytes())
    return {"format": FORMAT, "close": key, "workbook_sha256": workbook}


def vouch(folder: Path, key: str) -> None:
    """Note that the workbook is that of the close with this fingerprint."""
    write_json(folder / REPORTS_FILE, _stamp(folder, key))


def is_current(folder: Path, key: str) -> bool:
    """Say whether the workbook is that of the close with this fingerprint, and is unedited."""
    try:
        return read_stored(folder / REPORTS_FILE) == _stamp(folder, key)
    except (InputError, OSError):
        return False


def remove(files: Iterable[Path]) -> None:
    for file in files:
        try:
            file.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"{file} is from an earlier close and cannot be removed: {error.strerror}. "
                "Close it if it is open, and run again."
            ) from None
