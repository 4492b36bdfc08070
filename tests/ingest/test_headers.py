import json

import pytest

from tests.ingest.reading import read, write

T = "2025-03-04 10:20:30"
LINK = "%LINK-3-UPDOWN: Interface Gi0/7, changed state to down"
XR = "ifmgr[301]: %PKT_INFRA-LINK-3-UPDOWN : Interface Te0/0/0/7, changed state to Down"
ASA = "%ASA-4-106023: Deny udp src lab:192.0.2.7/53"
VRP = "%%01IFNET/4/LINK_STATE(l)[71]:The line protocol is down."
SSH = "sshd[77]: session closed"
FORTI = 'logid="0100020099" level="warning" msg="port7 is down"'

# The header, the text, and then the time in UTC, the source, the severity and the program.
LINES = [
    ("Mar  4 10:20:30 r1 ", SSH, T, "r1", None, "sshd"),
    ("<38>Mar 04 10:20:30 r1.example.net ", SSH, T, "r1.example.net", 6, "sshd"),
    ("Mar 4 10:20:30 2001:db8::7 ", SSH, T, "2001:db8::7", None, "sshd"),
    ("Mar  4 10:20:30 192.0.2.7/192.0.2.7 ", SSH, T, "192.0.2.7/192.0.2.7", None, "sshd"),
    ("Mar  4 10:20:30 zürich-1 ", SSH, T, "zürich-1", None, "sshd"),
    ("Mar  4 10:20:30 PMX ", SSH, T, "PMX", None, "sshd"),
    ("Mar  4 10:20:30 WEST ", SSH, T, "WEST", None, "sshd"),
    ("Mar  4 11:20:30 WEST r1 ", SSH, T, "r1", None, "sshd"),
    ("2025-03-04T10:20:30Z stdout F ", "disk is full", T, "sw9", None, None),
    ("Mar  4 10:20:30 pm-core ", SSH, T, "pm-core", None, "sshd"),
    ("Mar  4 10:20:30 pm.example.net ", SSH, T, "pm.example.net", None, "sshd"),
    ("\x1b[1;32mMar  4 10:20:30 r1 ", SSH, T, "r1", None, "sshd"),
    ("Mar  4 10:20:30 ", "é" * 400, T, "sw9", None, None),
    ("2025-03-04 10:20:30 ", "-5 degrees", T, "sw9", None, None),
    ("Mar  4 10:20:30 ::1 ", SSH, T, "::1", None, "sshd"),
    ("Mar  4 10:20:30 EST-1 ", SSH, T, "EST-1", None, "sshd"),
    ("Mar  4 10:20:30 [192.0.2.7.2.2] ", SSH, T, "192.0.2.7", None, "sshd"),
    ("Mar  4 10:20:30 ", "system,info rebooted", T, "sw9", 6, None),
    ("Mar  4 10:20:30 55 ", SSH, T, "55", None, "sshd"),
    ("Mar  4 10:20:30 ", SSH, T, "sw9", None, "sshd"),
    ("Mar  4 10:20:30 ", "kernel: eth0 down", T, "sw9", None, "kernel"),
    ("Mar  4 10:20:30 <auth.info> r1 ", SSH, T, "r1", 6, "sshd"),
    ("Mar  4 10:20:30 r1 ", "app: 2025-03-04 08:00:00 job done: ok", T, "r1", None, "app"),
    ("Mar  4 10:20:30 r1 ", "db: Mar  4 10:20:29: checkpoint", T, "r1", None, "db"),
    ("Mar  4 10:20:30 r1 ", "2025-03-04 10:20:29 backup has begun", T, "r1", None, None),
    ("Tue Mar  4 10:20:30 2025 daemon.info ", SSH, T, "sw9", 6, "sshd"),
    ("2025-03-04T11:20:30.250000+01:00 r1 ", SSH, f"{T}.250000", "r1", None, "sshd"),
    ("2025-03-04T05:20:30-0500 r1 ", SSH, T, "r1", None, "sshd"),
    ("2025-03-04T15:50:30.000000123+05:30 r1 ", SSH, T, "r1", None, "sshd"),
    ("2025-03-04 10:20:30,5 r1 ", SSH, f"{T}.500000", "r1", None, "sshd"),
    ("2025-03-04 11:20:30 +01 r1 ", SSH, T, "r1", None, "sshd"),
    ("2025-03-04 11:20:30 CET r1 ", SSH, T, "r1", None, "sshd"),
    ("2025-03-04 10:20:30\tLocal7.Error\t192.0.2.7\t", LINK, T, "192.0.2.7", 3, None),
    ("2025-03-04T10:20:30Z ", "ERROR disk is full", T, "sw9", 3, None),
    ("2025-03-04T10:20:30Z ", "Interface 7 is down", T, "sw9", None, None),
    ("2025-03-04T10:20:30Z Paris ", SSH, T, "Paris", None, "sshd"),
    ("2025-03-04 10:20:30.000 ", "4410 WARNING nova.compute gone", T, "sw9", 4, None),
    ("[2025-03-04 10:20:30] ", "[warn] low memory", T, "sw9", 4, None),
    # RFC 5424
    ("<34>1 2025-03-04T10:20:30Z r1 su 7 ID4 - ", "denied", T, "r1", 2, "su"),
    ("1 2025-03-04T10:20:30Z r1 su - - - ", "denied", T, "r1", None, "su"),
    ("61 <34>1 2025-03-04T10:20:30Z r1 su - - - \ufeff", "naïve", T, "r1", 2, "su"),
    ("<34>1 2025-03-04T10:20:30Z - - - - - ", "[7.5] boot", T, "sw9", 2, None),
    ('<34>1 2025-03-04T10:20:30Z r1 a - - [x@1 k="\\"a\\] \\\\"][y] ', "[b] c", T, "r1", 2, "a"),
    ("<34>1 2025-03-04T10:20:30Z r1 ", 'a - - [x@1 k="v"]', T, "r1", 2, "a"),
    # Cisco
    ("<187>88: r1: *Mar  4 10:20:30.250: ", LINK, f"{T}.250000", "r1", 3, None),
    ("<187>88: 000091: .Mar  4 11:20:30 CET: ", LINK, T, "sw9", 3, None),
    ("<187>88: r1: 000091: Mar  4 2025 02:20:30.000 PST: ", LINK, T, "r1", 3, None),
    ("<187>88: 192.0.2.7: Mar  4 10:20:30: ", LINK, T, "192.0.2.7", 3, None),
    ("000091: Mar  4 10:20:30 Lisbon: ", LINK, T, "sw9", 3, None),
    ("Mar  4 10:20:30.000 XYZ: ", LINK, T, "sw9", 3, None),
    ("Mar  4 12:20:30 GMT+2: ", LINK, T, "sw9", 3, None),
    ("Mar  4 10:20:30 r1: ", LINK, T, "r1", 3, None),
    ("*Mar  4 10:20:30 Zone1: ", LINK, T, "sw9", 3, None),
    ('<187>88: [syslog@9 s_sn="12"]: Mar  4 10:20:30: ', LINK, T, "sw9", 3, None),
    ("Mar  4 10:20:30.000 Singapore: ", LINK, T, "sw9", 3, None),
    ("Mar  4 10:20:30 Eastern: ", LINK, T, "sw9", 3, None),
    ("Mar  4 10:20:30 core: ", LINK, T, "core", 3, None),
    ("    Mar  4 10:20:30: ", LINK, T, "sw9", 3, None),
    (" Mar  4 10:20:30: ", LINK, T, "sw9", 3, None),
    ("RP/0/RP0/CPU0:Mar  4 10:20:30.000 : ", XR, T, "sw9", 3, "ifmgr"),
    ("LC/0/1/CPU0:2025 Mar  4 10:20:30.000 UTC: ", XR, T, "sw9", 3, "ifmgr"),
    ("0/RP0/ADMIN0:Mar  4 10:20:30.000 UTC: ", XR, T, "sw9", 3, "ifmgr"),
    ("<187>88: r1 RP/0/RSP0/CPU0:Mar  4 10:20:30.000 UTC: ", XR, T, "r1", 3, "ifmgr"),
    ("2025 Mar  4 10:20:30 n1 ", LINK, T, "n1", 3, None),
    ("2025 Mar  4 10:20:30.000123 n1 ", LINK, f"{T}.000123", "n1", 3, None),
    ("<187>: 2025 Mar  4 10:20:30 UTC: ", LINK, T, "sw9", 3, None),
    ("<187>n1: 2025 Mar  4 10:20:30 UTC: ", LINK, T, "n1", 3, None),
    ("Mar 04 2025 10:20:30: ", ASA, T, "sw9", 4, None),
    ("<164>Mar 04 2025 10:20:30 fw1 : ", ASA, T, "fw1", 4, None),
    ("<164>Mar 04 2025 10:20:30 ASA: ", ASA, T, "ASA", 4, None),
    ("<164>2025-03-04T10:20:30Z fw1 : ", ASA, T, "fw1", 4, None),
    ("<164>:Mar 04 10:20:30 UTC: ", "%ASA-session-4-106023: Deny", T, "sw9", 4, None),
    # Junos, Arista, Huawei, H3C, Nokia, Fortinet
    ("Mar  4 10:20:30  re1-mx1 ", "rpd[9]: %DAEMON-5-RPD_X: y", T, "mx1", 5, "rpd"),
    ("Mar  4 10:20:30.250 2025  mx1 ", "rpd[9]: RPD_X: y", f"{T}.250000", "mx1", None, "rpd"),
    ("Mar  4 10:20:30 a1 ", f"Ebra: {LINK}", T, "a1", 3, "Ebra"),
    ("Mar  4 2025 18:20:30+08:00 ne1 ", VRP, T, "ne1", 4, None),
    ("<188>Mar  4 2025 10:20:30 ne1 ", VRP, T, "ne1", 4, None),
    ("Mar  4 2025 12:20:30.250.1+02:00 DST ne1 ", VRP, f"{T}.250000", "ne1", 4, None),
    ("#Mar  4 2025 10:20:30 ne1 ", "IFNET/1/IF_PVCDOWN:OID 1.3", T, "ne1", 1, None),
    ("Mar  4 2025 10:20:30 DST ne1 ", VRP, T, "ne1", 4, None),
    ("2025-3-4 10:20:30 ne1 ", VRP, T, "ne1", 4, None),
    ("%Mar  4 10:20:30:250 2025 h1 ", "IFNET/3/PHY_UPDOWN: x", f"{T}.250000", "h1", 3, None),
    ("<187>Mar  4 10:20:30 2025 h1 ", "%%10IFNET/3/PHY_UPDOWN: x", T, "h1", 3, None),
    ("41 2025/03/04 10:20:30.25 UTC ", "MINOR: PORT #2004 Base", f"{T}.250000", "sw9", 4, None),
    ("5 2025/03/04 10:20:30.00 UTC ", "WARNING: SNMP #2004 Base", T, "sw9", 4, None),
    ("<187>Mar  4 10:20:30 sr1 ", "TMNX: 41 Base PORT-MINOR-x-2004", T, "sr1", 3, "TMNX"),
    ('<189>date=2025-03-04 time=10:20:30 devname="fg 1" ', FORTI, T, "fg 1", 4, None),
    ("date=2025-03-04 time=02:20:30 ", f'tz="-0800" {FORTI} devname=fg1', T, "fg1", 4, None),
    ("date=2025-03-04,time=10:20:30,devname=fg1,", "level=alert,msg=x", T, "fg1", 1, None),
    ('logver=7 devname="fg1" date=2025-03-04 time=10:20:30 ', FORTI, T, "fg1", 4, None),
    ("date=2025-03-04 time=10:20:30 ", FORTI, T, "sw9", 4, None),
    # Relayed by a collector
    ("Mar  4 10:20:31 192.0.2.7 88: r1: Mar  4 10:20:30: ", LINK, T, "r1", 3, None),
    ("2025-03-04T11:20:31+01:00 r1 88: Mar  4 11:20:30: ", LINK, T, "r1", 3, None),
    ("Mar  4 11:20:31 r1 88: Mar  4 10:20:30 UTC: ", LINK, T, "r1", 3, None),
    ("Mar  4 10:20:30 r1 88: Mar  4 05:20:29: ", LINK, T, "r1", 3, None),
    ("Mar  4 10:20:30 r1 88: *Mar  1 00:01:07.100 UTC: ", LINK, T, "r1", 3, None),
    ("Mar  4 10:20:30 r1 ", f"88: {LINK}", T, "r1", 3, None),
    ("Mar  4 10:20:31 n1 : 2025 Mar  4 10:20:30 UTC: ", LINK, T, "n1", 3, None),
    ("Mar  4 10:20:31 r1 9: RP/0/RP0/CPU0:Mar  4 10:20:30 : ", XR, T, "r1", 3, "ifmgr"),
    ("Mar  4 10:20:31 relay <38>Mar  4 10:20:30 r1 ", SSH, T, "r1", 6, "sshd"),
    ("Mar  4 10:20:31 relay Mar  4 10:20:30 r1 ", SSH, T, "r1", None, "sshd"),
    ("Mar  4 10:20:31 relay Mar  4 10:20:30 r1 ", "link is down", T, "r1", None, None),
    ("Mar  4 10:20:31 relay 1 2025-03-04T10:20:30Z r1 su - - - ", "denied", T, "r1", None, "su"),
    ("Mar  4 10:20:31 192.0.2.7 Mar  4 2025 10:20:30 ne1 ", VRP, T, "ne1", 4, None),
    ("Mar  4 10:20:31 relay date=2025-03-04 time=10:20:30 devname=fg1 ", FORTI, T, "fg1", 4, None),
    ("<187>1 2025-03-04T10:20:31Z r1 - - - - 88: Mar  4 10:20:30: ", LINK, T, "r1", 3, None),
]


def fields(result):
    columns = (result[name] for name in ("source", "severity", "program"))
    return list(zip(result["header"], result["text"], result.times, *columns, strict=True))


@pytest.mark.parametrize("case", LINES, ids=lambda case: ascii(case[0]))
def test_a_line_alone(tmp_path, case):
    assert fields(read(write(tmp_path, [case[0] + case[1]]), year=2025)) == [case]


@pytest.mark.parametrize("line_end", ["\n", " \r\n", "\r"])
def test_all_formats_mixed_in_one_file(tmp_path, line_end):
    content = "".join(header + text + line_end for header, text, *_ in LINES)
    assert fields(read(write(tmp_path, content), year=2025)) == LINES


@pytest.mark.parametrize(
    "pairs",
    [
        [("", "starting worker 3"), ("", "connection refused: busy"), ("", "GET /a"), ("", "done")],
        [("", "eth0 is down"), *[("", "Queue is empty")] * 5],
        [("gw", "cron[7]: ran"), ("gw", "link down"), *[("", "ERROR no disk")] * 5],
        [("core", "link down"), ("r1", "link down")],
        [("core", "Link down"), ("edge", "kernel: link down")],
    ],
)
def test_the_lines_around_tell_whether_a_host_follows_an_iso_time(tmp_path, pairs):
    result = read(write(tmp_path, [f"{T} {host} {text}" for host, text in pairs]))
    assert result["source"] == [host or "sw9" for host, _ in pairs]
    assert result["text"] == [text for _, text in pairs]


@pytest.mark.parametrize(
    "pager",
    [
        " --More-- " + "\b" * 9 + " " * 8 + "\b" * 9,
        "  ---- More ----\x1b[42D" + " " * 42 + "\x1b[42D",
        "---(more 45%)---\r      \r",
        "<--- More --->",
    ],
)
def test_a_pagers_prompt_hides_no_record(tmp_path, pager):
    line = f"Mar  4 10:20:30: {LINK}"
    result = read(write(tmp_path, [line, pager + line]))
    assert (result["text"], result["line"]) == ([LINK, LINK], [1, 2])


def test_a_host_follows_the_time_as_rsyslog_writes_it(tmp_path):
    assert read(write(tmp_path, ["2025-03-04T10:20:30+01:00 core link down"]))["source"] == ["core"]


def test_an_indented_detail_with_a_time_is_no_record(tmp_path):
    lines = [f"{T} ERROR lost", f"    {T} first try", "    since: Mar  4 10:20:30 or so"]
    assert read(write(tmp_path, lines))["text"] == ["\n".join(["ERROR lost", *lines[1:]])]


def test_junos_mnemonic_in_the_message_id_stays_in_the_text(tmp_path):
    line = '<28>1 2025-03-04T10:20:30Z mx1 mib2d 9 SNMP_TRAP_LINK_DOWN [junos@2636 i="5"] ifIndex 5'
    assert read(write(tmp_path, [line]))["text"] == ["SNMP_TRAP_LINK_DOWN: ifIndex 5"]


def test_json_lines_among_syslog(tmp_path):
    journal = {
        "__REALTIME_TIMESTAMP": "1741083630000000",
        "_HOSTNAME": "a",
        "PRIORITY": "3",
        "SYSLOG_IDENTIFIER": "cron",
    }
    records = [
        journal | {"MESSAGE": "one"},
        {"@timestamp": "2025-03-04T11:20:30+01:00", "host": {"name": "b"}, "message": "two"},
        journal | {"MESSAGE": list(b"three")},
        {"ts": 1741083630, "device": "c", "msg": "four", "level": "WARN"},
    ]
    lines = [*map(json.dumps, records), "Mar  4 10:20:30 d five", '{"ts": 17410']
    result = read(write(tmp_path, lines))
    assert result["text"] == ["one", "two", "three", "four", "five"]
    assert result["source"] == list("abacd")
    assert result["severity"] == [3, None, 3, 4, None]
    assert result["program"][0] == "cron"
    assert result.times == [T] * 5
    assert list(result.reasons) == [6]


def test_json_lines_that_all_have_the_same_keys(tmp_path):
    lines = [json.dumps({"ts": 1741083630, "host": host, "msg": "é\n"}) for host in "ab"]
    assert fields(read(write(tmp_path, lines))) == [("", "é", T, host, None, None) for host in "ab"]


def test_a_users_pattern_comes_first_and_detection_takes_the_rest(tmp_path):
    pattern = r"(a|b)\|(?P<host>\w+)\|(?P<time>[^|]+)\|(?P<level>\w+)\|(?P<message>.*)"
    lines = ["a|r1|04.03.25 10h20|error|fan (1) failed", "2025-03-04T10:20:00Z r2 fan ok"]
    result = read(write(tmp_path, lines), pattern=pattern, time_format="%d.%m.%y %Hh%M")
    assert fields(result)[0] == (
        *("a|r1|04.03.25 10h20|error|", "fan (1) failed"),
        *("2025-03-04 10:20:00", "r1", 3, None),
    )
    assert result["source"] == ["r1", "r2"]
