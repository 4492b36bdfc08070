"""SNMP traps, as snmptrapd and Zabbix's receivers log them. A text begins with the trap's name."""

import re

import numpy as np

from ..buffer import Buffer
from ..framing import Cut, Cutter, fold, whole_lines
from .entries import Framed, Prefix, Sample

_TRAP = re.compile(
    rb"(?m)^(?:\d{4}-\d\d-\d\d \d\d:\d\d:\d\d .{0,300}(?:UDP|TCP)(?:/IPv6)?: \["
    rb"|\d.{0,150} ZBXTRAP )"
)
_OTHER_RECORD = re.compile(rb"(?m)^(?:<\d+>|[A-Z][a-z]{2} [ \d]\d \d\d:)")
_GENERIC = ("coldStart", "warmStart", "linkDown", "linkUp", "authenticationFailure")
_NAME_FIRST = (
    ("snmpTrapOID.0", r"(?s)^.*?snmpTrapOID\.0\s+(?:= |type=6\s+value=)?(?:OID: )?", ""),
    (".6.3.1.1.4.1.0", r"(?s)^.*?\.6\.3\.1\.1\.4\.1\.0\s+(?:= |type=6\s+value=)?(?:OID: )?", ""),
    *(
        (f".6.3.1.1.5.{number}", rf"^(\S*\.6\.3\.1\.1\.5\.{number})(\s|$)", rf"{name} \1\2")
        for number, name in enumerate(_GENERIC, 1)
    ),
    (" Uptime: ", r"^TRAP, SNMP v1, community \S*\s+| Uptime: (?:\d+ days?, )?[\d:.]+", ""),
)
_FROM = "[UDP: [192.0.2.7]:50211->[192.0.2.1]:162]:"
_UPTIME = "DISMAN-EVENT-MIB::sysUpTimeInstance = Timeticks: (45) 0:00:00.45"
_OID = "SNMPv2-MIB::snmpTrapOID.0"


def _framer(sample: bytes) -> Cutter | None:
    return _join_lines if _TRAP.search(sample[:2000]) and not _OTHER_RECORD.search(sample) else None


def _join_lines(data: bytes, is_last: bool) -> Cut:
    """A trap runs from a line that begins with a date or a time up to the next."""
    buffer = Buffer(data)
    starts, ends = whole_lines(data, is_last)
    marks = [buffer.at(starts + at) == ord(mark) for at, mark in ((2, ":"), (4, "-"), (8, "."))]
    begins = (marks[0] | marks[1] | (marks[2] & buffer.is_digit(starts + 14))) & (
        ends - starts > 15
    )
    begins &= buffer.is_digit(starts) & buffer.is_digit(starts + 1) & buffer.is_digit(starts + 3)
    begins |= (buffer.at(starts) == ord("N")) & (buffer.at(starts + 8) == ord(" "))  # NET-SNMP
    begins[:1] = True
    firsts = np.flatnonzero(begins)
    lasts = np.append(firsts[1:], len(starts))[: len(firsts)] - 1
    used = len(data)
    if not is_last:
        used, firsts, lasts = int(starts[firsts].max(initial=0)), firsts[:-1], lasts[:-1]
    return fold(data, used, starts[firsts], ends[lasts], np.ones(len(firsts), bool), b"\t")


FORMATS = (
    Framed(
        name="snmptrapd",
        framer=_framer,
        headers=r"NET-SNMP version |Stopping snmptrapd",
        samples=(
            Sample(
                f"2025-03-04 10:20:30 r1 {_FROM}\n{_OID} = OID: IF-MIB::linkUp\tifIndex.7 = 7",
                "IF-MIB::linkUp\tifIndex.7 = 7",
            ),
            Sample(
                "NET-SNMP version 5.9\n2025-03-04 10:20:30 r1 [192.0.2.7] (via UDP: [192.0.2.7]:161"
                "->[192.0.2.1]:162) TRAP, SNMP v1, community lab\n"
                "\tenterprises.9 Link Down Trap (0) Uptime: 0:20:00.45\n\tifIndex.7 = 7\n",
                "enterprises.9 Link Down Trap (0)\t\tifIndex.7 = 7",
            ),
        ),
    ),
    Prefix(
        name="snmptrapd, through syslog",
        cue=r"0000-00-00 00:00:00$|snmptrapd\S*: ",
        pattern=r"(?:snmptrapd\S*: )?(?:(?P<timestamp>0000-00-00 00:00:00) )?"
        r"(?:(?P<source>(?!UDP|TCP|0\.0\.0\.0 )[\w.-]+) ?|<UNKNOWN> |0\.0\.0\.0"
        r"|(?:UDP|TCP)\S*: \S+ )?"
        r"(?:\[(?P<source2>[0.]+)\] )?"
        r"(?:(?:\[|\(via )(?:UDP|TCP)\S*: )?\[(?P<source3>[0a-f]*[.:][0a-f.:]+)\]\S*?"
        r"(?::\s|\)|\]\s|:$)",
        reach=("\t\n)", 1),
        rewrites={"text": _NAME_FIRST},
        samples=(
            Sample(
                f"Mar  4 10:20:31 nms snmptrapd[7]: 2025-03-04 10:20:30 r1 {_FROM}#012"
                f"{_UPTIME}#011{_OID} = OID: IF-MIB::linkUp",
                "IF-MIB::linkUp",
            ),
            Sample(
                f"2025-03-04 10:20:30 r1 {_FROM}\n"
                ".1.3.6.1.6.3.1.1.4.1.0 = OID: .1.3.6.1.6.3.1.1.5.3",
                "linkDown .1.3.6.1.6.3.1.1.5.3",
            ),
        ),
    ),
    Prefix(
        name="Zabbix's trap file, from SNMPTT",
        cue=r"00:00:00 0000/|0000-00-00T",
        place="line",
        pattern=r"(?:(?P<clock>00:00:00) (?P<day>0000/00/00)|(?P<day2>0000-00-00)T(?P<clock2>\S+)) "
        r'(?P<trap>\S+) (?P<severity>\w+) "[^"]*" \S+ - ZBXTRAP (?P<source>\S+)\s',
        reach=(" ", 11),
        fields={"timestamp": "{day} {clock}", "text": "{trap} {rest}"},
        rewrites={"text": _NAME_FIRST},
        samples=(
            Sample(
                '10:20:30 2025/03/04 .1.3.6.1.6.3.1.1.5.4 Minor "Status Events" r1 - ZBXTRAP r1 7',
                "linkUp .1.3.6.1.6.3.1.1.5.4 7",
                4,
            ),
        ),
    ),
    Prefix(
        name="Zabbix's trap file",
        cue=r"0{8}\.0{6} |00:00:00 0000/|0000-00-00(?:T\S+ ZBXTRAP| 00:00:00$)",
        place="line",
        pattern=r"(?:(?P<day>0{8})\.(?P<clock>0{6})|(?P<clock2>00:00:00) (?P<day2>0000/00/00)"
        r"|(?P<day3>0000-00-00)[T ](?P<clock3>\S+)) ZBXTRAP (?P<source>\S+)\s*",
        reach=(" ", 4),
        fields={"timestamp": "{day} {clock}"},
        rewrites={"text": _NAME_FIRST},
        samples=(
            Sample(f"20250304.102030 ZBXTRAP r1 {_OID} IF-MIB::linkUp", "IF-MIB::linkUp"),
            Sample(
                "10:20:30 2025/03/04 ZBXTRAP r1\nPDU INFO:\n  version 1\nVARBINDS:\n"
                f"  {_OID}  type=6  value=OID: IF-MIB::linkUp",
                "IF-MIB::linkUp",
            ),
            Sample(
                f"2025-03-04T11:20:30+0100 ZBXTRAP r1\n{_OID} = IF-MIB::linkUp", "IF-MIB::linkUp"
            ),
        ),
    ),
)
