"""The warnings and notes of a close, worded for an actuary. None names a flag."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from reserving.portfolio.line_kinds import with_keys
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.result import Close
from reserving.support.messages import Level, Message, as_messages

Words = TypeVar("Words", bound=str)


def close_warnings(close: Close) -> list[Message]:
    """List the book's warnings, and then those of its lines."""

    def own(line: LineLiability) -> tuple[str, ...]:
        return (*line.gross.warnings, *line.figures(close.regulation).warnings)

    about_book = [_without_flags(each) for each in as_messages(close.warnings, "warning")]
    return [*about_book, *_of_lines(close, own, "warning")]


def close_notes(close: Close) -> list[Message]:
    """List what always applies to the lines, the standard formula and the walk."""
    notes: list[str] = [*close.notes, *_of_lines(close, lambda line: line.gross.notes, "note")]
    formula = close.total.standard_formula if close.total else None
    if close.total and formula and formula.basic is None and not close.total.not_filed:
        notes.append("For the standard formula, give every non-life line its segment.")
    if close.total and not (close.total.filed or close.total.not_filed):
        notes.append(
            "This close is of an earlier format, and holds only the margin on our model. Close "
            "again for the margin to file."
        )
    if close.walk:
        notes += close.walk.notes
    return list(as_messages(dict.fromkeys(notes), "note"))


def failed_gates(close: Close) -> list[str]:
    """Say which gates failed, with the reasons given for going on."""
    found = [
        f"{name}{which}: gate {gate.verdict} ({gate.failures})."
        for name, line in close.holdings.items()
        for which, gate in line.gates.items()
        if not gate.passed
    ]
    if close.blocked:
        found.append(
            f"There is no total, since {', '.join(close.blocked)} gave no capital figure. The best "
            "estimate of such a line is not reliable."
        )
    return found


def names_by_words(said: Iterable[tuple[str, Words]]) -> dict[Words, list[str]]:
    """From pairs of a line's name and some words, list the lines that share the same words."""
    names: dict[Words, list[str]] = {}
    for name, words in said:
        if words:
            names.setdefault(words, []).append(name)
    return names


def _of_lines(
    close: Close, sentences: Callable[[LineLiability], Iterable[str]], level: Level
) -> list[Message]:
    """Give each sentence once, after the lines that it is about. Their effects add up."""
    found: dict[str, dict[str, Message]] = {}
    for name, line in close.holdings.items():
        # A liability stores plain text, and the line's own result keeps the details.
        result = close.lines.get(name)
        detailed = {str(message): message for message in (result.messages if result else ())}
        for sentence in sentences(line):
            message = Message.of(detailed.get(sentence, sentence), level)
            found.setdefault(sentence, {})[name] = message
    messages = []
    for by_line in found.values():
        is_shared_by_all = len(by_line) == len(close.holdings) > 1
        opening = "Every line: " if is_shared_by_all else f"{'; '.join(by_line)}: "
        message = with_keys(next(iter(by_line.values()))).prefixed(opening)
        effects = [each.effect for each in by_line.values() if each.effect is not None]
        message.effect = sum(effects) if effects else None
        if message.brief:
            message.brief = opening + message.brief
        messages.append(message)
    return messages


def _without_flags(message: Message) -> Message:
    worded = message.worded({flag: f"the option `{flag[2:]}`" for flag in message.flags})
    if message.startswith("--"):
        return Message(worded[0].upper() + worded[1:], **vars(worded))
    return worded
