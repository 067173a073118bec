"""Writing files whole or not at all, and reading them back by format version."""

import hashlib
import json
import os
import re
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any
from uuid import uuid4

from reserving.support.errors import InputError

FORMAT = 3
"""The version of every stored file. Each format only adds keys, and each of those has a default."""
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]+")


def make_folder(path: str | PathLike[str]) -> Path:
    """Make the folder for the results. Call it before long work, so a bad one costs nothing."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Give another folder to --out.") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder} is read-only. Give another folder to --out.")
    return folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary file that takes the place of `path` once it is whole."""
    draft = path.with_name(f".draft-{uuid4().hex[:12]}{path.suffix}")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {error.strerror or error}. Free some space, or close "
            "the file if it is open, and run again."
        ) from error
    finally:
        draft.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_together(files: Mapping[Path, bytes]) -> None:
    """Write several files that belong together. None is replaced until all are whole."""
    with _interrupts_held() as hold, ExitStack() as drafts:
        for path, content in files.items():
            drafts.enter_context(replacing(path)).write_bytes(content)
        hold()


@contextmanager
def _interrupts_held() -> Iterator[Callable[[], None]]:
    """Give a function which, once called, makes Ctrl-C wait for the end of the block."""
    is_main = threading.current_thread() is threading.main_thread()
    usual = signal.getsignal(signal.SIGINT) if is_main else None
    waiting: list[int] = []

    def hold() -> None:
        if usual is not None:
            signal.signal(signal.SIGINT, lambda number, _: waiting.append(number))

    try:
        yield hold
    finally:
        if usual is not None:
            signal.signal(signal.SIGINT, usual)
        if waiting:
            signal.raise_signal(signal.SIGINT)


def to_json(content: Any) -> str:
    """Give strict, indented JSON in ASCII."""
    # Python's own encoder is many times slower once it indents, and a close holds megabytes.
    import pydantic_core

    try:
        text = pydantic_core.to_json(content, indent=2).decode()
    except ValueError:  # Such as a file's name that is not valid Unicode.
        return json.dumps(content, indent=2, allow_nan=False)
    if "NaN" in text or "Infinity" in text:
        return json.dumps(content, indent=2, allow_nan=False)
    return text if text.isascii() else _BEYOND_ASCII.sub(lambda m: json.dumps(m[0])[1:-1], text)


def write_json(path: Path, content: Any) -> None:
    write_bytes(path, (to_json(content) + "\n").encode())


def read_stored(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a folder written by --out.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is damaged: it is not whole JSON. Make it again.") from None
    version = content.get("format") if isinstance(content, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path} has no format version. Give a folder written by --out.")
    if version > FORMAT:
        raise InputError(
            f"{path} is in format {version}, and this release reads up to {FORMAT}. "
            "Upgrade reserving to open it."
        )
    return content


def fingerprint(content: Any) -> str:
    """Give the SHA-256 of bytes, or of anything that JSON can hold."""
    if not isinstance(content, bytes):
        content = json.dumps(content, sort_keys=True, allow_nan=False).encode()
    return hashlib.sha256(content).hexdigest()


def signed(content: dict[str, Any]) -> dict[str, Any]:
    content = {key: value for key, value in content.items() if key != "sha256"}
    return content | {"sha256": fingerprint(content)}
