"""Files that lie among logs and hold none, such as a saved configuration or an inventory."""

import logging
import re
from pathlib import Path

from ..errors import InputError
from ..settings.input import InputSettings
from .content import open_content
from .files import FoundPath
from .lines import SAMPLE_BYTES, find_encoding, is_binary

_log = logging.getLogger(__name__)

_TIME = (
    r"(?<![\d:])\d\d?:\d\d:\d\d(?!:\w\w:)"  # and no MAC address
    r"|(?<![\d.])\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T_-]\d\d?[:.]\d\d(?!\d)(?!\.\d+\.)"  # no address
    r"|(?<!\w)(?:1\d{9}|\d{6} \d{6}(?!\w)|20\d{6}[ T_-]?\d\d:?\d\d)"
)
_HAS_TIME = re.compile(_TIME)
# Before a record's time stand at most a weekday, a month and numbers.
_BEGINS_WITH_TIME = re.compile(
    rf"[\W\d]{{0,24}}?(?:[A-Z][a-z]{{2}}\W+){{0,2}}[\W\d]{{0,24}}?T?(?:{_TIME})"
)
_COMMENT_MARKS = ("!", "#", ";", "//", "/*")


def leave_out_or_raise(path: Path, settings: InputSettings, refusal: InputError) -> None:
    """A file was refused. Say so and go on if nobody named it, and if there is no log in it."""
    if not isinstance(path, FoundPath) or may_be_a_log(path, settings):
        raise refusal
    _log.warning("Left out %r: there is no log in it. Name it to see why.", str(path))


def may_be_a_log(path: Path, settings: InputSettings) -> bool:
    """A log of a format that we cannot read still has a time on most lines, or first on some."""
    with open_content(path) as content:
        sample = content.read(SAMPLE_BYTES)
        if content.damaged or is_binary(sample, settings.encoding):
            return True
    text = sample.decode(find_encoding(sample, settings.encoding), "replace")
    lines = [line.strip()[:1000] for line in text.splitlines()]
    lines = [line for line in lines if line and not line.startswith(_COMMENT_MARKS)]
    timed = [line for line in lines if _HAS_TIME.search(line)]
    return bool(timed) and (
        2 * len(timed) >= len(lines) or any(map(_BEGINS_WITH_TIME.match, timed))
    )
