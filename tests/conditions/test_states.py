"""What the words of a template say, in each vendor's wording."""

# ruff: noqa: E501 - a log line is easier to read whole

import pytest

from cdlda_pipeline.conditions.states import read_state

# A wording, and what fills it in when something fails and when that is over.
PAIRS = [
    ("%PKT_INFRA-LINK-3-UPDOWN : Interface <*>, changed state to {}", "Down", "Up"),
    ("%PKT_INFRA-LINK-5-CHANGED : Interface <*>, changed state to {}", "Administratively Down", "Up"),
    ("%PKT_INFRA-FM-3-FAULT_MAJOR : ALARM_MAJOR :OPTICS RX LOS LANE-0 :{} :<*>: <*>", "DECLARE", "CLEAR"),
    ("%PKT_INFRA-FM-2-FAULT_CRITICAL : ALARM_CRITICAL :Fan tray removed :{} :<*>:", "DECLARE", "CLEAR"),
    ("%L2-PLIM_ETHER-2-RX_LF : Interface <*>, {}", "Detected Local Fault", "Local Fault Cleared"),
    ("%ROUTING-BGP-5-ADJCHANGE : neighbor <*> {} (VRF: default) (AS: <*>)", "Down - Admin. shutdown", "Up"),
    ("%L2-BFD-6-SESSION_STATE_{}", "DOWN : BFD session to neighbor <*> on interface <*> has gone down. Reason: Echo function failed", "UP : BFD session to neighbor <*> on interface <*> is up"),
    ("%ROUTING-ISIS-5-ADJCHANGE : Adjacency to <*> (<*>) (L2) {}", "Down, Interface state down", "Up, New adjacency"),
    ("%ROUTING-ISIS-5-ADJCHANGE : Adjacency to <*> (<*>) (L2) {}", "Down, Holdtime expired", "Up, Restarted"),
    ("%L2-BM-6-ACTIVE : <*> is {} as part of <*>", "no longer Active", "Active"),
    ("%L2-BM-6-ACTIVE : <*> is {}", "no longer Active as part of <*> (Link is down)", "Active as part of <*>"),
    ("%LINEPROTO-5-UPDOWN: Line protocol on Interface <*>, changed state to {}", "down", "up"),
    ("%OSPF-5-ADJCHG: Process <*>, Nbr <*> on <*> from {}", "FULL to DOWN, Neighbor Down: Dead timer expired", "LOADING to FULL, Loading Done"),
    ("%DUAL-5-NBRCHANGE: EIGRP-IPv4 <*>: Neighbor <*> (<*>) is {}", "down: holding time expired", "up: new adjacency"),
    ("%EC-5-{} port-channel <*>", "UNBUNDLE: Interface <*> left the", "BUNDLE: Interface <*> joined"),
    ("%PM-4-{}", "ERR_DISABLE: bpduguard error detected on <*>, putting <*> in err-disable state", "ERR_RECOVER: Attempting to recover from bpduguard err-disable state on <*>"),
    ("%TRACK-6-STATE: <*> ip sla <*> reachability {}", "Up -> Down", "Down -> Up"),
    ("%ETHPORT-5-IF_{}", "DOWN_LINK_FAILURE: Interface <*> is down (Link failure)", "UP: Interface <*> is up in mode trunk"),
    ("%ETHPORT-5-IF_{}", "DOWN_ADMIN_DOWN: Interface <*> is down (Administratively down)", "ADMIN_UP: Interface <*> is admin up ."),
    ("%ETH_PORT_CHANNEL-5-PORT_{}", "DOWN: <*>: <*> is down", "UP: <*>: <*> is up"),
    ("mib2d[<*>]: SNMP_TRAP_LINK_{}, ifName <*>", "DOWN: ifIndex <*>, ifAdminStatus up(<*>), ifOperStatus down(<*>)", "UP: ifIndex <*>, ifAdminStatus up(<*>), ifOperStatus up(<*>)"),
    ("rpd[<*>]: RPD_BGP_NEIGHBOR_STATE_CHANGED: BGP peer <*> (External AS <*>) changed state from {}", "Established to Idle (event RecvNotify)", "OpenConfirm to Established (event RecvKeepAlive)"),
    ("rpd[<*>]: RPD_ISIS_ADJ{}", "DOWN: IS-IS lost L2 adjacency to <*> on <*>, reason: Aged out", "UP: IS-IS new L2 adjacency to <*> on <*>"),
    ("rpd[<*>]: RPD_OSPF_NBR{}", "DOWN: OSPF neighbor <*> (realm ospf-v2 <*> area <*>) state changed from Full to Down due to KillNbr", "UP: OSPF neighbor <*> (realm ospf-v2 <*> area <*>) state changed from Loading to Full due to LoadDone"),
    ("bfdd[<*>]: BFDD_TRAP_SHOP_STATE_{}, interface: <*>, peer addr: <*>", "DOWN: local discriminator: <*>, new state: down", "UP: local discriminator: <*>, new state: up"),
    ("alarmd[<*>]: Alarm {}: PS color=RED, class=CHASSIS, reason=PEM <*> Not OK", "set", "cleared"),
    ("%%01IFNET/4/LINK_STATE(l)[<*>]:The line protocol IP on the interface <*> has entered the {} state.", "DOWN", "UP"),
    ("%%01IFNET/2/linkDown_{}", "active(l):CID=<*>-alarmID=<*>;The interface status changes. (ifName=<*>, AdminStatus=UP, OperStatus=DOWN, Reason=Interface physical link is down)", "clear(l):CID=<*>-alarmID=<*>-clearType=service_resume;The interface status changes. (ifName=<*>, AdminStatus=UP, OperStatus=UP, Reason=Interface physical link is up)"),
    ("%%01BGP/3/STATE_CHG_UPDOWN(l):The status of the peer <*> changed from {}. (InstanceName=Public)", "ESTABLISHED to IDLE", "OPENCONFIRM to ESTABLISHED"),
    ("%%01OSPF/3/NBR_CHANGE_E(l):Neighbor changes event: neighbor status changed. (NeighborAddress=<*>, NeighborPreviousState={})", "Full, NeighborCurrentState=Down", "Loading, NeighborCurrentState=Full"),
    ("Bgp: %BGP-5-ADJCHANGE: peer <*> (VRF default AS <*>) old state {}", "Established event Stop new state Idle", "OpenConfirm event RecvKeepAlive new state Established"),
    ("Lag: %LAG-5-MEMBER_{}", "REMOVED: Interface <*> has left <*> due to: partner not in sync", "ADDED: Interface <*> has joined <*>"),
    ("Bfd: %BFD-5-STATE_CHANGE: peer (vrf:default, ip:<*>, intf:<*>) changed state from {}", "Up to Down diag DetectionTimeExpired", "Init to Up diag None"),
    ("kernel: e1000e: <*> NIC Link is {}", "Down", "Up <*> Mbps Full Duplex, Flow Control: None"),
    ("kernel: <*>: link status definitely {}", "down for interface <*>, disabling it", "up for interface <*>, <*> Mbps full duplex"),
    ("systemd-networkd[<*>]: <*>: {} carrier", "Lost", "Gained"),
    ("kernel: nfs: server <*> {}", "not responding, still trying", "OK"),
    ("kernel: <*>: Core temperature{}", " above threshold, cpu clock throttled", "/speed normal"),
    ("kubelet[<*>]: Node <*> status is now: {}", "NodeNotReady", "NodeReady"),
    ("haproxy[<*>]: Server <*> is {}", "DOWN, reason: Layer4 timeout", "UP, reason: Layer4 check passed"),
    ("loss of signal on <*>{}", "", " cleared"),
    ("peer <*> is {}unreachable", "", "no longer "),
]  # fmt: skip


@pytest.mark.parametrize(("wording", "failure", "recovery"), PAIRS)
def test_a_failure_and_its_recovery(wording, failure, recovery):
    assert read_state(wording.format(failure)).troubled
    assert read_state(wording.format(recovery)).state == "good"


@pytest.mark.parametrize(
    "text",
    [
        "disk is full",
        "file system <*> is full",
        "nf_conntrack: table full, dropping packet",
        "not ready",
        "link is not up",
        "interface <*> failed to come up",
        "tunnel <*> could not be established",
        "backend isn't available",
        "peer is no longer reachable",
        "unable to bring up <*>",
        "Established to Idle",
        "state changed to Idle from Established",
        "Full -> Init",
        "alarm was not cleared",
        "link down, was up for <*>",
        "session set up failed",
    ],
)
def test_these_are_no_recoveries(text):
    assert read_state(text).troubled


@pytest.mark.parametrize(
    "text",
    [
        "neighbor <*> went from Idle to Connect",
        "Nbr <*> from EXSTART to EXCHANGE",
        "Accepted publickey for <*> from <*> port <*>",
        "Schnittstelle <*> ausgefallen",
        "backup finished without errors",
        "Active sessions: <*>",
    ],
)
def test_these_tell_no_state(text):
    assert read_state(text).state == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kernel: bgpd[<*>]: segfault at <*> ip <*>", "crash"),
        ("%SYS-5-RESTART: System restarted --", "boot"),
        ("%OIR-6-REMCARD: Card removed from slot <*>, interfaces disabled", "removal"),
        ("neighbor <*> Down - User clear requested", "reset"),
        ("%LINK-5-CHANGED: Interface <*>, changed state to administratively down", "change"),
        ("mgd[<*>]: UI_COMMIT: User <*> requested 'commit' operation", "change"),
        ("neighbor <*> Down - BGP Notification received, administrative shutdown", ""),
        ("Interface <*>, changed state to down", ""),
    ],
)
def test_causes(text, cause):
    assert read_state(text).cause == cause
