"""Palo Alto's PAN-OS, whose logs are CSV without a header."""

from .entries import Positions, Sample

_ALL = {"timestamp": "{6}", "received": "{1}", "sender": "{2}"}
_FLOW = "{30} {14} {29} from {7} to {8} port {25} rule {11}"
_START = "1,2025/03/04 10:20:31,0011,{},2561,2025/03/04 10:20:30"
_SYSTEM = _START.format("SYSTEM,port") + ',,link-change,ae1,0,0,general,high,"Port ae1: Down"'
_TRAFFIC = _START.format("TRAFFIC,drop") + ",192.0.2.7,192.0.2.9,,,last,,,ssl" + "," * 11
_READ = "SYSTEM port link-change: Port ae1: Down"

FORMATS = (
    Positions(
        name="Palo Alto",
        cue=r"0*,0",
        type_at=3,
        types={
            "SYSTEM": _ALL
            | {"text": "{3} {4} {8}: {14}", "severity": "{13}", "object": "{9}", "source": "{22}"},
            "TRAFFIC": _ALL | {"text": f"{{3}} {{4}}: {_FLOW} {{46}}", "source": "{52}"},
            "THREAT": _ALL
            | {"text": f"{{3}} {{4}} {{32}}: {_FLOW} {{31}}", "severity": "{34}", "source": "{59}"},
            # Two more columns, before and after the change, are optional.
            "CONFIG": _ALL
            | {"text": "{3} {9} {13} {12} by {10} from {7}", "source": "{21}", "source2": "{23}"},
            "GLOBALPROTECT": _ALL | {"text": "{3} {8} {28}: {9} {12} {26} {27}"},
            "": _ALL | {"text": "{3} {4}: {7} {8} {9} {10} {11} {12} {13} {14} {15} {16}"},
        },
        rewrites={"source": (("", r"^\d+$", ""),)},
        samples=(
            Sample(f"{_SYSTEM},7,0x0,0,0,0,0,,r1", _READ, 3, object="ae1"),
            Sample(f"<14>Mar  4 10:20:30 r1 {_SYSTEM}", _READ, 3, object="ae1"),
            Sample(
                f"<14>1 2025-03-04T10:20:30Z r1 - - - - {_TRAFFIC}443,0,0,0x0,tcp,deny",
                "TRAFFIC drop: deny ssl tcp from 192.0.2.7 to 192.0.2.9 port 443 rule last",
                6,
            ),
            Sample(
                _START.format("CONFIG,0")
                + ",192.0.2.7,,commit,ops,Web,Submitted,,7,0x0,0,0,0,0,,r1",
                "CONFIG commit Submitted by ops from 192.0.2.7",
            ),
        ),
    ),
)
