import re
from pathlib import Path

import pandas as pd
import pytest

from cdlda_pipeline import InputError, find_events
from tests.networks import chatter, incidents, lines


def test_the_readme_example_runs(tmp_path, monkeypatch, capsys):
    readme = (Path(__file__).parents[1] / "README.md").read_text()
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1], {})
    assert capsys.readouterr().out.count("incident") == 5


def test_raw_text_and_times_without_a_zone_will_do():
    fault = lines(range(100, 110), ["r1"], [f"port {n} failed" for n in range(9)], severity=3)
    messages = pd.concat([chatter(600), fault]).rename(columns={"template": "text"})
    messages["timestamp"] = messages["timestamp"].dt.tz_localize(None)
    result = find_events(messages)
    assert incidents(result) == [(100, 110, "r1")]
    assert result.event_signatures["template"][0] == "port <*> failed"


def test_a_frame_that_will_not_do_is_named():
    with pytest.raises(InputError, match="`source`"):
        find_events(chatter(10).drop(columns="source"))
    with pytest.raises(InputError, match="no messages"):
        find_events(chatter(10)[:0])
