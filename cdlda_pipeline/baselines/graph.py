"""The paper's Algorithm C: events as cliques of message types that occur in the same time slots."""

from itertools import islice

import numpy as np
from scipy import sparse

from ..counts import Counts
from ..settings import Settings
from ..settings.method import CompareSettings
from ..topics.corpus import sum_rows

_TYPES_PER_BLOCK = 500  # the pairs of all types at once might not fit in memory
_MOST_CLIQUES_TRIED = 1000  # a graph can hold exponentially many


def find_cliques(counts: Counts, most: int, settings: Settings) -> list[frozenset[int]]:
    """The columns of up to `most` cliques, largest first. A type belongs to at most one."""
    import networkx as nx

    graph = nx.Graph(close_pairs(counts, settings.paper.compare).tolist())
    cliques: list[frozenset[int]] = []
    while len(cliques) < most and graph.number_of_edges():
        candidates = (
            sorted(clique)
            for part in nx.connected_components(graph)
            for clique in islice(nx.find_cliques(graph.subgraph(part).copy()), _MOST_CLIQUES_TRIED)
        )
        largest = min(candidates, key=lambda clique: (-len(clique), clique))
        cliques.append(frozenset(largest))
        graph.remove_nodes_from(largest)
    return cliques


def close_pairs(counts: Counts, settings: CompareSettings) -> np.ndarray:
    """The graph's edges: pairs of columns whose sets of slots are close in Jaccard distance."""
    length = max(1, round(settings.slot_minutes * 60 / counts.bucket_seconds))
    bounds = np.append(np.arange(0, counts.n_buckets, length), counts.n_buckets)
    slots = sum_rows(counts.matrix, bounds)
    types = np.flatnonzero(slots.sum(axis=0) >= settings.min_messages)
    present = sparse.csr_array(slots[:, types].T > 0, dtype=np.int32)
    alone = present.sum(axis=1)
    pairs = [np.empty((0, 2), np.int64)]
    for first in range(0, len(types), _TYPES_PER_BLOCK):
        both = (present[first : first + _TYPES_PER_BLOCK] @ present.T).tocoo()
        one, other = first + both.row, both.col
        either = alone[one] + alone[other] - both.data
        close = (one < other) & ((either - both.data) / either <= settings.edge_distance)
        pairs.append(types[np.column_stack([one[close], other[close]])])
    return np.concatenate(pairs)
