"""Follow known signatures through the counts, bucket by bucket, and share out the messages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import entr

from ..changepoints.evidence import TOLERANCE, exposure_weight, gain, misfit
from ..counts import Counts
from ..counts.matrix import column_cells
from ..kernels import on_all_cores
from ..topics.background import Background
from ..topics.growth import MOST_MISFIT
from .findings import Occurrence, Signature
from .spans import find_spans

_SWEEPS = 2  # over all events, each finding its spans given the others
_ITERATIONS = 10  # of EM
_LEAST_MESSAGES = 4  # in an occurrence; fewer are left to the local episodes
_SCRAP_SHARE = 0.15  # of an event's usual size, from which on a span is no scrap, however broad
_CUTS = 12  # places at which a span that does not fit may be cut
_FITTING_SHARE = 1 / 3  # of its messages, that must then be left
_ROUNDING = 1e-6  # a mean that moved by less than this share has only been added up anew


@dataclass(frozen=True)
class Tracks:
    """Each signature's occurrences, and the counts that they take, buckets by types."""

    occurrences: list[list[Occurrence]]
    claimed: sparse.csr_array


def track(
    counts: Counts,
    background: Background,
    signatures: Sequence[Signature],
    least: np.ndarray | float,
) -> Tracks:
    """An event is on where its own rate adds `least` nats to whatever else is going on.

    `least` is one number, or one for each signature.
    """
    cells, company = _Cells(counts, background, signatures), background.noise.company
    company = np.zeros(len(background.rates)) if company is None else company
    events = [
        _Track(cells, signature, float(nats + company[signature.types].sum()))
        for signature, nats in zip(signatures, np.broadcast_to(least, len(signatures)), strict=True)
    ]
    on_all_cores(_Track.turn_on, events)  # each as if it were alone
    for _ in range(_SWEEPS):
        _share_out(cells, events)
        # The weakest give way first, so that of two rivals for a burst one keeps it.
        for event in sorted(events, key=lambda event: event.own.sum()):
            cells.expected[event.on] -= event.own
            event.turn_on()
            event.drop_weak()
            cells.expected[event.on] += event.own
    _share_out(cells, events)
    claimed = cells.counts * (1 - cells.background / cells.expected)
    taken = claimed > 1e-9
    return Tracks(
        [event.occurrences() for event in events],
        sparse.csr_array(
            (claimed[taken], (cells.buckets[taken], cells.types[taken])), counts.matrix.shape
        ),
    )


class _Cells:
    """The non-zero cells of the signatures' types, and what all events together expect there."""

    def __init__(
        self, counts: Counts, background: Background, signatures: Sequence[Signature]
    ) -> None:
        self.columns = np.unique(np.concatenate([np.zeros(0, int), *(s.types for s in signatures)]))
        matrix = counts.matrix[:, self.columns].tocsc()
        self._matrix, self.buckets = matrix, matrix.indices
        self.counts = matrix.data.astype(np.float64)
        self.types = np.repeat(self.columns, np.diff(matrix.indptr))
        self.dispersion, self.rates = background.noise.dispersion, background.rates
        self.background = background.level[self.buckets] * background.rates[self.types]
        self.expected = self.background.copy()

    def of(self, types: np.ndarray) -> np.ndarray:
        """The cells of these types, in order of time."""
        cells, _ = column_cells(self._matrix, np.searchsorted(self.columns, types))
        return cells[np.argsort(self.buckets[cells], kind="stable")]


class _Track:
    """One signature: its spans, the cells that are `on` in them, and its `own` mean in each."""

    own: np.ndarray

    def __init__(self, cells: _Cells, signature: Signature, least: float) -> None:
        self._cells, self._signature, self._least = cells, signature, least
        self._all = cells.of(signature.types)
        self._all_places = np.searchsorted(signature.types, cells.types[self._all])
        self._buckets, self._chatter = cells.buckets[self._all], cells.background[self._all]
        self._searched: tuple[np.ndarray, np.ndarray] | None = None
        self._dispersion = cells.dispersion[signature.types]
        self._weight = float(exposure_weight(self._dispersion) @ signature.probabilities)
        self._set_spans(np.zeros((0, 2), np.int64))

    def turn_on(self) -> None:
        """Find the spans afresh, given the others."""
        cells = self._cells
        self._set_spans(self._spans_beside(np.maximum(cells.expected[self._all], self._chatter)))
        others = np.maximum(cells.expected[self.on], cells.background[self.on])
        for _ in range(_ITERATIONS // 2):
            self.update(others + self.own)

    def _spans_beside(self, others: np.ndarray) -> np.ndarray:
        """Most events meet no other, and so find the same spans in each sweep."""
        cells, mine, places = self._cells, self._all, self._all_places
        if self._searched and (abs(others - self._searched[0]) <= _ROUNDING * others).all():
            return self._searched[1]
        spans = find_spans(
            self._buckets,
            cells.counts[mine],
            TOLERANCE * others,
            self._signature.probabilities[places],
            self._dispersion[places],
            self._weight,
            cells.rates[self._signature.types].sum(),
            self._least,
        )
        self._searched = others, spans
        return spans

    def update(self, expected: np.ndarray) -> None:
        """One step of EM for the rate in each bucket, given the total mean of the cells."""
        claimed = self._cells.counts[self.on] * self.own / expected
        self.own = np.bincount(self._slots, claimed)[self._slots] * self._shares

    def drop_weak(self) -> None:
        """Cut spans down to the part that is like the signature, and drop those with too little."""
        cells, shares = self._cells, self._signature.probabilities
        others = np.maximum(cells.expected[self.on], cells.background[self.on])
        claimed = cells.counts[self.on] * self.own / (others + self.own)
        messages, spans = self._per_span(claimed), self._spans.copy()
        for span in np.flatnonzero(misfit(messages, shares, self._dispersion) > MOST_MISFIT):
            spans[span], messages[span] = self._fitting_part(self._span == span, claimed)
        # A few lines fit any broad signature that holds them; they are no run of all of it.
        sizes = messages.sum(axis=1)
        breadth, usual = np.exp(entr(shares).sum()), sizes @ sizes / max(sizes.sum(), 1)
        breadth *= shares @ self._dispersion  # copies of a line count as one
        before, own = self.on, self.own
        edges = spans[
            sizes > max(_LEAST_MESSAGES - 0.5, min(breadth, _SCRAP_SHARE * usual))
        ].ravel()
        edges, repeats = np.unique(edges, return_counts=True)
        self._set_spans(edges[repeats == 1].reshape(-1, 2))  # spans that touch become one
        self.own = own[np.isin(before, self.on)]

    def _fitting_part(
        self, span: np.ndarray, claimed: np.ndarray
    ) -> tuple[tuple[int, int], np.ndarray]:
        """The largest stretch of a span that fits, and its messages; none if it is a small part.

        A span runs on into an unknown event next to it that shares some of its rare types.
        """
        buckets, width = self._cells.buckets[self.on[span]], len(self._signature.types)
        cuts = np.unique(buckets[np.linspace(0, len(buckets) - 1, _CUTS).astype(int)])
        piece = np.searchsorted(cuts, buckets, side="right")
        pieces = np.bincount(
            piece * width + self._places[span], claimed[span], (len(cuts) + 1) * width
        )
        so_far = pieces.reshape(-1, width).cumsum(axis=0)
        first, end = np.triu_indices(len(so_far), 1)
        parts = so_far[end] - so_far[first]
        fits = misfit(parts, self._signature.probabilities, self._dispersion) <= MOST_MISFIT
        sizes = parts.sum(axis=1) * fits
        best = sizes.argmax()
        stretch = cuts[first[best]], buckets[piece == end[best]].max() + 1
        return stretch, parts[best] * (sizes[best] > _FITTING_SHARE * so_far[-1].sum())

    def occurrences(self) -> list[Occurrence]:
        """The spans with their messages."""
        cells = self._cells
        counts, expected = cells.counts[self.on], cells.expected[self.on]
        claimed = counts * self.own / expected
        messages = self._per_span(claimed)
        others = np.maximum(expected - self.own, cells.background[self.on])
        dispersion = self._dispersion[self._places]
        nats = gain(counts, others, expected, dispersion) + self.own * exposure_weight(dispersion)
        strengths = self._per_span(nats).sum(axis=1) - self._weight * messages.sum(axis=1)
        firsts = np.repeat(self._spans[:, 1:] - 1, messages.shape[1], axis=1)
        sure = claimed > 0.5
        np.minimum.at(firsts, (self._span[sure], self._places[sure]), cells.buckets[self.on][sure])
        return [
            Occurrence(
                int(start),
                int(end),
                self._signature.types[row > 0],
                row[row > 0],
                first[row > 0],
                strength,
            )
            for (start, end), row, first, strength in zip(
                self._spans, messages, firsts, strengths, strict=True
            )
            if row.sum() >= 1 and strength > 0
        ]

    def _set_spans(self, spans: np.ndarray) -> None:
        buckets = self._buckets
        edges_passed = np.searchsorted(spans.ravel(), buckets, side="right")
        inside = edges_passed % 2 == 1
        self._spans, self._span, self.on = spans, edges_passed[inside] // 2, self._all[inside]
        self._slots = np.cumsum(np.diff(buckets[inside], prepend=-1) > 0)
        self._places = self._all_places[inside]
        self._shares = self._signature.probabilities[self._places]
        self.own = np.bincount(self._slots, self._cells.counts[self.on])[self._slots] * self._shares

    def _per_span(self, values: np.ndarray) -> np.ndarray:
        """Sum values of the cells that are on, spans by types."""
        shape = len(self._spans), len(self._signature.types)
        flat = np.bincount(self._span * shape[1] + self._places, values, shape[0] * shape[1])
        return flat.reshape(shape)


def _share_out(cells: _Cells, events: Sequence[_Track]) -> None:
    """Fit the rates of all events together."""
    on = np.concatenate([np.zeros(0, int), *(event.on for event in events)])
    for iteration in range(_ITERATIONS + 1):
        for event in events if iteration else ():
            event.update(cells.expected[event.on])
        own = np.concatenate([np.zeros(0), *(event.own for event in events)])
        cells.expected = cells.background + np.bincount(on, own, len(cells.counts))
