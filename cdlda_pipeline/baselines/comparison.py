"""CD-LDA, as the paper has it, against Algorithms B and C on one data set."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ..counts import Counts
from ..errors import InputError
from ..settings import Settings
from ..settings.method import CompareSettings
from .agreement import jaccard_indices, match, message_sets, tv_distances
from .bayesian import fit_bayesian, refuse_if_large
from .cdlda import PaperRun, choose_k, run_paper
from .graph import find_cliques
from .sensitivity import sensitivity

_EXTRA_EVENTS = 3  # the paper found 2 events with CD-LDA, and gave Algorithm B 2 to 5


@dataclass(frozen=True)
class Comparison:
    """What `compare` found.

    - `algorithms`: `algorithm`, `events` found, `cpu_seconds`.
    - `events`: CD-LDA's, largest first: `event`, its leading `source` and `template`,
      `tv_to_b` and `jaccard_with_c`. These are missing where no event of B or C is left to match.
    - `sensitivity`: see `sensitivity.sensitivity`.
    """

    algorithms: pd.DataFrame
    events: pd.DataFrame
    sensitivity: pd.DataFrame

    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The frames under their titles, rounded for reading."""
        return {
            "Algorithms": self.algorithms.round(3),
            "CD-LDA's events against Algorithms B and C": self.events.round(3),
            "Sensitivity to alpha and delta": self.sensitivity.round(3),
        }


def compare(
    counts: Counts,
    settings: Settings | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> Comparison:
    """Run the paper's method, its two baselines and its sensitivity study.

    `progress` is told each step's name as it begins. Too many messages for B are refused first.
    """
    settings = (settings or Settings()).model_copy(update={"method": "paper"})
    options = settings.paper.compare
    counts = _period(counts, options)
    if options.bayesian:
        refuse_if_large(counts, options)
    seconds: dict[str, float] = {}

    @contextmanager
    def step(name: str) -> Iterator[None]:
        progress(name)
        began = time.process_time()
        with threadpool_limits(1):
            yield
        seconds[name] = time.process_time() - began

    with step("CD-LDA, choosing K"):
        k = choose_k(counts, settings)
    with step("CD-LDA at that K"):
        run = run_paper(counts, k, settings)
    found = [k, k]
    events = _leading_types(counts, run)
    if options.bayesian:
        with step(f"Algorithm B at K = {k} to {k + _EXTRA_EVENTS}"):
            fit = fit_bayesian(counts, range(k, k + _EXTRA_EVENTS + 1), settings)
        found.append(len(fit.signatures))
        events["tv_to_b"] = match(tv_distances(run.signatures, fit.signatures))
    with step("Algorithm C"):
        cliques = find_cliques(counts, k, settings)
    found.append(len(cliques))
    events["jaccard_with_c"] = 1 - match(1 - jaccard_indices(message_sets(run.signatures), cliques))
    algorithms = pd.DataFrame(
        {"algorithm": list(seconds), "events": found, "cpu_seconds": list(seconds.values())}
    )
    with step("Sensitivity to alpha and delta"):
        return Comparison(algorithms, events, sensitivity(counts, run, settings))


def _period(counts: Counts, options: CompareSettings) -> Counts:
    """The buckets between the settings' start and end, without the empty ones at either side."""

    def bucket(moment: datetime | None, otherwise: int) -> int:
        return int(counts.buckets(pd.to_datetime([moment], utc=True))[0]) if moment else otherwise

    chosen = counts.between(bucket(options.start, 0), bucket(options.end, counts.n_buckets))
    occupied = np.flatnonzero(np.diff(chosen.matrix.indptr))
    if len(occupied):
        return chosen.between(occupied[0], occupied[-1] + 1)
    if not counts.matrix.nnz:
        raise InputError("There are no messages to compare the algorithms on.")
    first, end = counts.times(np.array([0, counts.n_buckets]))
    raise InputError(
        "No message lies between paper.compare.start and paper.compare.end. "
        f"The logs run from {first.isoformat()} to {end.isoformat()}."
    )


def _leading_types(counts: Counts, run: PaperRun) -> pd.DataFrame:
    leading = counts.types.iloc[run.signatures.argmax(axis=1)][["source", "template"]]
    leading.insert(0, "event", np.arange(1, len(leading) + 1))
    return leading.reset_index(drop=True)
