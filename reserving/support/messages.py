"""What a job has to say beside its figures: errors, warnings and notes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self

Level = Literal["error", "warning", "note"]

_FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9]*(?:-[a-z0-9]+)*(?![\w-])")


class Place(NamedTuple):
    """Where in a user's file something is. Rows and columns count from 1, as a sheet's do."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: int | None = None


class Message(str):
    """A sentence for the user, with what a front end needs in order to show it well.

    It is a `str`, so a program can treat a result's warnings as plain text. The sentence names an
    option by its flag, such as `--tail-se`, and `worded` puts a front end's own name in its place.

    Attributes:
        level: An error stops the job, a warning needs a look, and a note always applies.
        topic: A short key, by which a report finds the message without parsing its words.
        place: The file or the cell that the message is about.
        effect: About how much money is at stake, if it could move a figure.
        brief: The same fact for a board, with no flag, file name or remark on method.
    """

    level: Level
    topic: str | None
    place: Place | None
    effect: float | None
    brief: str | None

    def __new__(
        cls,
        sentence: str,
        level: Level = "warning",
        *,
        topic: str | None = None,
        place: Place | None = None,
        effect: float | None = None,
        brief: str | None = None,
    ) -> Self:
        message = super().__new__(cls, sentence)
        message.level, message.topic, message.place = level, topic, place
        message.effect = None if effect is None else float(effect)
        message.brief = brief
        return message

    @classmethod
    def of(cls, sentence: str, level: Level) -> "Message":
        """Give a sentence a level. A message keeps its other details."""
        details = dict(vars(sentence)) if isinstance(sentence, Message) else {}
        details["level"] = level
        return cls(sentence, **details)

    @property
    def flags(self) -> tuple[str, ...]:
        """The flags of the options that the message is about."""
        return tuple(dict.fromkeys(_FLAG.findall(self)))

    def worded(self, names: Mapping[str, str]) -> "Message":
        """The message with each flag replaced by its entry in `names`."""
        return Message(_FLAG.sub(lambda flag: names.get(flag[0], flag[0]), self), **vars(self))

    def prefixed(self, words: str) -> "Message":
        """The message with some words before it, such as a line's name."""
        return Message(words + self, **vars(self))

    def to_dict(self) -> dict[str, Any]:
        """The message as a result stores it. Details that it lacks are left out."""
        details = vars(self) | {
            "place": self.place._asdict() if self.place else None,
            "options": list(self.flags) or None,
        }
        return {"text": str(self)} | {k: v for k, v in details.items() if v is not None}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Message":
        place = Place(**stored["place"]) if stored.get("place") else None
        details = {key: stored.get(key) for key in ("topic", "effect", "brief")}
        return cls(stored["text"], stored["level"], place=place, **details)


def as_messages(sentences: Iterable[str], level: Level) -> tuple[Message, ...]:
    """Give each sentence a level. Those that are messages keep their other details."""
    return tuple(Message.of(sentence, level) for sentence in sentences)
