"""A result lists the columns of each file that was read, and what each was taken for."""

from collections.abc import Iterable, Sequence

from pydantic import Field

from reserving.documents.document import Block, Outlet, Row, Section, Table, Text
from reserving.support.accounts import Account
from reserving.support.errors import listed
from reserving.support.frozen import Frozen


class FileColumns(Frozen):
    """These are the columns of one file."""

    file: str
    used: dict[str, str]
    """What each column was taken for, by its header."""
    unused: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    """These columns were set aside with `--ignore`."""
    dropped: tuple[str, ...] = ()
    """Each sentence counts some rows that were left out, and says why."""
    unread: dict[str, str] = Field(default_factory=dict)
    """This quotes some of the text in each unused column of notes or codes."""
    unread_titles: tuple[str, ...] = ()
    """These lines above or below the table were not wholly understood."""

    def about_titles(self) -> list[str]:
        """Give a sentence that quotes the titles and notes that were not wholly understood."""
        if not self.unread_titles:
            return []
        lines = "; ".join(map(repr, self.unread_titles))
        return [f"Titles and notes of {self.file} that were not wholly understood: {lines}."]


def columns_of(accounts: Iterable[Account]) -> tuple[FileColumns, ...]:
    """Give one entry for each table that was used, however many times it was read."""
    readings: dict[tuple[str, ...], list[Account]] = {}
    titles: dict[str, list[str]] = {}
    for account in accounts:
        titles.setdefault(account.source, []).extend(account.unread_titles)
        if account.taken_for:
            readings.setdefault((account.source, *account.headers), []).append(account)
    files = []
    for (source, *headers), same in readings.items():
        uses = {
            header: dict.fromkeys(
                each.taken_for[header] for each in same if header in each.taken_for
            )
            for header in headers
        }
        ignored = [h for h in headers if not uses[h] and any(h in each.ignored for each in same)]
        unused = tuple(h for h, use in uses.items() if not use and h not in ignored)
        files.append(
            FileColumns(
                file=source,
                used={header: " and ".join(use) for header, use in uses.items() if use},
                unused=unused,
                unread={h: each.unread[h] for each in same for h in unused if h in each.unread},
                unread_titles=tuple(dict.fromkeys(titles[source])),
                ignored=tuple(ignored),
                dropped=tuple(dict.fromkeys(said for each in same for said in each.dropped)),
            )
        )
    return tuple(files)


def columns_table(files: Sequence[FileColumns], shown_in: Outlet = Outlet.ALL) -> Table:
    """List every column. Many that are taken for one thing, as developments are, share a row."""
    rows: list[Row] = []
    for file in files:
        if len(files) > 1:
            rows.append([file.file])
        for use in dict.fromkeys(file.used.values()):
            headers = [header for header, its_use in file.used.items() if its_use == use]
            span = f"{headers[0]} to {headers[-1]}" if len(headers) > 3 else ", ".join(headers)
            rows.append([span, use])
        for header in file.unused:
            sample = file.unread.get(header)
            rows.append([header, f"not used: text not read, {sample}" if sample else "not used"])
        rows += [[header, "ignored, as asked"] for header in file.ignored]
    notes = [f"{file.file}: {said}" for file in files for said in file.dropped]
    notes += [said for file in files for said in file.about_titles()]
    return Table(
        "columns",
        f"The columns of {files[0].file}" if len(files) == 1 else "The columns of each file",
        ["Column", "Taken for"],
        rows,
        note=" ".join(notes),
        shown_in=shown_in,
    )


def columns_section(files: Sequence[FileColumns]) -> Section:
    """Show every column in the page and the workbook, and only the unused ones in the terminal."""
    blocks: list[Block] = [columns_table(files, Outlet.FILES)]
    for file in files:
        if file.unused:
            said = f"Columns of {file.file} that are not used: {listed(file.unused, most=12)}."
            if file.unread:
                said += f" The text in {listed(list(file.unread))} was not read."
            blocks.append(Text(said, shown_in=Outlet.TERMINAL))
        blocks += [Text(said, shown_in=Outlet.TERMINAL) for said in file.about_titles()]
    return Section("Columns read", blocks)
