import json

import pandas as pd
import pytest

from cdlda_pipeline.simulate import score_incidents, simulate_network

FAULTS = simulate_network(faults=6, kinds=["cable_pulled", "power_loss"]).faults
MINUTE = pd.Timedelta(minutes=1)


def perfect():
    roots = FAULTS["roots"].str[0]
    return pd.DataFrame(
        {
            "role": "incident",
            "event_id": range(len(FAULTS)),
            "start": FAULTS["start"],
            "end": FAULTS["latest_end"],
            "top_source": roots,
            "root_source": roots,
            "root_object": [ports.get(r) for ports, r in zip(FAULTS["ports"], roots, strict=True)],
            "family_id": FAULTS["kind"],
        }
    )


def figures(occurrences, faults=FAULTS):
    score = score_incidents(faults, occurrences)
    return score.f1, score.root, score.object, score.family


def test_the_truth_scores_one_also_as_text():
    records = json.loads(FAULTS.to_json(orient="records", date_format="iso"))
    assert figures(perfect()) == figures(perfect().astype(str), records) == (1, 1, 1, 1)


@pytest.mark.parametrize(
    ("column", "anchor", "inside", "outside"),
    [
        ("start", "start", -1, -1.1),
        ("start", "start", 3, 3.1),
        ("end", "earliest_end", -1, -1.1),
        ("end", "latest_end", 2, 2.1),
    ],
)
def test_times_may_be_off_by_so_much(column, anchor, inside, outside):
    assert figures(perfect().assign(**{column: FAULTS[anchor] + inside * MINUTE}))[0] == 1
    assert figures(perfect().assign(**{column: FAULTS[anchor] + outside * MINUTE})) == (0, 0, 0, 0)


def test_each_figure_falls_with_its_own_mistake():
    assert figures(perfect().assign(top_source="elsewhere"))[0] == 0
    assert figures(perfect().assign(root_source="elsewhere")) == (1, 0, 0, 1)
    assert figures(perfect().assign(root_object="eth9")) == (1, 1, 0, 1)
    assert figures(perfect().assign(family_id=1)) == (1, 1, 1, 2 * 6 / (6 + 15))


def test_of_two_incidents_for_a_fault_the_one_with_the_right_root_matches():
    twice = pd.concat([perfect().assign(root_source="elsewhere"), perfect()], ignore_index=True)
    score = score_incidents(FAULTS, twice)
    assert (score.f1, score.root, score.false) == (2 / 3, 1, tuple(range(6)))


def test_only_incidents_count():
    score = score_incidents(FAULTS, perfect().assign(role=["job"] + ["incident"] * 5))
    assert (score.incidents, score.missed) == (5, (0,))


def test_a_table_without_roots_is_scored_by_its_top_sources_and_events():
    older = perfect().drop(columns=["root_source", "root_object", "family_id"])
    assert figures(older) == (1, 1, 0, 0)


def test_a_quiet_network_is_right_only_without_incidents():
    quiet = simulate_network(faults=0).faults
    assert figures(perfect()[:0], quiet)[0] == figures(perfect()[:0], [])[0] == 1
    assert figures(perfect(), quiet)[0] == 0
