from collections import Counter

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cdlda_pipeline import InputError
from cdlda_pipeline.counts import round_messages

message = st.tuples(
    st.integers(-5000, 5000), st.sampled_from("ab"), st.sampled_from("xyz"), st.integers(1, 9)
)


def frame(rows):
    messages = pd.DataFrame(rows, columns=["timestamp", "source", "template", "count"])
    return messages.assign(timestamp=pd.to_datetime(messages["timestamp"], unit="s", utc=True))


@given(st.lists(message, min_size=1), st.sampled_from([1, 60, 300]))
def test_every_message_lands_in_its_bucket(rows, seconds):
    wanted = Counter()
    for second, source, template, count in rows:
        wanted[second - second % seconds, source, template] += count
    counts = round_messages(frame(rows), seconds)
    cells = counts.matrix.tocoo()
    types = counts.types.iloc[cells.col]
    keys = zip(counts.start + cells.row * seconds, types["source"], types["template"], strict=True)
    assert dict(zip(keys, cells.data, strict=True)) == wanted


@given(st.lists(message, min_size=1))
def test_the_sums_equal_those_of_the_dense_matrix(rows):
    counts = round_messages(frame(rows))
    assert counts.per_bucket.tolist() == counts.matrix.toarray().sum(axis=1).tolist()
    assert counts.per_type.tolist() == counts.matrix.toarray().sum(axis=0).tolist()


def test_a_type_has_the_gravest_severity_that_it_was_logged_with():
    messages = frame([(0, source, "x", 1) for source in "aaab"])
    counts = round_messages(messages.assign(severity=[5, None, 3, None]))
    assert counts.types["severity"].tolist() == [3, -1]


def test_decades_of_empty_buckets_are_refused():
    with pytest.raises(InputError, match="from 2001-09-09 to 2027-01-15"):
        round_messages(frame([(10**9, "a", "x", 1), (18 * 10**8, "a", "x", 1)]))
