"""Each byte loop against its twin, a regular expression or a slice."""

import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cdlda_pipeline.ingest.buffer import SPAN, Buffer, Layouts

pytestmark = pytest.mark.usefixtures("either_way")
same_way = settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    max_examples=150,
)

_BITS = [*"07:: \t\r\nTe=x", "10:20", " 1:05", "4 23:59", ": ", " " * 20]


@st.composite
def stretches(draw):
    """Bytes, and stretches of them that may be empty, overlap or pass the end."""
    data = "".join(draw(st.lists(st.sampled_from(_BITS), min_size=1, max_size=25))).encode()
    places = st.integers(0, len(data) + 2)
    pairs = draw(st.lists(st.tuples(places, places), max_size=12))
    return data, *np.array([(0, len(data)), *pairs]).T


@same_way
@given(stretches())
def test_line_feeds(case):
    data = case[0]
    assert Buffer(data).line_feeds().tolist() == [m.start() for m in re.finditer(b"\n", data)]


@same_way
@given(stretches(), st.booleans())
def test_first_clocks(case, is_dated):
    data, starts, ends = case
    before = rb"[\de]" * is_dated + rb"[ \tT=_-]"
    clock = re.compile(rb"(?s)(?:(?<=%s\d)|(?<=%s\d\d)):(?=.\d(?!\d))" % (before, before))
    colons = [m.start() for m in clock.finditer(data)]
    wanted = [
        next((colon for colon in colons if start <= colon < end), -1)
        for start, end in zip(starts, ends, strict=True)
    ]
    assert Buffer(data).first_clocks(starts, ends, is_dated).tolist() == wanted


@same_way
@given(stretches())
def test_word_ends(case):
    data, starts, _ = case
    wanted = [start + re.match(rb"\S*", data[start:]).end() for start in starts]
    assert Buffer(data).word_ends(starts).tolist() == wanted


@same_way
@given(stretches())
def test_gaps(case):
    data, starts, ends = case
    wanted = [
        min(start + re.match(rb"(?:[ \t\r]|:(?= )){0,32}", data[start:]).end(), max(start, end))
        for start, end in zip(starts, ends, strict=True)
    ]
    assert Buffer(data).skip_gap(starts, ends).tolist() == wanted


@same_way
@given(stretches())
def test_strings(case):
    data, starts, ends = case
    wanted = [data[start:end].decode() for start, end in zip(starts, ends, strict=True)]
    assert Buffer(data).strings(starts, ends).to_pylist() == wanted


def test_a_stretch_before_the_buffer_is_refused():
    with pytest.raises(IndexError):
        Buffer(b"text").strings(np.array([-1]), np.array([2]))


@pytest.mark.parametrize("seed", range(3))
def test_numbers(seed):
    random = np.random.default_rng(seed)
    data = "".join(map(str, random.integers(10, size=60))).encode()
    distinct = np.zeros(5, [("one", SPAN), ("other", SPAN)])
    for field in distinct.dtype.names:
        distinct[field]["at"], distinct[field]["width"] = random.integers(9, size=(2, 5))
    origins, choices = random.integers(40, size=30), random.integers(5, size=30)
    found = Buffer(data).numbers(origins, Layouts(distinct, choices), "other", "one")
    for field, values in zip(("other", "one"), found, strict=True):
        spans = zip(origins, distinct[field][choices].tolist(), strict=True)
        assert values.tolist() == [int(data[o + at :][:width] or 0) for o, (at, width) in spans]
