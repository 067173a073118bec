"""Read a file's bytes, and decode them as text, TOML or JSON."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import ValuesView
from typing import Any, TypeVar

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.paths import locate, note_read

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
Content = TypeVar("Content")


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Read a text file in UTF-8, UTF-16, UTF-32 or Windows-1252, with Unix line ends."""
    return decode(read_bytes(path), str(path), encoding)[0]


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        return _shallow(tomllib.loads(read_text(path)), path)
    except RecursionError:
        raise _too_deep(path) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Write numbers with a decimal point, text in "
            "straight quotes, and paths with forward slashes."
        ) from None


def read_json(path: str | os.PathLike[str]) -> Any:
    try:
        return _shallow(json.loads(read_text(path)), path)
    except RecursionError:
        raise _too_deep(path) from None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: not valid JSON: {error}. Correct it there.") from None


def _shallow(content: Content, path: str | os.PathLike[str]) -> Content:
    """Refuse deep nesting. Dotted keys do not trouble the parser, but overflow what walks them."""
    level: list[Any] = [content]
    for _ in range(limits.NESTING):
        groups = (each.values() if isinstance(each, dict) else each for each in level)
        level = [inner for g in groups if isinstance(g, list | ValuesView) for inner in g]
    if level:
        raise _too_deep(path)
    return content


def _too_deep(path: str | os.PathLike[str]) -> InputError:
    return InputError(
        f"{path} is nested more than {limits.NESTING} levels deep. Check its brackets and keys."
    )


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    cure = "Keep one line of business in a file, or sum the claims first."
    try:
        file = locate(path)
        if file.is_dir():
            raise InputError(f"{path} is a folder. Give a file inside it.")
        limits.require(str(path), file.stat().st_size, limits.FILE_BYTES, "bytes", cure)
        with file.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)  # A pipe has no size to ask for.
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be opened: {reason}.") from None
    limits.require(str(path), len(content), limits.FILE_BYTES, "bytes", cure)
    note_read(path, content)
    return content


def decode(content: bytes, source: str, encoding: str | None = None) -> tuple[str, str]:
    """Give the text of a file, and the name of the encoding that gave it."""
    binary = InputError(f"{source} is not a text file. Save it as text in UTF-8.")
    for candidate in [encoding] if encoding else _likely_encodings(content):
        try:
            text = content.decode(candidate)
        except LookupError:
            raise InputError(
                f"--encoding {encoding} is not known. Try utf-8, utf-16 or windows-1252."
            ) from None
        except UnicodeError:
            continue
        if len(_CONTROL.findall(text, 0, 10_000)) > max(2, len(text[:10_000]) / 50):
            raise binary
        text = text.replace("\ufeff", "").rstrip("\x1a")
        return text.replace("\r\n", "\n").replace("\r", "\n"), candidate
    if encoding:
        raise InputError(f"{source} is not in {encoding}. Give another --encoding, or none.")
    raise binary


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    start = content[:2000]
    if start[1::2].count(0) > len(start) / 4:
        return ["utf-16-le"]
    if start[::2].count(0) > len(start) / 4:
        return ["utf-16-be"]
    return ["utf-8", "windows-1252"]
