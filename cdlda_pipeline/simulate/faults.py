"""The kinds of fault: what each does, second by second, to a device and its neighbours.

A fault is played at one port, from time 0. One that hits a whole device uses the port's device.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from .script import Script
from .topology import Port

# Ranges, in seconds.
_OUTAGE = (120, 1500)
_SESSION_RETRY = (4, 30)
_FLAP = (8, 50)
_RESPAWN = (40, 180)
_HEAT = (300, 1200)
_HEAT_REMINDER = (50, 70)
_SILENCE = (7200, 12_600)
_DETECTION = (0.01, 0.9)


@dataclass(frozen=True)
class Outcome:
    """When the cause was gone, where it may be said to lie, and whether its device was mute."""

    repaired: float
    roots: Sequence[Port]
    names_port: bool = False
    mute: bool = False


def _cable_pulled(script: Script, port: Port) -> Outcome:
    repaired = script.random.uniform(*_OUTAGE)
    _lose_light(script, 0, [port, port.peer])
    _regain_light(script, repaired, [port, port.peer])
    _restore_sessions(script, repaired, [port], "bfd_up")
    return Outcome(repaired, [port, port.peer], names_port=True)


def _link_flapping(script: Script, port: Port) -> Outcome:
    """The session is lost with the first flap, and is damped until the last."""
    ends, time = [port, port.peer], 0.0
    _lose_light(script, time, ends)
    for _ in range(script.random.randint(3, 8)):
        time += script.random.uniform(*_FLAP)
        _regain_light(script, time, ends)
        time += script.random.uniform(*_FLAP)
        _notice(script, time, ends, "light_lost", "link_down")
    time += script.random.uniform(*_FLAP)
    _regain_light(script, time, ends)
    _restore_sessions(script, time, [port], "bfd_up")
    return Outcome(time, ends, names_port=True)


def _silent_loss(script: Script, port: Port) -> Outcome:
    repaired = script.random.uniform(*_OUTAGE)
    _notice(script, 0, [port, port.peer], "session_timed_out")
    _restore_sessions(script, repaired, [port], "bfd_up")
    return Outcome(repaired, [port, port.peer])


def _port_shut(script: Script, port: Port) -> Outcome:
    shut = script.say(0, port, "commit", "port_shut", "session_cut")
    _lose_light(script, shut, [port.peer])
    repaired = script.say(shut + script.random.uniform(*_OUTAGE), port, "commit", "port_opened")
    _notice(script, repaired, [port], "link_up")
    _regain_light(script, repaired, [port.peer])
    _restore_sessions(script, repaired, [port], "bfd_up")
    return Outcome(repaired, [port], names_port=True)


def _sessions_cleared(script: Script, port: Port) -> Outcome:
    time = script.say(0, port, "clear_command")
    for own in port.device.ports:
        time = script.say(time, own, "session_cleared")
        script.say(time, own.peer, "session_cleared_by_peer")
    _restore_sessions(script, time, port.device.ports)
    return Outcome(time, [port])


def _daemon_crash(script: Script, port: Port) -> Outcome:
    ports = port.device.ports
    script.say(0, port, "crash")
    _notice(script, 0, _peers(ports), "session_closed_by_peer")
    repaired = script.say(script.random.uniform(*_RESPAWN), port, "restart")
    _restore_sessions(script, repaired, ports)
    return Outcome(repaired, [port])


def _card_removed(script: Script, port: Port) -> Outcome:
    ports = [own for own in port.device.ports if own.slot == port.slot]
    removed = script.say(0, port, "card_out")
    _notice(script, removed, ports, "link_down", "session_cut")
    _lose_light(script, 0, _peers(ports))
    return Outcome(_start_up(script, port, "card_in", ports), [port])


def _power_loss(script: Script, port: Port) -> Outcome:
    script.say(0, port, "power_lost")
    _lose_light(script, 0, _peers(port.device.ports))
    return Outcome(_start_up(script, port, "boot", port.device.ports), [port], mute=True)


def _overheating(script: Script, port: Port, clears: bool) -> Outcome:
    time, end = script.say(0, port, "hot"), script.random.uniform(*_HEAT)
    while time < end:
        time = script.say(time, port, "still_hot") + script.random.uniform(*_HEAT_REMINDER)
    if clears:
        return Outcome(script.say(time, port, "cool"), [port])
    return Outcome(script.lines[-1].time, [port])


def _silence(script: Script, port: Port) -> Outcome:
    return Outcome(script.random.uniform(*_SILENCE), [port], mute=True)


def _peers(ports: Sequence[Port]) -> list[Port]:
    return [port.peer for port in ports]


def _notice(script: Script, time: float, ports: Sequence[Port], *happenings: str) -> None:
    """Each port notices by itself, so that either end of a link may be the first to log."""
    for port in ports:
        script.say(time + script.random.uniform(*_DETECTION), port, *happenings)


def _lose_light(script: Script, time: float, ports: Sequence[Port]) -> None:
    _notice(script, time, ports, "light_lost", "link_down", "session_cut")


def _regain_light(script: Script, time: float, ports: Sequence[Port]) -> None:
    _notice(script, time, ports, "light_back", "link_up")


def _restore_sessions(script: Script, time: float, ports: Sequence[Port], *then: str) -> None:
    for port in ports:
        retried = time + script.random.uniform(*_SESSION_RETRY)
        _notice(script, retried, [port, port.peer], "session_up", *then)


def _start_up(script: Script, port: Port, happening: str, ports: Sequence[Port]) -> float:
    """After an outage, hardware starts and brings its ports back; returns when it began to."""
    repaired = script.random.uniform(*_OUTAGE)
    running = script.say(repaired, port, happening)
    _notice(script, running, ports, "link_up")
    _regain_light(script, running, _peers(ports))
    _restore_sessions(script, running, ports, "bfd_up")
    return repaired


@dataclass(frozen=True)
class Injection:
    """One way to cause a fault. Those of one `kind` should end up in one family."""

    kind: str
    play: Callable[[Script, Port], Outcome]
    needs_poll: bool = False


INJECTIONS = {
    "cable_pulled": Injection("link_down", _cable_pulled),
    "link_flapping": Injection("link_down", _link_flapping),
    "silent_loss": Injection("silent_loss", _silent_loss),
    "port_shut": Injection("port_shut", _port_shut),
    "sessions_cleared": Injection("sessions_cleared", _sessions_cleared),
    "daemon_crash": Injection("daemon_crash", _daemon_crash),
    "card_removed": Injection("card_removed", _card_removed),
    "power_loss": Injection("power_loss", _power_loss),
    "overheating": Injection("overheating", partial(_overheating, clears=True)),
    "overheating_uncleared": Injection("overheating", partial(_overheating, clears=False)),
    "silence": Injection("silence", _silence, needs_poll=True),
}
