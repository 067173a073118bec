"""What every job's result can do."""

from abc import abstractmethod
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import SerializationInfo, model_serializer, model_validator

from reserving.documents.document import Document, Picture
from reserving.jobs.columns import FileColumns, columns_section
from reserving.jobs.command import Command
from reserving.jobs.registry import commands
from reserving.options.keywords import keyword_names
from reserving.support.frozen import Frozen, Sentence
from reserving.support.messages import Message, as_messages
from reserving.support.storage import FORMAT, make_folder, to_json, write_together

if TYPE_CHECKING:
    import pandas as pd

_FIRST_WITH_MESSAGES = 3


class JobResult(Frozen):
    """The frozen figures of one job. Everything that is shown of it comes from its `document`.

    Attributes
    ----------
    format : int
        The version of the stored form.
    kind : str
        The name of the command that gives it.
    warnings : tuple of str
        What needs a look.
    notes : tuple of str
        What always applies.
    columns : tuple
        For each file that was read, what each column was taken for, and which were not used.
    """

    format: int = FORMAT
    kind: str
    warnings: tuple[Sentence, ...] = ()
    notes: tuple[Sentence, ...] = ()
    columns: tuple[FileColumns, ...] = ()

    @abstractmethod
    def document(self) -> Document:
        """Give the tables, charts and messages that the terminal, page and workbook show."""

    def whole_document(self) -> Document:
        """Give the job's own document, followed by the account of the columns that were read."""
        document = self.document()
        if not self.columns or "columns" in document.tables:
            return document
        # A page that leaves out the actuary's warnings, as a board's does, leaves these out too.
        columns = replace(columns_section(self.columns), shown_in=document.warnings_in)
        return replace(document, sections=[*document.sections, columns])

    @property
    def messages(self) -> tuple[Message, ...]:
        """The warnings and then the notes, each with its level and what it is about."""
        return (*as_messages(self.warnings, "warning"), *as_messages(self.notes, "note"))

    @property
    def failure(self) -> str | None:
        """Why the capital figures are withheld, with the cure. None if they are not."""
        return None

    def summary(self) -> "pd.DataFrame":
        """Give the main figures as a DataFrame."""
        from reserving.documents.frames import to_frame

        return to_frame(next(iter(self.document().tables.values())))

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the result's JSON, its workbook and its page, all whole or none at all.

        Parameters
        ----------
        folder : str or PathLike
            It is made if need be. `reserving.load` opens it again.

        Returns
        -------
        Path
            The page.
        """
        path = make_folder(folder)
        write_together({path / name: content for name, content in self._files().items()})
        return path / self._command().page_file

    def _files(self) -> dict[str, bytes]:
        """The content of each file that `save` writes. A result with more files adds to these."""
        from reserving.documents.page import render_page
        from reserving.documents.workbook import render_workbook

        command, document = self._command(), self.whole_document()
        files = {
            command.json_file: (to_json(self.to_dict()) + "\n").encode(),
            command.workbook_file: render_workbook(document),
            command.page_file: render_page(document).encode(),
        }
        for block in document.blocks():
            if isinstance(block, Picture) and block.file:
                # Matplotlib loads slowly, and many results draw nothing.
                from reserving.documents.drawing import png

                files[block.file] = png(block.chart)
        return files

    @classmethod
    def _open(cls, file: Path) -> Self:
        """Open a stored result of this kind. One that needs a migration overrides this."""
        return cls._load(file, cls.model_fields["kind"].default)

    def _command(self) -> Command:
        return commands()[self.kind]

    def _repr_html_(self) -> str:
        from reserving.documents.page import render_notebook

        return render_notebook(self.whole_document(), keyword_names(self._command().options))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def __str__(self) -> str:
        from reserving.documents.terminal import render_text

        return render_text(self.whole_document())

    @model_serializer(mode="wrap")
    def _with_messages(self, usual: Any, info: SerializationInfo) -> Any:
        """The warnings and notes are stored as text, and `messages` keeps their details."""
        content = usual(self)
        if self.format >= _FIRST_WITH_MESSAGES and "warnings" in content:
            content["messages"] = [message.to_dict() for message in self.messages]
        return content

    @model_validator(mode="before")
    @classmethod
    def _from_messages(cls, content: Any) -> Any:
        if not (isinstance(content, dict) and content.get("messages")):
            return content
        try:
            detailed = {each["text"]: Message.from_dict(each) for each in content["messages"]}
            return content | {
                key: [detailed.get(sentence, sentence) for sentence in content[key]]
                for key in ("warnings", "notes")
                if key in content
            }
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError("the messages are damaged") from error
