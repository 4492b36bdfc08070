"""Check Point's Log Exporter."""

from .entries import Keys, Sample

FORMATS = (
    Keys(
        name="Check Point",
        marks="time product|loguid origin|ifdir|loguid|action",
        fields={"timestamp": "time", "source": "hostname", "sender": "origin orig"},
        samples=(
            Sample(
                "time=1741083630|hostname=r1|product=Firewall|action=Drop|origin=192.0.2.7",
                "product=Firewall|action=Drop|origin=192.0.2.7",
            ),
            Sample('action="Drop"; origin="r1"; product="VPN-1"; time="1741083630"', "action=…"),
        ),
    ),
)
