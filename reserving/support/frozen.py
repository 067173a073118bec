"""The base of every result: immutable, and strict JSON."""

from typing import Any

from pydantic import BaseModel, ConfigDict

from reserving.support.storage import FORMAT


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def to_dict(self) -> dict[str, Any]:
        """A result of an earlier format gives back what was stored, and no later key."""
        return self.model_dump(mode="json", exclude_unset=getattr(self, "format", FORMAT) < FORMAT)
