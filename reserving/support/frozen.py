"""The base of every result: immutable, and strict JSON."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    ValidationError,
    WrapValidator,
)

from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.support.storage import FORMAT, read_stored

Sentence = Annotated[
    str, WrapValidator(lambda given, check: given if isinstance(given, Message) else check(given))
]
"""The type of a field that holds a warning or a note. It is stored as plain text."""
StoredSentence = Annotated[
    Sentence,
    BeforeValidator(lambda given: Message.from_dict(given) if isinstance(given, dict) else given),
    PlainSerializer(lambda held: held.to_dict() if isinstance(held, Message) else held),
]
"""As `Sentence`, for a file of our own working, in which a `Message` is stored whole."""


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON form. A result of an earlier format gives back just what was stored."""
        return self.model_dump(mode="json", exclude_unset=getattr(self, "format", FORMAT) < FORMAT)

    @classmethod
    def _load(cls, file: Path, command: str, **more: Any) -> Self:
        try:
            return cls.model_validate(read_stored(file) | more)
        except ValidationError as error:
            key = ".".join(map(str, error.errors()[0]["loc"])) or "a key"
            raise InputError(
                f"{file} is not a whole result of `reserving {command}`: {key} is missing or "
                "damaged. Make it again."
            ) from None


class Strict(Frozen, extra="forbid"):
    """The base of what users write, in which an unknown key is a slip."""
