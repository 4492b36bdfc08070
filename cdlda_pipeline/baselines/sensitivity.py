"""The paper's study of how far alpha and delta move the result."""

from itertools import product

import pandas as pd

from ..counts import Counts
from ..kernels import on_all_cores
from ..settings import Settings
from .agreement import jaccard_indices, message_sets, tv_distances
from .cdlda import PaperRun, run_paper

_ALPHAS = (0.01, 0.05, 0.1)
_DELTAS = (0.1, 0.5)
_LEADING_EVENTS = 2


def sensitivity(counts: Counts, reference: PaperRun, settings: Settings) -> pd.DataFrame:
    """A row for each `alpha` and `delta`, with its `change_points` and `occurrences`.

    The two largest events of `reference` are each held to the nearest event of the row's run:
    `tv_1` and `tv_2` are the distances, `set_difference_1` and `_2` the Jaccard distances.
    """
    paper = settings.paper
    grid = list(product(sorted({paper.alpha, *_ALPHAS}), sorted({paper.delta, *_DELTAS})))

    def run(pair: tuple[float, float]) -> PaperRun:
        changed = paper.model_copy(update={"alpha": pair[0], "delta": pair[1]})
        return run_paper(
            counts, len(reference.events), settings.model_copy(update={"paper": changed})
        )

    runs = on_all_cores(run, grid)
    table = pd.DataFrame(grid, columns=["alpha", "delta"])
    table["change_points"] = [run.change_points for run in runs]
    table["occurrences"] = [sum(len(event.occurrences) for event in run.events) for run in runs]
    for event in range(min(_LEADING_EVENTS, len(reference.events))):
        columns = [f"tv_{event + 1}", f"set_difference_{event + 1}"]
        table[columns] = [_drift(reference, event, run) for run in runs]
    return table


def _drift(reference: PaperRun, event: int, run: PaperRun) -> tuple[float, float]:
    signature = reference.signatures[[event]]
    distances = tv_distances(signature, run.signatures)[0]
    nearest = run.signatures[[distances.argmin()]]
    overlap = jaccard_indices(message_sets(signature), message_sets(nearest))
    return distances.min(), 1 - overlap.item()
