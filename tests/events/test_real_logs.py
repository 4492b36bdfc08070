import pandas as pd
import pytest

from benchmarks.real_logs import cisco_resets_found, linux_findings
from cdlda_pipeline import Settings, find_events, read_logs


@pytest.mark.parametrize("seconds", [0, 15, 30, 45])
def test_cisco_resets_are_found_wherever_the_minutes_fall(shared_data, seconds):
    folder = shared_data / "cisco-bgp-clear"
    messages = read_logs(folder / "logs", Settings(input={"year": 2017})).messages
    messages["timestamp"] += pd.Timedelta(seconds=seconds)
    incidents = find_events(messages).event_occurrences.query("role == 'incident'")
    assert cisco_resets_found(incidents, folder / "faults.csv") == 5
    assert len(incidents) <= 10


def test_boots_and_storms_are_incidents_and_log_rotation_is_not(shared_data):
    settings = Settings(input={"year": 2005})
    messages = read_logs(shared_data / "linux-messages" / "messages", settings).messages
    boots, out_of_memory, rotation = linux_findings(messages, find_events(messages))
    assert (boots, rotation) == (1, 0)
    assert out_of_memory > 0.95
