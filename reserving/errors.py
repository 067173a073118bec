"""The errors that users meet. The command line turns them into exit statuses 2 and 3."""


class InputError(ValueError):
    """Bad input. The message names the file, the cell and the cure."""


class GateError(RuntimeError):
    """A capital figure was asked of a fit that failed its checks."""
