"""`cdlda ui` with its daemon really running, and a browser."""

import os
import shutil
import sys
import urllib.request
from pathlib import Path

import dagster as dg
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from cdlda_assets.instance import open_instance
from cdlda_assets.partitions import is_busy
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.tables import read_table
from tests.pipeline.command import cdlda
from tests.pipeline.homes import fault, incidents, write_days, write_log
from tests.pipeline.servers import CDLDA, free_port, is_listening, running, wait_for

pytestmark = pytest.mark.slow

MONTH = list(pd.date_range("2024-03-01", periods=30).strftime("%F"))


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A home that holds the last of thirty days, under `cdlda ui`."""
    folder, port = tmp_path_factory.mktemp("served"), free_port()
    home, logs = Home(folder / "home"), write_days(folder / "logs", MONTH)
    cdlda("run", logs, "--from", MONTH[-1], "--home", home.path)
    with (
        running([*CDLDA, "ui", "--home", home.path, "--port", port], folder / "ui.log"),
        open_instance(home) as instance,
    ):
        wait_for(lambda: is_listening(port))
        yield home, logs, instance, f"http://127.0.0.1:{port}"


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or playwright.chromium.executable_path
        if not os.path.exists(program):
            pytest.skip("there is no Chromium; install it, or run `playwright install chromium`")
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.abort())
        page.set_default_timeout(180_000)
        yield page


def test_a_backfill_of_thirty_days_from_the_browser(served, page):
    home, _, instance, address = served
    page.goto(f"{address}/asset-groups")
    page.get_by_role("button", name="Materialize all").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_text("All", exact=True).click()
    dialog.get_by_text("30 partitions").first.wait_for()
    dialog.get_by_role("button", name="Launch backfill").click()
    wait_for(instance.get_backfills)
    page.close()

    [backfill] = wait_for(lambda: [b for b in instance.get_backfills() if b.backfill_end_timestamp])
    assert backfill.status.name == "COMPLETED_SUCCESS"
    runs = instance.get_runs(dg.RunsFilter(tags={"dagster/backfill": backfill.backfill_id}))
    assert len(runs) <= 3, "a range is one run, not one for each day"
    checks = [
        entry.dagster_event.event_specific_data
        for run in runs
        for entry in instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_CHECK_EVALUATION)
    ]
    assert {"schema", "signatures_sum_to_one"} <= {check.check_name for check in checks}
    assert all(check.passed for check in checks)
    assert len(read_table(home, "daily_volumes")) == 30
    assert len(incidents(home)) == 3


def test_a_dropped_file_of_an_older_day_leads_to_new_occurrences(served, tmp_path):
    home, logs, instance, _ = served
    write_log(tmp_path / "late.log", fault("memory", "2024-02-29 23:00")).rename(logs / "late.log")
    wait_for(lambda: "edge3" in set(incidents(home)["top_source"]))
    wait_for(lambda: not is_busy(instance))
    request, reading = instance.get_runs(dg.RunsFilter(tags={"dagster/sensor_name": "new_logs"}))
    assert (reading.job_name, request.job_name) == ("read_files", "everything")
    assert request.is_success
    ends = {request.tags[f"dagster/asset_partition_range_{end}"] for end in ("start", "end")}
    assert ends == {"2024-02-29"}


def test_dagster_dev_loads_the_workspace_without_a_home(tmp_path):
    workspace, port = Path(__file__).parents[2] / "workspace.yaml", free_port()
    dev = [sys.executable, "-m", "dagster", "dev", "-w", workspace, "-h", "127.0.0.1", "-p", port]
    (tmp_path / "dagster.yaml").write_text("telemetry: {enabled: false}")
    environment = {**os.environ, "DAGSTER_HOME": str(tmp_path)}
    with running(dev, tmp_path / "log", cwd=tmp_path, env=environment):
        wait_for(lambda: is_listening(port))
        query = b'{"query": "{assetNodes {assetKey {path}}}"}'
        request = urllib.request.Request(
            f"http://127.0.0.1:{port}/graphql", query, {"Content-Type": "application/json"}
        )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"event_occurrences" in direct.open(request).read()
