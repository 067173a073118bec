"""Python's garbage collector, in a process that is our own. A user's process is left alone."""

import atexit
import gc


def collect_seldom() -> None:
    """Search for cycles less often, and not at all as the process ends."""
    # Imports and a large close make millions of small objects, and few cycles.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
