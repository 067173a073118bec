"""Carry last quarter's selections and answers over to this quarter's file."""

import re
from pathlib import PurePath

from reserving.workbench import toml_files
from reserving.workbench.folder import Folder
from reserving.workbench.lines import OPTIONS_SUFFIX, SELECTIONS_SUFFIX, OpenLine, stem_of

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PERIOD = re.compile(
    r"(?<!\d)(?P<year>20\d\d)(?:[-_. ]?(?P<month>0[1-9]|1[0-2])(?:[-_. ]?[0-3]\d)?)?(?!\d)"
    r"|(?<![a-z])[qt](?P<quarter>[1-4])(?:[-_ ]?(?P<short_year>\d\d))?(?!\d)"
    r"|(?<![a-z])(?P<name>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?"
    r"|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
    r"|\((?P<copy>\d+)\)$"
)
# These options describe one quarter's data or fit, and would be wrong for the next.
_OF_ONE_QUARTER = (
    *("valuation_date", "earned", "range", "override", "booked", "selections"),
    *("paid", "incurred", "net", "counts", "premium", "rates"),
)


def subject(stem: str) -> str:
    """Give a file's name without its period, so `motor_2026Q4` and `motor_2027Q1` are alike."""
    return " ".join(re.findall(r"[^\W_]+", _PERIOD.sub(" ", stem.lower())))


def predecessor(folder: Folder, stem: str) -> str | None:
    """Find the latest earlier file on the same subject that has selections, and give its stem."""
    if len(PurePath(stem).parts) > 1 or subject(stem) == "pasted":
        return None
    stems = (name.removesuffix(SELECTIONS_SUFFIX) for name in folder.names(SELECTIONS_SUFFIX))
    earlier = [s for s in stems if subject(s) == subject(stem) and _period(s) < _period(stem)]
    return max(earlier, key=_period, default=None)


def carried(folder: Folder, old: str, line: OpenLine) -> tuple[dict[str, bytes | None], str]:
    """Give the files that start a line where `old` left off, and a sentence that says so."""
    new = line.stem
    files = {new + SELECTIONS_SUFFIX: folder.read(old + SELECTIONS_SUFFIX)}
    words = f"The selections were carried over from {old}{SELECTIONS_SUFFIX}."
    options = toml_files.open_document(folder, old + OPTIONS_SUFFIX)
    if options and folder.read(new + OPTIONS_SUFFIX) is None:
        # An option that names a sheet of the old workbook names the same sheet of the new one.
        followed = {}
        for key, value in options.items():
            file, _, sheet = str(value).partition("#")
            if sheet and stem_of(file) == old:
                followed[key] = f"{folder.file_of(line.source)}#{sheet}"
        toml_files.set_keys(options, followed)
        if left := [key for key in _OF_ONE_QUARTER if key in options and key not in followed]:
            words += f" These options belong to one quarter, so give them again: {', '.join(left)}."
        toml_files.set_keys(options, dict.fromkeys(left))
        files[new + OPTIONS_SUFFIX] = toml_files.written(options)
    return files, words


def _period(stem: str) -> tuple[int, int, int]:
    """Give the year, the month and the number of the copy that a name states, or zeros."""
    said = {
        part: text
        for match in _PERIOD.finditer(stem.lower())
        for part, text in match.groupdict().items()
        if text
    }
    year = 2000 + int(said["short_year"]) if "short_year" in said else int(said.get("year", 0))
    month = int(said.get("month", 0)) or 3 * int(said.get("quarter", 0))
    if "name" in said:
        month = _MONTHS.index(said["name"][:3]) + 1
    return year, month or (12 if year else 0), int(said.get("copy", 0))
