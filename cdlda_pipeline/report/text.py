"""Log text stays text, wherever it is shown. Anyone who can write to a log chooses that text."""

import re

# C0 and C1 controls, the marks that reorder text, and bytes that were not UTF-8.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)
_ASCII_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Where `;` or a tab is the separator, a cell begins after each, and a row after each line's end,
# whatever the quotes. Some spreadsheets also take the full-width signs for a formula's.
_FORMULA_START = re.compile(
    r"""^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?=(?:"|[^\S\t\r\n])*+[=+\-@\uff1d\uff0b\uff0d\uff20])"""
)


def terminal_safe(text: str) -> str:
    r"""Spell out control codes, as `\x1b` or `\n`, so that the text is one inert line.

    Brackets are left alone: hand the result to rich as a `Text`, or with `markup=False`.
    """
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def markdown_safe(text: str) -> str:
    """Escape the text so that Markdown shows it as it is, also in a table's cell."""
    return _ASCII_PUNCTUATION.sub(r"\\\g<0>", terminal_safe(text))


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return _FORMULA_START.sub("'", text)
