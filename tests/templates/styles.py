"""Made-up print statements in the styles of several kinds of system, and values to fill them."""

import random
import re

_NAMES = "alice oracle guest postgres nagios jenkins tomcat ubuntu pi support zhang mysql git uucp"
NAMES = _NAMES.split()
VALUES = {
    "n": ["0", "7", "-1", "4096", "1514038440000"],
    "hex": ["0x0", "0xfffffffe", "9f4ef63", "deadbeef", "00ff"],
    "ip": ["10.1.2.3", "192.0.2.77", "2001:db8::a", "fe80::c:d"],
    "host": ["10.1.2.3", "node-17", "mail.example.org", "a-1.dsl.example.net"],
    "peer": ["core-east", "core-west", "pe1.lon"],
    "mac": ["aa:bb:cc:dd:ee:ff", "00:1b:44:11:3a:b7", "aabb.ccdd.eeff"],
    "name": [*NAMES, "test1", "1234"],
    "admin": ["anna", "netops"],
    "port": ["Gi0/1", "xe-0/0/1.0", "Port-channel12", "Ethernet1/1"],
    "vrf": ["default", "blue", "CUST_A"],
    "path": ["/tmp", "/var/lib/app/data 2/x.db", "./run", "hdfs://nn:9000/a/b"],
    "file": [r"C:\Apps\core.dll", r"\\share\dir\a.cab"],
    "class": ["org.demo.job.JobKind", "org.demo.task.TaskKind", "org.demo.Speculator$Kind"],
    "app": ["com.demo.mail/.ui.Inbox", "org.chat.app/org.chat.MainView", "com.demo.maps/.Map"],
    "tag": ['"Audio Mix"', '"*alarm*"', '"RADIO_ACK"'],
    "package": ["android", "com.demo.phone", "org.chat.app"],
    "owner": ["null", "Owner{1001}"],
    "size": ["0 B", "512 bytes", "1.5 MB"],
    "date": ["Mon Mar  3 10:00:00 UTC 2025", "Sat Dec 13 01:02:03 CET 2025"],
    "list": ["1", "1 2 3", "3500 **** 3400"],
}
STYLES = {
    "login": """
        sshd[{n}]: Wrong password for {name} from {ip} port {n} ssh2
        sshd[{n}]: Wrong password for invalid user {name} from {ip} port {n} ssh2
        sshd[{n}]: Wrong key for invalid user {name} from {ip} port {n} ssh2
        sshd[{n}]: Unknown user {name} from {ip}
        sshd[{n}]: auth failure; logname= uid={n} tty=ssh ruser= rhost={host}
        sshd[{n}]: auth failure; logname= uid={n} tty=ssh ruser= rhost={host}  user={name}
        sshd[{n}]: Peer {ip} hung up: {n}: Goodbye [preauth]
        sshd[{n}]: Peer {ip} hung up: {n}: Client has quit [preauth]
        sshd[{n}]: reverse lookup of {host} [{ip}] failed
    """,
    "java": """
        Binding class {class} to handler {class}
        try_{n}_m_{n} Attempt Transitioned from NEW to QUEUED
        try_{n}_m_{n} Attempt Transitioned from QUEUED to PLACED
        Handling the event Kind: JOB_SETUP
        Handling the event Kind: JOB_COMMIT
        Handling the event Kind: TASK_ABORT
        Handling the event Kind: TASK_LAUNCH
        Stored part_{n} in memory (size {size}, free {size})
        Closed socket of client /{ip}:{n} with session {hex}
        Closed socket of client /{ip}:{n} (no session)
        Snapshot {hex} goes to {path}
    """,
    "cluster": """
        boot (order {n})
        halt (order {n})
        wait (order {n})
        probe (order {n})
        rejoin (order {n})
        normal
        critical
        Fan speeds ( {list} )
        Link ok
        Link error
        poller() got no answer from [Rack_A{n}] at {date}
        DHCPOFFER on {ip} to {mac} via {port}
        DHCPACK on {ip} to {mac} via {port}
    """,
    "desktop": """
        Loaded stack v6.1.{n} with core: {file}
        Session: {n}_{n} begun by client Updater.
        Cannot read the element [HRESULT = {hex} - E_BAD_ITEM]
        Cannot read the attribute [HRESULT = {hex} - E_BAD_ITEM]
        radio: {n}: IPV4 Addr: {ip}
        radio: {n}: IPV6 Addr: {ip}
        Card43xx::powerChange: System Sleep
        Card43xx::powerChange: System Wake
        take lock={n}, flags={hex}, tag={tag}, name={package}, ws={owner}, uid={n}
        Hiding Token<{hex} Record<{hex} u0 {app} t{n}>> for now
        setLights(true)
        setLights(false)
    """,
    "router": """
        %SYS-5-CONFIG_I: Configured from console by {admin} on vty{n} ({ip})
        %LINK-3-UPDOWN: Interface {port}, changed state to up
        %LINK-3-UPDOWN: Interface {port}, changed state to down
        %BGP-5-ADJCHANGE: neighbor {ip} vpn vrf {vrf} Up
        %BGP-5-ADJCHANGE: neighbor {ip} vpn vrf {vrf} Down Peer closed the session
        %BGP-5-ADJCHANGE: neighbor {ip} vpn vrf {vrf} Down Interface flap
        %OSPF-5-ADJCHG: Nbr {ip} on {port} from EXSTART to EXCHANGE
        %OSPF-5-ADJCHG: Nbr {ip} on {port} from EXCHANGE to LOADING
        %SW_MATM-4-MACFLAP_NOTIF: Host {mac} in vlan {n} flaps between {port} and {port}
        %ASA-6-302014: Teardown TCP connection {n} for outside:{ip}/{n} duration 0:00:{n}
        rpd[{n}]: RPD_ISIS_ADJDOWN: lost adjacency to {peer} on {port}, reason: Aged Out
        mgd[{n}]: UI_COMMIT: User '{admin}' asked for a commit
        %%01IFNET/4/LINK_STATE(l)[{n}]:The protocol on {port} has entered the UP state.
        Base SVCMGR-MINOR-sapStatusChanged-2203 [SAP]: SAP {port} in service {name} (customer {n})
    """,
}


def write_log(style, seed, lines=600):
    """The statement that printed each line, and the lines."""
    draw = random.Random(seed)
    statements = draw.choices([s.strip() for s in STYLES[style].strip().splitlines()], k=lines)
    fill = lambda field: draw.choice(VALUES[field[1]])  # noqa: E731
    return statements, [re.sub(r"\{(\w+)\}", fill, statement) for statement in statements]
