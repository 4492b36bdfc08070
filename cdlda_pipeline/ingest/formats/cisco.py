"""Cisco's routers, switches, firewalls and wireless controllers, and Meraki."""

from .entries import Header, Prefix, Sample

_LINK = "%LINK-3-UPDOWN: Interface Gi0/7, changed state to down"
_XR = "isis[91]: %ROUTING-ISIS-5-ADJCHANGE : Adjacency to r2 Down"
_NXOS = "%ETHPORT-5-IF_UP: Interface Ethernet1/7 is up"
_ASA = "%ASA-4-411002: Line protocol on Interface lab, changed state to down"
_WLC = "%CAPWAP-3-DTLS_CLOSED_ERR: sm.c:41 AP has left"
_MERAKI_ROLES = r"\w*events?|\w*flows?|urls|ids-alerts|\w*firewall|ip_flow_\w+"
_UPTIME = r"[*.]?(?:(?:0+[ywdh]){1,3}|0+:00:00(?:\.0+)?)"

FORMATS = (
    Header(
        name="Cisco IOS",
        samples=(
            Sample(f"<187>88: r1: *Mar  4 10:20:30.250 UTC: {_LINK}", _LINK, 3),
            Sample(f"Mar  4 10:20:30.250 UTC: *{_LINK}", f"*{_LINK}", 3, False),
            Sample(f"Mar  4 10:20:31 192.0.2.7 88: r1: Mar  4 10:20:30: {_LINK}", _LINK, 3),
        ),
    ),
    Prefix(
        name="Cisco IOS with an uptime or no time, relayed",
        cue=rf"0+: [^\s%]+:|{_UPTIME}:|[\w.-]+: 0[0ywdh:]",
        place="text",
        pattern=rf"(?:0+: )*(?:(?!{_UPTIME}:)(?P<source>[\w.-]*[A-Za-z.][\w.-]*): )?(?:0+: )*"
        rf"(?:{_UPTIME}: )?(?=\*?%)",
        reach=("%", 1),
        wraps=True,
        samples=(
            Sample(f"Mar  4 10:20:30 192.0.2.7 88: r1: 2w5d: {_LINK}", _LINK, 3),
            Sample(f"Mar  4 10:20:30 r1 88: 000091: 00:07:12: {_LINK}", _LINK, 3),
            Sample(f"Mar  4 10:20:30 r1 1y12w: {_LINK}", _LINK, 3),
            Sample(f"Mar  4 10:20:30 192.0.2.7 88: r1: {_LINK}", _LINK, 3),
        ),
    ),
    Header(
        name="Cisco IOS-XR",
        samples=(Sample(f"RP/0/RP0/CPU0:Mar  4 10:20:30.250 : {_XR}", _XR, 5, False),),
    ),
    Header(name="Cisco NX-OS", samples=(Sample(f"2025 Mar  4 10:20:30 r1 {_NXOS}", _NXOS, 5),)),
    Header(name="Cisco ASA", samples=(Sample(f"Mar 04 2025 10:20:30 r1 : {_ASA}", _ASA, 4),)),
    Prefix(
        name="Cisco wireless controller (AireOS)",
        cue=r"(?:[\w.:-]+: )?\*(?![A-Z][a-z]{2}$)[A-Za-z]",
        pattern=r"(?:(?P<source>[\w.:-]+): )?\*(?P<program>[^:]{1,60}): *"
        r"(?P<timestamp>\w{3} +00? (?:0000 )?00:00:00(?:\.0+)?(?: [A-Z]{3,4})?):",
        reach=(" ", 7),
        wraps=True,
        samples=(
            Sample(f"<131>r1: *spamApTask2: Mar 04 10:20:30.250: {_WLC}", _WLC, 3),
            Sample(f"Mar  4 10:20:33 192.0.2.7 r1: *DHCP Task: Mar 04 10:20:30.2: {_WLC}", _WLC, 3),
            Sample(
                "*emWeb: Mar 04 10:20:30.250: [PA]#AAA-4-LOCKED: x",
                "[PA]#AAA-4-LOCKED: x",
                4,
                False,
            ),
        ),
    ),
    Prefix(
        name="Cisco small business",
        cue=r"(?:0+: )?%\w+-[FACEWNID]-\w",
        place="text",
        pattern=r"(?:0+: )?%\w+-(?P<severity>[A-Z])-",
        reach=("-", 2),
        keeps_text=True,
        levels={letter: level for level, letter in enumerate("facewnid")},
        samples=(
            Sample("Mar  4 10:20:30 r1 %LINK-W-Down: gi3", "%LINK-W-Down: gi3", 4),
            Sample("Mar  4 10:20:30 r1 <188>%2SWSTP-I-STATE: gi3", "%2SWSTP-I-STATE: gi3", 6),
            Sample("04-Mar-2025 10:20:30 :%BOX-E-FAN: unit 1", "%BOX-E-FAN: unit 1", 3, False),
        ),
    ),
    Prefix(
        name="Cisco Meraki",
        cue=r"(?:0 )?0{10}\.0",
        pattern=rf"(?:0 |(?=0{{10}}\.0{{9}})|(?=\S+ \S+ (?:{_MERAKI_ROLES})\s))"
        r"(?P<timestamp>0{10}\.0+) (?P<source>\S+) ",
        reach=(" ", 3),
        samples=(
            Sample(
                "<134>1 1741083630.250000000 r1 events port 7 is down", "events port 7 is down", 6
            ),
            Sample(
                "Mar  4 11:20:31 192.0.2.7 1 1741083630.25 r1 events failover", "events failover"
            ),
            Sample("Mar  4 10:20:31 192.0.2.7 1741083630.250 r1 flows allow", "flows allow"),
        ),
    ),
)
