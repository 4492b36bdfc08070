"""A network's devices and links: a ring of core routers, and edge routers that hang on two."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Address
from random import Random

from .catalogue import Vendor

_CITIES = ("ams", "ber", "cph", "dub", "fra", "hel", "lis", "mad", "osl", "par", "rom", "vie")
_ROUTERS_PER_SITE = 4
_CARDS = 2
_PORTS_PER_CARD = 8
_FIRST_ADDRESS = IPv4Address("10.0.0.0")
_FIRST_AS = 64512


@dataclass(eq=False)
class Device:
    """A router. One that is `polled` logs a line every minute, so that its silence shows."""

    name: str
    vendor: Vendor
    asn: int
    pid: int  # the first digits of its daemons' process ids
    polled: bool
    ports: list["Port"] = field(default_factory=list, repr=False)


@dataclass(eq=False)
class Port:
    """One end of a link, which carries a BGP session with BFD."""

    device: Device
    slot: int
    index: int
    address: str
    peer: "Port" = field(init=False, repr=False)

    def spelled(self, spelling: str = "port") -> str:
        """Its name in one of its vendor's spellings."""
        return self.device.vendor.spelling[spelling].format(slot=self.slot, index=self.index)


def build_topology(routers: int, vendors: Sequence[Vendor], random: Random) -> list[Device]:
    """The devices, wired. Vendors take turns, and about every third device is polled."""
    sites = max(2, -(-routers // _ROUTERS_PER_SITE))
    devices = []
    for number in range(routers):
        rank, site = divmod(number, sites)
        city = f"{_CITIES[site % len(_CITIES)]}{site // len(_CITIES) + 1}"
        name = f"{city}-edge{rank}" if rank else f"{city}-core"
        vendor = vendors[number % len(vendors)]
        polled = number % 3 == 0 and bool(vendor.happenings["poll"])
        devices.append(Device(name, vendor, _FIRST_AS + number, random.randint(100, 999), polled))
    ring = {tuple(sorted((site, (site + 1) % sites))) for site in range(sites)}
    uplinks = [((edge + step) % sites, edge) for edge in range(sites, routers) for step in (0, 1)]
    for link, (near, far) in enumerate([*sorted(ring), *uplinks]):
        one = _add_port(devices[near], _FIRST_ADDRESS + 4 * link + 1, random)
        other = _add_port(devices[far], _FIRST_ADDRESS + 4 * link + 2, random)
        one.peer, other.peer = other, one
    return devices


def _add_port(device: Device, address: IPv4Address, random: Random) -> Port:
    slot = len(device.ports) % _CARDS
    taken = {port.index for port in device.ports if port.slot == slot}
    index = random.choice([index for index in range(_PORTS_PER_CARD) if index not in taken])
    device.ports.append(Port(device, slot, index, str(address)))
    return device.ports[-1]
