"""What `reserving close` can answer without reading the book."""

from reserving.jobs.command import Answer
from reserving.portfolio.command import CloseOptions
from reserving.portfolio.running.seal import unbroken_seal


def answer_at_once(options: CloseOptions) -> Answer | None:
    """Copy the example if that is asked, or show a close in which nothing has changed."""
    if options.copy_to is not None:
        from reserving.portfolio.book.example import copy_as_asked

        return copy_as_asked(options)
    seal = unbroken_seal(options)
    return seal.answer() if seal else None
