"""Syslog's own formats, and how TCP and daemons frame them."""

import re

import numpy as np

from ..framing import Cut, Cutter, fold
from ..splitting import octet_frames
from .entries import Framed, Header, Prefix, Sample

_TEXT = "sshd[77]: session closed"
_FIRST_FRAME = re.compile(rb"\s*([1-9]\d{1,5}) (?=<\d{1,3}>)")


def _octet_framer(sample: bytes) -> Cutter | None:
    """Frames that are each one line need no help."""
    if not _FIRST_FRAME.match(sample):
        return None
    starts, ends, _ = octet_frames(sample, is_last=False)
    is_lines = all(
        b"\n" not in sample[start:end].rstrip() and b"\n" in sample[end - 1 : end + 2]
        for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
    )
    return None if is_lines else _cut_frames


def _cut_frames(data: bytes, is_last: bool) -> Cut:
    starts, ends, used = octet_frames(data, is_last)
    return fold(data, used, starts, ends, np.ones(len(starts), bool), b" ")


FORMATS = (
    Header(
        name="RFC 3164, with or without a priority",
        samples=(
            Sample(f"<38>Mar  4 10:20:30 r1 {_TEXT}", _TEXT, 6),
            Sample("Mar  4 10:20:30 r1 psu: #012 is#015#012#011out#015", "psu: #012 is out"),
            Sample("Mar  4 10:20:30 r1 app: a#011b#012c#012d#012e", "app: a\tb c d\ne"),
        ),
    ),
    Header(
        name="RFC 3164, in another language",
        samples=tuple(
            Sample(f"{month} 04 10:20:30 r1 {_TEXT}", _TEXT)
            for month in ("Mär", "mars", "mrt.", "мар", " 3月", "bře")
        ),
    ),
    Header(
        name="RFC 5424",
        samples=(
            Sample('<38>1 2025-03-04T10:20:30Z r1 sshd 77 - [origin ip="192.0.2.7"] bye', "bye", 6),
            Sample(
                "<14>1 2025-03-04T10:20:30Z r1 app 7 - - 2025-03-04T10:20:30Z queue full: 7 wait",
                "2025-03-04T10:20:30Z queue full: 7 wait",
                6,
            ),
            Sample("1 2025-03-04T10:20:30Z r1 app - - - Mar  4 10:20:29 backup done", "Mar…done"),
        ),
    ),
    Header(
        name="rsyslog, syslog-ng, journalctl `-o short-iso`",
        samples=(
            Sample(f"2025-03-04T10:20:30.250000+00:00 r1 {_TEXT}", _TEXT),
            Sample(f"2025-03-04T10:20:30+0000 r1 {_TEXT}", _TEXT),
        ),
    ),
    Header(
        name="an ISO time first",
        samples=(Sample("2025-03-04 10:20:30,250 ERROR no disk", "ERROR no disk", 3, False),),
    ),
    Header(
        name="relayed by a collector",
        samples=(
            Sample(f"Mar  4 10:20:31 192.0.2.7 Mar  4 10:20:30 r1 {_TEXT}", _TEXT),
            Sample(f"Mar  4 10:20:32 hub Mar  4 10:20:31 relay Mar  4 10:20:30 r1 {_TEXT}", _TEXT),
        ),
    ),
    Prefix(
        name="relayed, with a priority and no time",
        cue=r"(?<=>)",
        place="text",
        pattern="",
        reach=("", 0),
        wraps=True,
        is_general=True,
        samples=(Sample(f"Mar  4 10:20:30 r1 <38>{_TEXT}", _TEXT, 6),),
    ),
    Prefix(
        name="epoch first; journalctl `-o short-unix`",
        cue=r"\[?0{10}",
        place="line",
        pattern=r"\[?(?P<timestamp>0{10}(?:\.0+|(?:000){1,3})?)\]?:?\s+"
        r"(?:(?P<source>[\w.-]*[a-z0][\w.-]*) (?=\S+:\s)|(?P<source2>[A-Za-z][\w.-]*0[\w.-]*) )?",
        reach=(" ", 3),
        wraps=True,
        is_general=True,
        samples=(
            Sample(f"1741083630.250000 r1 {_TEXT}", _TEXT),
            Sample("1741083630250 r1 port 7 is down", "port 7 is down"),
            Sample("[1741083630] Saving the state", "Saving the state", is_named=False),
        ),
    ),
    Framed(
        name="octet counts (RFC 6587)",
        framer=_octet_framer,
        samples=(
            Sample(
                "40 <30>1 2025-03-04T10:20:30Z r1 a - - - up"
                "42 <30>1 2025-03-04T10:20:30Z r1 a - - - down",
                "down",
                6,
            ),
            Sample(
                "28 <30>Mar  4 10:20:30 r1 a: up32 <30>Mar  4 10:20:30 r1 a: é\nto\n", "a: é to", 6
            ),
        ),
    ),
)
