import json
import re

import pyarrow as pa
import pytest

from cdlda_pipeline.ingest import read_file
from cdlda_pipeline.settings.input import InputSettings
from tests.ingest.reading import read, write


def test_vendor_lines_give_their_host_and_time(shared_data, tmp_path):
    cases = list(
        map(json.loads, (shared_data / "vendor-lines/lines.jsonl").read_text().splitlines())
    )
    result = read(write(tmp_path, [case["line"] for case in cases]), timezone="UTC")
    assert result["source"] == [case["host"] for case in cases]
    for case, time in zip(cases, result["timestamp"], strict=True):
        hours = 2 if " MEST:" in case["line"] else 0
        assert f"{time.hour + hours:02}:{time:%M:%S}" == case["time"][:8]
        assert time.day == int(re.split("[ -]", case["date"])[-1])


def test_captures_match_their_records_or_are_rejected_for_lack_of_a_time(shared_data):
    for path in (shared_data / "vendor-lines/show-logging").glob("*.raw"):
        times = re.findall(r' time: "(.*)"', path.with_suffix(".yml").read_text())
        result = read(path)
        assert [time[11:19] for time in result.times] == [t[:8] for t in times if len(t) >= 8]
        assert all("no time stamp" in reason for reason in result.reasons.values())


@pytest.mark.parametrize("settings", [{}, {"year": 2017, "timezone": "America/Los_Angeles"}])
def test_the_cisco_routers_agree_on_the_time(shared_data, settings):
    results = [read(path, **settings) for path in (shared_data / "cisco-bgp-clear/logs").iterdir()]
    times = [time for result in results for time in result["timestamp"]]
    assert len(times) == 1742
    assert (max(times) - min(times)).total_seconds() < 3600
    assert not any(result.rejects for result in results)


def test_linux_messages_cross_new_year(shared_data):
    result = read(shared_data / "linux-messages/messages", year=2005)
    assert (len(result.messages), result.rejects) == (25_567, [])
    assert (result.times[0][:10], result.times[-1][:10]) == ("2005-06-09", "2006-02-28")


@pytest.mark.parametrize(
    ("name", "messages", "sources"),
    [
        ("huawei-alarms/microwave.csv", 64_598, 439),
        ("huawei-alarms/wireless.csv", 34_838, 55),
        ("openstack/cinder.log.gz", 161_443, 16),
    ],
)
def test_whole_files_need_no_setting(shared_data, name, messages, sources):
    table = pa.concat_tables(c.messages for c in read_file(shared_data / name, InputSettings()))
    assert (len(table), len(table["source"].unique())) == (messages, sources)
