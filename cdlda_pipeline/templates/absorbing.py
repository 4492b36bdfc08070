"""A template joins a more general one whose variables can stand for all that differs.

Counting by place needs shapes of equal length. Here a variable may stand for several words, or for
none: "from <*>" takes in "from LOCAL(<*>)" and "from oslo (<*>)", but not "from user <*>".
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .roles import MAX_PHRASE_WORDS, Roles
from .vocabulary import VARIABLE
from .words import Words

# This step loops in Python. These limits hold it to a few seconds on a log of free text.
MAX_TEMPLATES, MAX_WORDS = 20_000, 100
_MAX_VALUE_TOKENS = 16  # words and marks, enough for a name with its address and port
_CLOSERS = {"(": ")", "[": "]", "<": ">", "{": "}"}
_NEVER = MAX_WORDS + 1  # more words of context than any template has


class _Kind(IntEnum):
    MARK = 0  # one character of punctuation
    VARIABLE = 1
    NAME = 2  # by its looks, its place or the rest of the log
    PLAIN = 3
    WORDING = 4  # a sentence's first word, or a SYMBOL
    VERB = 5
    FIXED = 6


# The words that the general template must keep, for its variable to stand for a word of this kind.
_CONTEXT_WORDS = {_Kind.NAME: 2, _Kind.PLAIN: 3, _Kind.WORDING: 4}


class _Token(NamedTuple):
    text: str
    kind: _Kind
    is_spaced: bool  # a blank comes before it


@dataclass
class _Node:
    """Of a tree in which each template is a path of tokens."""

    children: dict[str, "_Node"] = field(default_factory=dict)
    template: int = -1


def join_general(words: Words, roles: Roles) -> np.ndarray:
    """For each of some distinct templates, the number of the one that it joins, or its own."""
    literals = words.total(words.is_literal)[words.starts[:-1]]
    templates = _tokenise(words, roles, _chosen(words))
    # From general to special. A template can join only one that comes before it.
    order = sorted(templates, key=lambda number: (literals[number], *_detail(templates[number])))
    ranks = {number: rank for rank, number in enumerate(order)}
    joined, root = np.arange(len(literals)), _Node()
    for number in order:
        found = _fitting(root, templates[number])
        fitting = [general for general, needed in found if literals[general] >= needed]
        if fitting:
            joined[number] = joined[min(fitting, key=ranks.__getitem__)]
        node = root
        for token in templates[number]:
            node = node.children.setdefault(token.text, _Node())
        if node.template < 0:
            node.template = number
    return joined


def _chosen(words: Words) -> np.ndarray:
    """The templates that take part: all up to the greatest length that the limits allow."""
    lengths = np.diff(words.starts)
    too_long = np.sort(lengths)[MAX_TEMPLATES] if len(lengths) > MAX_TEMPLATES else _NEVER
    return np.flatnonzero(lengths < min(too_long, _NEVER))


def _tokenise(words: Words, roles: Roles, chosen: np.ndarray) -> dict[int, list[_Token]]:
    is_introduced = roles.is_slot & (roles.places.is_named | roles.places.is_object)
    is_name = roles.is_known | (roles.is_value & (roles.is_compound | is_introduced))
    flags = {
        _Kind.VARIABLE: words.is_variable,
        _Kind.FIXED: ~roles.may_yield,
        _Kind.NAME: is_name | (roles.is_compound & roles.is_state),
        _Kind.PLAIN: roles.may_be_name & ~roles.is_verb,
        _Kind.VERB: roles.is_verb,
    }
    kinds = np.select(list(flags.values()), list(flags), _Kind.WORDING)
    spellings, gaps = words.spellings.to_pylist(), words.gaps.to_pylist()
    marks = [
        [
            _Token(mark, _Kind.MARK, gap[:at].endswith(" "))
            for at, mark in enumerate(gap)
            if mark != " "
        ]
        for gap in gaps
    ]
    templates: dict[int, list[_Token]] = {}
    for number in chosen.tolist():
        part = slice(words.starts[number], words.starts[number + 1])
        tokens = templates[number] = []
        columns = (column[part].tolist() for column in (words.word, words.gap, kinds))
        for word, gap, kind in zip(*columns, strict=True):
            tokens += marks[gap]
            tokens.append(_Token(spellings[word], _Kind(kind), gaps[gap].endswith(" ")))
    return templates


def _detail(tokens: list[_Token]) -> tuple[int, int, list[_Token]]:
    kinds = [token.kind for token in tokens]
    return kinds.count(_Kind.MARK), -kinds.count(_Kind.VARIABLE), tokens


def _fitting(root: _Node, tokens: list[_Token]) -> Iterator[tuple[int, int]]:
    """The tree's templates that fit, each with the words of context that the fit needs."""
    pending, least = [(root, 0, 0)], dict[tuple[int, int], int]()
    while pending:
        node, at, needed = pending.pop()
        if least.get((id(node), at), _NEVER) <= needed:
            continue
        least[id(node), at] = needed
        if at == len(tokens):
            yield node.template, needed
            continue
        if same := node.children.get(tokens[at].text):
            pending.append((same, at + 1, needed))
        if variable := node.children.get(VARIABLE):
            for end in _value_ends(tokens, at):
                if tokens[end].text in variable.children:
                    pending.append((variable, end, max(needed, _context(tokens, at, end))))


def _value_ends(tokens: list[_Token], start: int) -> Iterator[int]:
    """Where a value from `start` could end: outside brackets, and before any state or field."""
    awaited: list[str] = []
    for end in range(start, min(start + _MAX_VALUE_TOKENS, len(tokens))):
        if not awaited:
            yield end
        text, kind, _ = tokens[end]
        if kind == _Kind.FIXED or text in ("=", ";"):
            return
        if text in _CLOSERS:
            awaited.append(_CLOSERS[text])
        elif text in _CLOSERS.values() and (not awaited or awaited.pop() != text):
            return


def _context(tokens: list[_Token], start: int, end: int) -> int:
    """How many words must agree for these tokens to be one value."""
    value, before = tokens[start:end], tokens[start - 1].text if start else ""
    is_enclosed = _CLOSERS.get(before) == tokens[end].text
    if all(token.kind == _Kind.MARK for token in value):
        is_blank = is_enclosed or before in ("=", "user")
        is_blank |= [token.text for token in value] in (["/"], ["-"])
        return _CONTEXT_WORDS[_Kind.PLAIN] if is_blank else _NEVER
    for at in range(start, end):
        if tokens[at].text == ":" and tokens[at + 1].is_spaced:
            # Variables on both sides of a colon are masked as one, in the general template too.
            if [token.text for token in tokens[start:at]] != [VARIABLE]:
                return _NEVER
            if at + 1 == end:
                return _CONTEXT_WORDS[_Kind.PLAIN]
            return _context(tokens, at + 1, end) if _has_variable(tokens[at:end]) else _NEVER
    doubtful = [token for token in value if token.kind > _Kind.NAME]
    if not doubtful:
        return _CONTEXT_WORDS[_Kind.NAME]
    return _phrase_context(value, doubtful, before, tokens[end].text)


def _phrase_context(value: list[_Token], doubtful: list[_Token], before: str, after: str) -> int:
    """The same for a value with `doubtful` words, which could be wording."""
    if len(doubtful) > MAX_PHRASE_WORDS:
        return _NEVER
    has_verb = any(token.kind == _Kind.VERB for token in doubtful)
    if _CLOSERS.get(before) == after and not (has_verb and before == "("):
        return _CONTEXT_WORDS[_Kind.PLAIN]
    if has_verb:
        return _NEVER
    if len(doubtful) == 1 and _is_one_piece(value):
        return _CONTEXT_WORDS[_Kind.PLAIN if _has_variable(value) else doubtful[0].kind]
    if all("-" in token.text for token in doubtful) and not any(t.is_spaced for t in value[1:]):
        return _CONTEXT_WORDS[_Kind.WORDING]  # a list such as "ssh-rsa,ssh-dss"
    is_title = all(token.text[0].isupper() for token in doubtful) and after != ""
    is_title &= value[0].kind > _Kind.VARIABLE and _is_one_piece(value[value.index(doubtful[-1]) :])
    is_field = before == "=" and (value[0].kind > _Kind.VARIABLE or after == ";")
    return _CONTEXT_WORDS[_Kind.WORDING] if is_title or is_field else _NEVER


def _has_variable(tokens: list[_Token]) -> bool:
    return any(token.kind == _Kind.VARIABLE for token in tokens)


def _is_one_piece(value: list[_Token]) -> bool:
    """Whether it has no blank, other than before an aside: "oslo [<*>]" or "<*> (oslo)"."""
    for at, token in enumerate(value[1:], 1):
        is_aside = token.text == "(" or (token.text == "[" and value[at + 1].kind <= _Kind.NAME)
        if token.is_spaced and (not is_aside or value[at - 1].text == ","):
            return False
    return True
