"""Show a message on the page: its words, its cell, and the answers that can be clicked."""

import re
import shlex
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from reserving.options.declaring import Option
from reserving.options.reading import Reading
from reserving.options.valuing import Pairing
from reserving.support.messages import Level, Message
from reserving.workbench.forms import label, labels

Answer = dict[str, str]
"""The text to put in some fields of the form, by the options' names."""

_WORD = r"""(?:"[^"]*"|'[^']*'|[^\s"']+)"""
_FLAG_AND_VALUE = re.compile(rf"(--[a-z-]*[a-z])(?: (?!--)({_WORD}))?")
_LISTED = re.compile(r"Give (.+?)(?:, or one of \d+ more)?\.$")
_BETWEEN = re.compile(r""" or (?=(?:[^"]*"[^"]*")*[^"]*$)""")
_labels = cache(labels)


def shown(sentences: Iterable[str], level: Level) -> list[dict[str, Any]]:
    """Give messages as the page needs them, with each option named as its field is."""
    messages = (Message.of(sentence, level) for sentence in dict.fromkeys(sentences))
    return [
        {
            "text": message.worded(_labels()),
            "level": level,
            "place": message.place and message.place._asdict(),
            "answers": [{"label": _words(each), "fields": each} for each in answers(message)],
        }
        for message in messages
    ]


def answers(message: Message) -> list[Answer]:
    """List the answers that a reader's message offers."""
    choices = getattr(message, "choices", None)
    if not choices and (listed := _LISTED.search(message)):
        choices = _BETWEEN.split(listed[1])
    parsed = [_parsed(choice) for choice in choices or ()]
    found = parsed if parsed and all(parsed) else list(_mentioned(message))
    return list({_words(each): each for each in found}.values())


@cache
def _options() -> dict[str, Option]:
    declared = (*Reading.declared(), *Pairing.declared())
    return {flag: option for option in declared for flag in option.flag.split("/")}


def _parsed(choice: str) -> Answer:
    """Read a choice such as `--sheet Paid --column Gross`. What is only prose gives nothing."""
    try:
        words = shlex.split(choice)
    except ValueError:
        return {}
    answer = {}
    while words:
        word = words.pop(0)
        option = _options().get(word)
        if option is None and "#" in word:
            answer["triangle"] = word
        elif option and option.types == (bool,):
            answer[option.name] = _switch(option, word)
        elif option and words and words[0] not in (option.metavar, "FILE", "NAME"):
            answer[option.name] = words.pop(0)
        else:
            return {}
    return answer


def _mentioned(message: Message) -> Iterator[Answer]:
    """Offer the values of each flag that the words mention, where those are few."""
    for flag, value in _FLAG_AND_VALUE.findall(message):
        if (option := _options().get(flag)) is None:
            continue
        value = value.rstrip(".,").strip("\"'") or value[:1]
        choices = [".", ","] if option.name == "decimal" else list(map(str, option.choices))
        if option.name == "column" and value in ("paid", "incurred"):
            choices = [value]
        if option.types == (bool,):
            yield {option.name: _switch(option, flag)}
        elif value in choices and len(choices) != 2:
            yield {option.name: value}
        else:
            yield from ({option.name: choice} for choice in choices)


def _switch(option: Option, flag: str) -> str:
    return "yes" if flag == option.flag.partition("/")[0] else "no"


def _words(answer: Answer) -> str:
    names = {option.name: label(option) for option in _options().values()}
    plain = {
        ("incremental", "yes"): "Incremental",
        ("incremental", "no"): "Cumulative",
        ("decimal", "."): "Decimal point",
        ("decimal", ","): "Decimal comma",
        ("date_order", "dmy"): "Day first",
        ("date_order", "mdy"): "Month first",
    }
    return ", ".join(
        plain.get((name, text)) or (f"{names[name]}: {text}" if name in names else text)
        for name, text in answer.items()
    )
