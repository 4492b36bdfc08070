"""Vendors whose lines have a syslog header and nothing else of their own."""

from .entries import Header, Sample

_JUNOS = "mib2d[91]: SNMP_TRAP_LINK_DOWN: ifName ge-0/0/7"
_ARISTA = "Lag: %LAG-5-MEMBER_REMOVED: Interface Ethernet7 has left Port-Channel1"
_HUAWEI = "%%01IFNET/4/LINK_STATE(l)[71]:The line protocol is down."
_H3C = "IFNET/3/PHY_UPDOWN: GigabitEthernet1/0/7 is down."
_FORTINET = 'tz="+0000" level="warning" msg="port7 is down"'

FORMATS = (
    Header(name="Junos", samples=(Sample(f"Mar  4 10:20:30.250 2025  re0-r1 {_JUNOS}", _JUNOS),)),
    Header(name="Arista", samples=(Sample(f"Mar  4 10:20:30 r1 {_ARISTA}", _ARISTA, 5),)),
    Header(
        name="Huawei", samples=(Sample(f"Mar  4 2025 10:20:30+00:00 r1 {_HUAWEI}", _HUAWEI, 4),)
    ),
    Header(name="H3C", samples=(Sample(f"%Mar  4 10:20:30:250 2025 r1 {_H3C}", _H3C, 3),)),
    Header(
        name="Fortinet",
        samples=(Sample(f'date=2025-03-04 time=10:20:30 devname="r1" {_FORTINET}', _FORTINET, 4),),
    ),
)
