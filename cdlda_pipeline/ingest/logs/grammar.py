"""The grammar of a syslog header, on outlines (so `0` stands for any digit).

Every vendor's header is a date and time with something before it and something after it.
"""

import re
from enum import IntEnum
from functools import lru_cache

import numpy as np

from ..buffer import SPAN, span
from ..severities import FACILITY, NO_SEVERITY, SEVERITIES
from ..stamps import STAMP_LAYOUT, ZONE_HOURS, find_stamp


class Style(IntEnum):
    """What an outline turned out to be."""

    NONE = 0
    UNFINISHED = 1  # the next word is needed to tell
    PLAIN = 2
    RFC5424 = 3  # application, process, message id and structured data follow the host
    KEYED = 4  # Fortinet: the host, zone and level are values among the text


HEADER_LAYOUT = np.dtype(
    [
        ("stamp", STAMP_LAYOUT),
        ("priority", SPAN),
        ("host", SPAN),
        ("length", "i2"),
        ("style", "u1"),
        ("level", "i1"),  # as in daemon.notice
        ("unsynced", "?"),
        ("is_certain", "?"),  # no program's own text begins like this
        ("is_bare", "?"),  # a date in numbers and nothing else of syslog, so a host may be absent
        ("is_doubtful", "?"),  # and the host is spelled like any other word
    ]
)

_HOST = r"""(?:::)?[^\s%\[<({"'*#=:|.,-](?:[^\s=\[\],]{0,253}[^\s=\[\]:,])?"""
_ROUTING_ENGINE = r"(?:re0[.-](?=\w))?"  # Junos: either engine is the same router
_NODE = r"(?:[A-Z]+/)?0+(?:/\w+){1,3}: ?"  # IOS-XR: RP/0/RSP0/CPU0:
_BEFORE = re.compile(
    rf"""
    (?:\xef\xbb\xbf)? (?:\x1b\[[0;]*m)*            # a byte-order mark, a terminal's colours
    (?:\ *<?-+\ ?\(?[Mm]ore\b[^-]{{0,8}}-+>?        # a pager's prompt,
        (?:[\ \x08\r]|\x1b\[0*[DK])*+)?             # and the codes that rub it out
    (?:(?:0+\ )?<(?P<priority>0{{1,3}})>)?          # perhaps after a TCP frame's length
    (?: (?P<number>0+)\ +                           # RFC 5424's version, Nokia's counter
      | (?P<keys>(?:\w+=\S*\ )+)                    # FortiAnalyzer
      | (?P<indent>[ \t]*)(?P<cisco>
            (?::\ ?)? (?P<counter>0+:\ +)*
            (?:(?P<host>{_HOST})(?:\ ?:\ +|[ :](?={_NODE})))??
            (?:0+:\ +)* (?:\[syslog@0[^\]]*\]:\ )? (?P<node>{_NODE})?
            (?P<mark>[*.])?
        )
      | [%\#^\[]                                    # H3C's and Huawei's kind of record; a bracket
    )""",
    re.VERBOSE | re.ASCII,
)
_FACILITY = rf"<?{FACILITY}\.(?P<level>[A-Za-z]+)>?"
_AFTER = re.compile(
    rf"\]?(?: ?(?P<colon>:)(?![0:])|(?=\s))"
    rf"(?:\s+{_FACILITY}(?=\s))?\s*(?P<word>\S*)\s*(?P<next>\S*)\s*(?P<third>\S*)",
    re.ASCII,
)
_DEVNAME = re.compile(r'[ ,](?:devname=(?:"[^"]*"|[^\s",]*)[\s,])?')
_OPEN_DEVNAME = re.compile(r' +|[ ,]devname="[^"]*')
_WHOLE_HOST = re.compile(rf"{_ROUTING_ENGINE}(?P<host>{_HOST})(?P<colon>:?)", re.ASCII)
_BRACKETED_HOST = re.compile(r"\[(?P<host>0+(?:\.0+){3})(?:\.0+\.0+)?\]")  # Solaris adds the port
_RSYSLOG = re.compile(r"0000-00-00T[0:.]+[+-]00:?00")  # and journalctl: a host follows
_DMESG = re.compile(
    r"\[[A-Z][a-z]{2} [A-Z][a-z]{2} +0+ \S+ 0000\]|\S+T00:00:00,0{6}[+-]"
)  # no host
_BEGIN_A_TEXT = {"last": ["message"], "message": ["repeated"], "Original": ["Address"]}
_FIREWALL = re.compile(r"%(?:ASA|FTD|PIX|FWSM|NGIPS)-")
_TAG = re.compile(r"%.*|.*:")
_PROGRAM_TAG = re.compile(r"[a-z][\w./-]*:|[\w./()-]+\[0+\]:", re.ASCII)


class _Unfinished(Exception):
    """The outline ends before the header is known to."""


@lru_cache(maxsize=1 << 17)
def header_layout(outline: bytes) -> bytes:
    """The `HEADER_LAYOUT` of the start of a line, which ends in a blank or with the line."""
    layout = np.zeros((), HEADER_LAYOUT)
    layout["level"] = NO_SEVERITY
    try:
        layout["style"] = _parse(outline.decode("latin-1"), layout)  # one character a byte
    except _Unfinished:
        layout["style"] = Style.UNFINISHED
    return layout.tobytes()


def _parse(head: str, layout: np.ndarray) -> Style:
    found = find_stamp(head)
    before = _BEFORE.fullmatch(head, 0, found[1]) if found else None
    if not found or not before:
        return Style.NONE
    layout["stamp"], start, end = found
    is_indented = before["indent"] not in (None, "", " ")
    if is_indented and (before["host"] or not layout["stamp"]["named_month"]):
        return Style.NONE  # a detail of the record above, such as "since: 2025-03-04 10:20:30"
    layout["priority"] = span(*before.span("priority"))
    layout["host"] = span(*before.span("host"))
    layout["unsynced"] = before["mark"] == "*"
    layout["is_certain"] = any(before.group("priority", "counter", "node", "mark"))

    if head.startswith("date=", start) and (devname := _DEVNAME.match(head, end)):
        if _OPEN_DEVNAME.fullmatch(head, end):
            _need(head, "")
        layout["length"], layout["is_certain"] = devname.end(), True
        return Style.KEYED
    after = _AFTER.match(head, end)
    if not after or before["keys"]:
        return Style.NONE
    if after["colon"]:
        layout["length"] = after.end("colon")
        return Style.PLAIN

    word = _need(head, after["word"])
    layout["length"] = after.start("word")
    if before["number"] == "0" and "0T0" in head[start:end] and after.end("word") < len(head):
        layout["length"], layout["is_certain"] = after.end("word"), True
        if host := _WHOLE_HOST.fullmatch(head, *after.span("word")):
            layout["host"] = span(*host.span("host"))
        return Style.RFC5424
    layout["level"] = SEVERITIES.get((after["level"] or "").lower(), NO_SEVERITY)
    layout["is_bare"] = not (before["priority"] or layout["stamp"]["named_month"] or after["level"])
    if _DMESG.match(head):
        return Style.PLAIN
    if _is_second_year(after):
        after = _AFTER.match(head, after.end("word")) or after
        word = after["word"]
    if _is_zone(before, after, layout["stamp"]):
        layout["stamp"]["zone"], layout["length"] = word[:-1].replace("0", "#"), after.end("word")
    elif before["host"]:
        return Style.PLAIN if word.startswith("%") else Style.NONE
    elif word in ("stdout", "stderr") and _need(head, after["next"]) in ("F", "P"):
        layout["length"] = after.end("next")  # a container's log, as Kubernetes keeps it
    elif host := _host(after, bool(layout["is_bare"])):
        layout["host"], layout["length"] = span(*host.span("host")), host.end()
        is_plain = layout["is_bare"] and word.isalpha()
        layout["is_doubtful"] = is_plain and not _RSYSLOG.fullmatch(head, start, end)
    elif _has_host_for_zone(before, after, layout["stamp"]):
        layout["host"] = span(end - len(layout["stamp"]["zone"].item()), end)
        layout["stamp"]["zone"] = b""
    return Style.PLAIN


def _is_second_year(after: re.Match[str]) -> bool:
    """Aruba puts the year after the time, where a collector leaves it behind its own."""
    if after["word"] != "0000" or not _WHOLE_HOST.fullmatch(_need(after.string, after["next"])):
        return False
    if after["next"].endswith(":") or after["next"].lower() in SEVERITIES:
        return False
    return _need(after.string, after["third"]).startswith("<") or after["third"].endswith(":")


def _has_host_for_zone(before: re.Match[str], after: re.Match[str], stamp: np.ndarray) -> bool:
    """RFC 3164 has no zone; so what stands between its time and a tag is a host, even WEST."""
    is_traditional = stamp["named_month"] and not stamp["year"]["width"] and not before["cisco"]
    is_named = stamp["zone"].item() not in (b"", b"UTC", b"GMT")
    return bool(is_traditional and is_named and _PROGRAM_TAG.fullmatch(after["word"]))


def _need(head: str, word: str) -> str:
    if not word and not head.endswith("\n"):
        raise _Unfinished
    return word


def _is_zone(before: re.Match[str], after: re.Match[str], stamp: np.ndarray) -> bool:
    """Cisco prints whatever name the zone was given, between the time and a colon."""
    word = after["word"]
    if (
        not re.fullmatch(r"[A-Za-z](?:[\w+-]{1,7}|[A-Za-z/_]{8,31}):", word, re.ASCII)
        or stamp["zone"] != b""
        or stamp["sign"]
    ):
        return False
    if before["cisco"]:
        return True
    following = _need(after.string, after["next"])
    is_mnemonic = following.startswith("%") and not _FIREWALL.match(following)
    name = word[:-1]
    if not is_mnemonic or "0" in name or name.lower() in SEVERITIES:
        return False
    # A collector, which would put a host here, writes no milliseconds after a month's name.
    is_by_device = stamp["named_month"] and stamp["fraction"]["width"] > 0
    is_usual = name.upper() in ZONE_HOURS or name in ("Eastern", "Central", "Mountain", "Pacific")
    return bool(is_by_device or is_usual or (len(name) < 9 and name.isalpha() and name.isupper()))


def _host(after: re.Match[str], is_bare: bool) -> re.Match[str] | None:
    """The word after the time, unless it is the first word of the text."""
    head, word = after.string, after["word"]
    if not is_bare and (host := _BRACKETED_HOST.fullmatch(head, *after.span("word"))):
        return host
    host = _WHOLE_HOST.fullmatch(head, *after.span("word"))
    if not host or (word.isupper() and host["host"].lower() in SEVERITIES):
        return None
    if host["colon"]:  # else a program's tag
        return host if not after["level"] and _need(head, after["next"])[:1] == "%" else None
    if word in _BEGIN_A_TEXT:
        return None if _need(head, after["next"]).partition("=")[0] in _BEGIN_A_TEXT[word] else host
    if word.isdigit():  # perhaps a process id
        return None if _need(head, after["next"]).strip("[]").lower() in SEVERITIES else host
    if is_bare and (re.fullmatch(r"[A-Z][a-z]+", word) or word in SEVERITIES):
        return host if _TAG.fullmatch(_need(head, after["next"])) else None
    return host
