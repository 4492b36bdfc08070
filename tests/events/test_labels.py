"""An occurrence is named for its own sources."""

from collections import Counter

import pytest

from cdlda_pipeline.events.labels import label_on


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("fan on tray slow on r1, r2 +103", "fan on tray slow on r3 +1"),
        ("fan slow on r1 +4", "fan slow on r3 +1"),
        ("fan slow on r1", "fan slow on r3 +1"),
        ("Fire on floor 3", "Fire on floor 3"),
        ("Hot room", "Hot room"),
    ],
)
def test_only_the_sources_of_a_made_label_are_replaced(label, expected):
    assert label_on(label, Counter(r3=50, r1=2), {"r1", "r2", "r3"}) == expected
