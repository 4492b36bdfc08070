"""What simulated devices say. `{ip}`, `{port}`, `{n}` and `{hex}` stand for variables."""

from dataclasses import dataclass
from itertools import product


@dataclass(frozen=True)
class Phrase:
    """A syslog mnemonic with its text or, if there is no text, an alarm."""

    name: str
    text: str = ""

    @property
    def template(self) -> str:
        """The message with its variables left open."""
        return f"%{self.name}: {self.text}" if self.text else self.name

    @property
    def severity(self) -> int:
        """The digit in the mnemonic; alarms have none."""
        return int(self.name.split("-")[1]) if self.text else -1


CHATTER = (
    Phrase("SEC-6-IPACCESSLOGP", "list edge-in permitted tcp {ip}({n}) -> {ip}({n}), {n} packets"),
    Phrase("SSH-5-SESSION", "Session request from {ip} on tty {n} accepted"),
    Phrase("DHCPD-6-LEASE", "Leased {ip} to client {hex} for {n} seconds"),
    Phrase("SNMP-3-AUTHFAIL", "Authentication failure for SNMP request from host {ip}"),
    Phrase("NTP-5-PEERSYNC", "Clock synchronized to {ip}, offset {n} us"),
    Phrase("DOT1X-5-SUCCESS", "Client {hex} authorized on Interface {port}"),
    Phrase("QOS-4-POLICER", "Policer on {port} marked {n} packets in class {n}"),
    Phrase("ARP-4-MOVED", "Address {ip} moved to {hex} on {port}"),
    Phrase("CDP-4-DUPLEX", "Duplex mismatch discovered on {port} with {ip}"),
    Phrase("SYS-6-LOGOUT", "Session {n} from {ip} has ended"),
    Phrase("UTILIZATION_HIGH"),
    Phrase("LICENCE_NEAR_LIMIT"),
)
FAULTS = (
    (
        Phrase("LINK-3-UPDOWN", "Interface {port}, changed state to down"),
        Phrase("OSPF-5-ADJCHG", "Process {n}, Nbr {ip} on {port} from FULL to DOWN"),
        Phrase("LOSS_OF_SIGNAL"),
    ),
    (
        Phrase("BGP-3-NOTIFICATION", "sent to neighbor {ip} hold time expired after {n} s"),
        Phrase("BGP-5-ADJCHANGE", "neighbor {ip} Down, peer closed the session"),
        Phrase("FIB-4-WITHDRAWN", "{n} prefixes withdrawn with next hop {ip}"),
    ),
    (
        Phrase("ENVMON-2-OVERTEMP", "Sensor {n} on slot {n} exceeded its critical threshold"),
        Phrase("ENVMON-3-FAN", "Fan {n} failed at {n} rpm"),
        Phrase("ROOM_TEMPERATURE_HIGH"),
    ),
    (
        Phrase("SPANTREE-2-LOOPGUARD", "Loop guard blocking port {port} on VLAN {n}"),
        Phrase("MAC-4-FLAP", "Host {hex} is flapping between port {port} and port {port}"),
        Phrase("STORM-3-FILTERED", "Broadcast storm on {port}, {n} packets dropped"),
    ),
    (
        Phrase("SYS-2-MALLOCFAIL", "Allocation of {n} bytes failed from {hex}"),
        Phrase("SYS-3-CPUHOG", "Task ran for {n} ms, more than {n} ms allowed"),
        Phrase("MEMORY_LOW"),
    ),
    (
        Phrase("RADIUS-4-DEAD", "Server {ip} is not responding after {n} tries"),
        Phrase("AAA-3-TIMEOUT", "Request {hex} from {ip} timed out"),
        Phrase("AUTH_SERVICE_UNAVAILABLE"),
    ),
)
POLL = (Phrase("SNMP-5-WALK", "Manager {ip} read {n} objects"),)
BACKUP = (
    Phrase("ARCHIVE-5-SAVED", "Configuration of {n} bytes copied to {ip}"),
    Phrase("ARCHIVE-4-SLOW", "Transfer {hex} to {ip} took {n} ms"),
)

_FACILITIES = (
    "BFD EIGRP HSRP IGMP IPSEC ISIS LACP LDP LLDP MPLS NAT PIM POE PTP RSVP VRRP VXLAN WRED"
)
_CONDITIONS = (
    ("3-TIMEOUT", "Timer for peer {ip} on {port} expired after {n} ms"),
    ("4-LIMIT", "Table {n} holds {n} entries, over its limit of {n}"),
    ("5-CHANGE", "Session {hex} with {ip} moved to instance {n} on {port}"),
    ("3-BADPKT", "Malformed packet of {n} bytes from {ip} on {port} was discarded"),
    ("5-ELECTED", "Router {ip} won the election on {port} with priority {n}"),
    ("4-RETRY", "Request {hex} to {ip} is sent again, attempt {n} of {n}"),
    ("2-NORESOURCE", "Cannot program entry {hex} for {ip} in bank {n}"),
    ("6-STATS", "Counters on {port}: {n} sent, {n} received, {n} queued"),
    ("5-LEARNED", "Neighbor {ip} learned on {port} with holdtime {n}"),
    ("4-MISMATCH", "Parameter {n} from {ip} differs from the local value {n}"),
    ("5-REKEY", "Key {hex} for {ip} is replaced after {n} seconds"),
    ("3-QUEUE", "Queue {n} of {port} overflowed by {n} buffers"),
)
# Enough different templates for the largest networks.
FILLER = tuple(
    Phrase(f"{facility}-{condition}", text)
    for (condition, text), facility in product(_CONDITIONS, _FACILITIES.split())
)
