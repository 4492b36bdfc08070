from dataclasses import replace

import pandas as pd
import pytest

from cdlda_pipeline import InputError, read_logs
from cdlda_pipeline.simulate import SCENARIOS, Truth, score, simulate
from tests.networks import at

SMALL = replace(SCENARIOS["demo"], minutes=1500, chatter_rate=1.0, events=2)


def test_the_files_hold_exactly_the_counts(tmp_path):
    simulation = simulate(SMALL, seed=3)
    simulation.write(tmp_path)
    logs, counts = read_logs(tmp_path), simulation.counts()
    minutes = pd.Series(counts.buckets(logs.messages["timestamp"])).value_counts()
    assert logs.rejects.empty
    assert set(logs.messages["kind"]) == {"syslog", "alarm"}
    assert (minutes.reindex(range(1500), fill_value=0) == counts.matrix.sum(axis=1)).all()


def test_a_seed_decides_the_messages():
    one, again, other = (simulate(SMALL, seed).counts().matrix.sum(axis=1) for seed in (1, 1, 2))
    assert (one == again).all()
    assert (one != other).any()


def test_an_unknown_scenario_is_named():
    with pytest.raises(InputError, match="choose from demo"):
        simulate("nope")


def test_scoring_of_a_known_case():
    truth = Truth.from_rows(
        [(1, "a", "L-3-DOWN", 0.5), (1, "b", "LOS", 0.5), (2, "c", "FAN", 1.0)],
        [(1, at(0), at(10)), (1, at(50), at(60)), (2, at(80), at(90))],
    )
    events = pd.DataFrame({"event_id": [5, 6], "role": ["incident", "routine"]})
    signatures = pd.DataFrame(
        [(5, "a", "%L-3-DOWN: port <*>", 0.7), (5, "b", "LOS", 0.3), (6, "c", "FAN", 1.0)],
        columns=["event_id", "source", "template", "probability"],
    )
    occurrences = pd.DataFrame(
        [(5, at(1), at(10)), (5, at(55), at(60)), (6, at(80), at(90))],
        columns=["event_id", "start", "end"],
    )
    result = score(truth, events, signatures, occurrences)
    assert (result.found, result.missed, result.false) == (1, 2, 1)
    assert (result.f1, result.precision, result.recall) == pytest.approx((0.4, 0.5, 1 / 3))
    assert result.signature_tv == pytest.approx((0.2 + 1) / 2)
