"""Aruba's controllers and switches, and HP ProCurve."""

from .entries import Prefix, Sample

_OS = "stm[3650]: <305001> <3650> <ERRS> <r1 192.0.2.7> AP lab-2 is gone"
_CX = "Event|404|LOG_WARN|AMM|1/1|Link of 1/1/3 is down"
_PORT = "ports: port 7 is now off-line"

FORMATS = (
    Prefix(
        name="ArubaOS",
        cue=r"\S+: <0|<0{6}>$|0000 (?![A-Z]+$)[\w.-]+$|<[A-Za-z][\w.-]*$",
        place="text",
        pattern=r"(?:0000 (?P<source>[\w.-]+) )?(?P<rest>)(?:<[^>]*> )?"
        r"(?:(?P<program>[\w-]+)\S*: )?"
        r"(?:<[^>]*> +){0,2}<(?P<severity>EMER|ALRT|ALER|CRIT|ERRS|WARN|NOTI|INFO|DBUG)>",
        reach=(">", 4),
        samples=(
            Sample(f"2025-03-04T10:20:30+00:00 2025 r1 {_OS}", _OS, 3),
            Sample(f"Mar  4 10:20:30 2025 r1 {_OS}", _OS, 3),
            Sample(f"Mar  4 10:20:30 192.0.2.7 2025 r1 {_OS}", _OS, 3),
        ),
    ),
    Prefix(
        name="Aruba CX",
        cue=r"\S+: Ev|Event\|0",
        place="text",
        pattern=r"(?:\S+: )?Event\|0+\|LOG_(?P<severity>\w+)\|",
        reach=("|", 3),
        keeps_text=True,
        samples=(
            Sample(f"2025-03-04T10:20:30.25+00:00 r1 intfd[7]: {_CX}", f"intfd[7]: {_CX}", 4),
            Sample(f"<190>1 2025-03-04T10:20:30.25+00:00 r1 intfd 7 - - {_CX}", _CX, 4),
        ),
        headers=r"(?:Event logs from|show event logs|-{8,}$)",
    ),
    Prefix(
        name="ProCurve and ArubaOS-Switch",
        cue=r"[IWMED]$",
        place="line",
        pattern=r"(?P<severity>[IWMED]) (?P<timestamp>00/00/0+ 00:00:00) +(?:0{5} +)?",
        reach=(" ", 4),
        levels={"m": 2, "e": 3, "w": 4, "i": 6, "d": 7},
        is_month_first=True,
        wraps=True,
        headers=r"\s*(?:Keys: +W=Warning|M=Major"
        r"|-+ +(?:Reverse )?(?:[Ee]vent Log|Bottom of|Top of))",
        samples=(
            Sample(f"I 03/04/25 10:20:30 00077 {_PORT}", _PORT, 6, False),
            Sample(
                " Keys:   W=Warning   I=Information\n         M=Major     D=Debug E=Error\n"
                f"----  Reverse event Log listing: Events Since Boot  ----\n"
                f"W 03/04/25 10:20:30 {_PORT}\n----  Top of Log : Events Listed = 1  ----",
                _PORT,
                4,
                False,
            ),
        ),
    ),
)
