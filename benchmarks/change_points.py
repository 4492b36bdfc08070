"""The default change points against ruptures' compiled KernelCPD, 7,200 buckets by 500 types.

python -m benchmarks.change_points
"""

import time
from collections.abc import Callable, Iterator

import numpy as np
import ruptures

from cdlda_pipeline import Settings
from cdlda_pipeline.changepoints import find_change_points
from cdlda_pipeline.simulate import Scenario, simulate


def against_ruptures() -> Iterator[str]:
    """A line for our search, and one for each of ruptures' two, which get the same counts."""
    simulation = simulate(Scenario(minutes=7200, shared_types=500, fault_minutes=(10, 120)))
    counts, spans = simulation.counts(), simulation.truth.occurrences
    true = np.union1d(counts.buckets(spans["start"]), counts.buckets(spans["end"]))

    def timed(search: Callable[[], np.ndarray]) -> tuple[float, str]:
        start = time.perf_counter()
        found = np.asarray(search())
        seconds = time.perf_counter() - start
        hits = (np.abs(true[:, np.newaxis] - found).min(axis=1, initial=99) <= 2).sum()
        return seconds, f"{seconds:.3f} s, {len(found)} points, {hits} of {len(true)} boundaries"

    def ours() -> np.ndarray:
        return counts.buckets(find_change_points(counts, Settings())["timestamp"])

    ours()  # compiles
    seconds, text = timed(ours)
    yield f"Change points, {counts.matrix.shape}: {text}"
    signal = np.sqrt(counts.matrix.toarray().astype(float))  # which evens out Poisson variance
    noise = np.diff(signal, axis=0).var(axis=0).sum() / 2
    searches = {"told the number": {"n_bkps": len(true)}, "by a penalty": {"pen": 3 * noise}}
    for name, stop in searches.items():
        peer = ruptures.KernelCPD("linear", min_size=2).fit(signal)
        theirs, text = timed(lambda peer=peer, stop=stop: peer.predict(**stop)[:-1])
        yield f"  KernelCPD, {name}: {text} ({theirs / seconds:.0f} times our time)"


if __name__ == "__main__":
    print(*against_ruptures(), sep="\n")
