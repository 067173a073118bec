"""What the page sends with each request."""

from typing import Any, Literal

from pydantic import BaseModel, Field

Action = Literal[
    "look",
    "open",
    "edit",
    "set_options",
    "start_from",
    "undo",
    "redo",
    "fit",
    "add_line",
    "remove_line",
    "set_correlation",
    "close",
    "run_job",
    "cancel",
]


class Asked(BaseModel):
    """An action, with the tab that asks for it and what that tab shows."""

    action: Action = "look"
    tab: str = ""
    line: str | None = None
    """The address of the line in view. None stands for the one that was opened."""
    screen: str | None = None
    """None leaves the choice of screen to the workbench."""
    seen: dict[str, str] = Field(default_factory=dict)
    """The version of each file that the tab shows."""
    name: str = ""
    """The file, line, sheet, job or task that the action is about."""
    fields: dict[str, str] = Field(default_factory=dict)
    edits: list[dict[str, Any]] = Field(default_factory=list)
