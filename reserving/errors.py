"""The errors that users meet. The command line turns them into exit statuses."""


class InputError(ValueError):
    """Bad input. The message names the file, the cell and the cure."""


class GateError(RuntimeError):
    """A capital figure was asked of a fit that failed its checks."""


class EngineError(RuntimeError):
    """The engine could not run a Stan program."""
