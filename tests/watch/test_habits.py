"""A login that is rare on its router and a habit of the network is no news to anyone."""

import numpy as np

from cdlda_pipeline.store import Home
from cdlda_pipeline.watch.journal import Journal
from cdlda_pipeline.watch.watcher import Watcher
from tests.networks import at
from tests.pipeline.homes import incidents, refit

LEARNED, END = 1440, 1640  # in minutes
LOGIN = [
    "sshd: Accepted publickey for operator",
    "login: Terminal granted to operator",
    "audit: Privileges noted for operator",
    "shell: Profile read for operator",
    "tacplus: Accounting record sent",
    "motd: Banner shown",
]
STRANGE = [f"{name}: Table copied by hand" for name in ("rib", "fib", "arp", "nat", "acl", "qos")]


def burst(minute, source, texts, times):
    return [(minute + n / 100, 29, source, text) for n in range(times) for text in texts]


def usual():
    """Thirteen routers. The first ten see a login now and then."""
    random = np.random.default_rng(0)
    leases = random.uniform(0, END, 3 * END)
    rows = [(minute, 30, f"r{random.integers(13)}", "dhcpd: Lease given") for minute in leases]
    for number, minute in enumerate(np.sort(random.uniform(0, LEARNED, 44))):
        rows += burst(minute, f"r{number % 10}", LOGIN, 1)
    return rows


def write(log, rows):
    with log.open("a") as file:
        for minute, priority, source, text in sorted(rows):
            file.write(f"<{priority}>{at(minute):%Y-%m-%dT%H:%M:%SZ} {source} {text}\n")


def test_the_watcher_tells_what_a_run_finds(tmp_path):
    harmless = burst(1460, "r3", LOGIN, 4) + burst(1490, "r10", LOGIN, 1)
    harmless += burst(1520, "r11", LOGIN, 2)
    news = burst(1550, "r5", STRANGE, 4) + burst(1580, "r12", LOGIN, 40)
    rows, home, log, told = usual() + harmless + news, Home(tmp_path / "home"), tmp_path / "log", []
    write(log, [row for row in rows if row[0] < LEARNED])
    refit(home, log)
    now = at(LEARNED).timestamp()
    watcher = Watcher(home, Journal(home), ["hook"], told.extend, lambda: now)
    watcher.step()
    write(log, [row for row in rows if row[0] >= LEARNED])
    now = at(END).timestamp()
    watcher.step()
    now += 11
    watcher.step()
    refit(home, log)
    assert list(incidents(home)["root_source"]) == ["r5", "r12"]
    assert {each.root_source for each in told} == {"r5", "r12"}
