import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cdlda_pipeline.watch.tally import Tally

CELLS = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 5), st.integers(1, 9)), min_size=1)


@given(st.lists(CELLS, min_size=1, max_size=4), st.integers(0, 9))
def test_it_holds_the_sums_of_what_was_added_and_not_forgotten(batches, before):
    tally, expected = Tally(60), np.zeros((10, 6), int)
    for cells in batches:
        buckets, shapes, messages = np.array(cells).T
        tally.add(buckets, tally.columns([("r1", shape) for shape in shapes.tolist()]), messages)
        np.add.at(expected, (buckets, shapes), messages)
    tally.forget(before, np.zeros(0, int))
    expected[:before] = 0
    counts, shapes = tally.counts(0, 10, None), [shape for _, shape in tally.keys]
    assert sorted(shapes) == list(np.flatnonzero(expected.any(axis=0)))
    assert (counts.matrix.toarray() == expected[counts.start // 60 :, shapes]).all()
    assert counts.matrix.sum() == expected.sum()
