"""The manual's set-up for real: rsyslog writes, logrotate rotates, Alertmanager tells."""

import os
import re
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from tests.pipeline.servers import CDLDA, free_port, is_listening, running, wait_for
from tests.watch.receivers import receiving
from tests.watch.site import learned_site

pytestmark = pytest.mark.live
MANUAL = (Path(__file__).parents[2] / "docs" / "watch.md").read_text()
ALERTMANAGER = """
route: {{receiver: test, group_by: [incident_id], group_wait: 0s, group_interval: 1s}}
receivers: [{{name: test, webhook_configs: [{{url: "{url}", send_resolved: true}}]}}]
"""
LOGROTATE = """{log} {{
    rotate 3
    compress
    delaycompress
    postrotate
        kill -HUP {pid}
    endscript
}}
"""


def rsyslog_lines(port, log):
    """Those of the manual. The test's senders have sound clocks, and replay a past day."""
    lines = re.search(r"```text\n(module\(load.*?)```", MANUAL, re.DOTALL)[1]
    lines = lines.replace('port="514"', f'port="{port}" address="127.0.0.1"')
    lines = lines.replace("%timegenerated", "%timereported")
    return lines.replace("/var/log/network/network.log", str(log))


def test_each_fault_is_one_alert_that_fired_and_resolved(tmp_path):
    site, syslog_port, port = learned_site(tmp_path), free_port(), free_port()
    address, faults = f"http://127.0.0.1:{port}", list(site.faults[:3].itertuples())
    (tmp_path / "rsyslog.conf").write_text(rsyslog_lines(syslog_port, site.log))
    with ExitStack() as stack:
        pager = stack.enter_context(receiving())
        (tmp_path / "alertmanager.yml").write_text(ALERTMANAGER.format(url=pager.url))

        def start(name, *words, **options):
            return stack.enter_context(running(words, tmp_path / f"{name}.out", **options))

        def start_alertmanager():
            process = start(
                "alertmanager",
                "prometheus-alertmanager",
                f"--config.file={tmp_path / 'alertmanager.yml'}",
                f"--storage.path={tmp_path / 'alerts'}",
                f"--web.listen-address=127.0.0.1:{port}",
                "--cluster.listen-address=",
            )
            until(lambda: is_listening(port))
            return process

        def start_watcher(name):
            environment = os.environ | {"CDLDA_NOTIFY_ALERTMANAGER": address}
            process = start(name, *CDLDA, "watch", "--home", site.home.path, env=environment)
            until(lambda: "Watching" in (tmp_path / f"{name}.out").read_text())
            return process

        def send(first, end):
            with socket.create_connection(("127.0.0.1", syslog_port)) as connection:
                connection.sendall("".join(site.between(first, end)).encode())
            return end

        def paged(status):
            alerts = (alert for body in pager.bodies for alert in body["alerts"])
            return {a["labels"].get("incident_id"): a for a in alerts if a["status"] == status}

        def firing():
            return requests.get(f"{address}/api/v2/alerts", timeout=30).json()

        configuration, pid_file = tmp_path / "rsyslog.conf", tmp_path / "rsyslog.pid"
        rsyslog = start("rsyslog", "/usr/sbin/rsyslogd", "-n", "-f", configuration, "-i", pid_file)
        alertmanager, watcher = start_alertmanager(), start_watcher("first")
        until(lambda: is_listening(syslog_port))

        # The file is rotated while the first fault is on.
        sent = send(0, faults[0].repaired - 5)
        until(lambda: len(paged("firing")) == 1)
        rotation = tmp_path / "logrotate.conf"
        rotation.write_text(LOGROTATE.format(log=site.log, pid=rsyslog.pid))
        rotation.chmod(0o644)
        rotate = ["/usr/sbin/logrotate", "--force", "--state", tmp_path / "state", rotation]
        subprocess.run(rotate, check=True)

        # The watcher is killed in the second, and misses its end and the start of the third.
        sent = send(sent, faults[1].repaired - 5)
        until(lambda: len(paged("firing")) == 2)
        watcher.kill()
        watcher.wait()
        sent = send(sent, faults[2].repaired - 5)
        watcher = start_watcher("second")
        until(lambda: len(paged("firing")) == 3 and len(paged("resolved")) == 2)

        # Alertmanager is killed in the third, and forgets it.
        alertmanager.kill()
        alertmanager.wait()
        start_alertmanager()
        assert len(until(firing)) == 1
        send(sent, faults[2].last + 600)
        until(lambda: len(paged("resolved")) == 3 and not firing())

        watcher.terminate()
        assert watcher.wait(30) == 0

    assert site.log.with_suffix(".log.1").exists() and site.log.stat().st_size
    assert list(paged("firing")) == sorted(paged("resolved"), key=int)
    for fault, alert in zip(faults, paged("firing").values(), strict=True):
        assert alert["annotations"]["root_source"] in fault.roots
    assert len({a["fingerprint"] for body in pager.bodies for a in body["alerts"]}) == 3
    told = (tmp_path / "first.out").read_text() + (tmp_path / "second.out").read_text()
    assert (told.count(" opened: "), told.count(" cleared: ")) == (3, 3)


def until(condition):
    return wait_for(condition, 240, 0.2)
