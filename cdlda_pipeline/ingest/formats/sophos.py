"""Sophos's firewalls."""

from .entries import Header, Keys, Sample

FORMATS = (
    Header(
        name="Sophos UTM",
        samples=(Sample("<30>2025:03:04-10:20:30 r1 pluto[7]: gone", "pluto[7]: gone", 6),),
    ),
    Keys(
        name="Sophos Firewall (XG)",
        marks="log_component|log_type device_name|device_id|device_serial_id",
        fields={
            "timestamp": "timestamp time",
            "date": "date",
            "zone": "timezone",
            "source": "device_name",
            "sender": "device_id device_serial_id",
            "text": "message",
            "severity": "priority severity",
        },
        rewrites={"source": (("SFW", "^SFW$", ""),)},  # the product, where no name is set
        samples=(
            Sample(
                'date=2025-03-04 time=11:20:30 timezone="CET" device_name="r1" log_type="Event" '
                'priority=Warning message="Port7 is down"',
                'Port7 is down log_type="Event"',
                4,
            ),
            Sample(
                'Mar  4 13:20:31 192.0.2.7 device="SFW" date=2025-03-04 time=13:20:30 '
                'timezone="+03" device_name="r1" log_type="Firewall" status="Deny"',
                'device="SFW" log_type="Firewall" status="Deny"',
            ),
            Sample(
                'device_name="r1" timestamp="2025-03-04T11:20:30+0100" log_type="Event" '
                'severity="Notice" message="up"',
                'up log_type="Event"',
                5,
            ),
        ),
    ),
)
