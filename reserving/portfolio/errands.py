"""What `reserving close` can answer without reading the book."""

from reserving.portfolio.command import CloseOptions


def answer_at_once(options: CloseOptions) -> tuple[dict[str, str], str] | None:
    """Copy the example if that is asked, or show a close in which nothing has changed."""
    if options.copy_to is not None:
        from reserving.portfolio.book.example import copy_as_asked

        answer = copy_as_asked(options)
        return answer.content(), answer.words
    return None
