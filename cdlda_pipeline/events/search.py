"""From the model's signatures to the final ones, by tracking them and searching what is left."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..changepoints.evidence import UNSEEN, weigh
from ..counts import Counts
from ..topics.background import Background
from ..topics.growth import SAME_EVENT
from .clock import follows_clock
from .findings import Occurrence, Signature, buckets_of, pool, spans_of
from .leftovers import burst_signatures, clock_signatures, distinct
from .nested import split_nested
from .remainder import unclaimed
from .tracking import track

_JOB_SHARE = 0.5  # the clock says where to look for a job, so a run of one needs less evidence
_JOINING_NATS = 5.0  # for a type to join a signature that has its source
_GENEROUS = 2.0  # times what the events leave of a type, that its chatter may be


class Search:
    """The occurrences of `topics` and of `jobs`, kept up to date as signatures are added."""

    def __init__(
        self, counts: Counts, background: Background, signatures: list[Signature], least: float
    ) -> None:
        self.background, self._counts, self._least = background, counts, least
        self._track(signatures, [])

    def add_leftovers(self) -> None:
        """Add the jobs and the bursts that no signature has claimed."""
        rest = unclaimed(self._counts, self._claimed)
        candidates = clock_signatures(rest, self.background, self._least)
        runs = track(self._counts, self.background, candidates, _JOB_SHARE * self._least)
        jobs = [
            job
            for job, each in zip(candidates, runs.occurrences, strict=True)
            if follows_clock(spans_of(each), self._counts)
        ]
        # Bursts that overlap in time show one after the other.
        if self._add_bursts(rest, jobs):
            del rest
            self._add_bursts(unclaimed(self._counts, self._claimed), jobs)

    def add_nested(self) -> None:
        """Take the small faults out of the storms' signatures."""
        split = [
            split_nested(each, self._counts, self.background, self._least) for each in self.topics
        ]
        if small := [each[1] for each in split if len(each) > 1]:
            kept = [each[0] for each in split]
            new = [
                s for s in distinct(small) if all(s.overlap(other) < SAME_EVENT for other in kept)
            ]
            self._track([*kept, *new], list(map(pool, self.jobs)))

    def refine(self) -> None:
        """Re-estimate the background and the signatures from exact spans, and track those."""
        left = (self._counts.per_type - self._claimed.sum(axis=0)).clip(0) + UNSEEN
        # What events took was no chatter; but they take some of it, so this stays generous.
        rates = np.minimum(self.background.rates, _GENEROUS * left / self._counts.n_buckets)
        self.background = replace(self.background, rates=rates)
        self._track(list(map(self._complete, self.topics)), list(map(self._complete, self.jobs)))

    def _track(self, topics: list[Signature], jobs: list[Signature]) -> None:
        least = self._least * np.repeat([1, _JOB_SHARE], [len(topics), len(jobs)])
        tracks = track(self._counts, self.background, topics + jobs, least)
        found = tracks.occurrences
        self._claimed = tracks.claimed
        self._signatures = [topic for topic, each in zip(topics, found, strict=False) if each]
        self.topics = [each for each in found[: len(topics)] if each]
        self.jobs = [each for each in found[len(topics) :] if each]

    def _add_bursts(self, rest: Counts, jobs: list[Signature]) -> bool:
        bursts = burst_signatures(rest, self.background, self._least)
        topics = self._signatures + bursts
        # What was seen of a job before the clock showed it is no event of its own.
        self._track([t for t in topics if all(t.overlap(job) < SAME_EVENT for job in jobs)], jobs)
        return bool(bursts)

    def _complete(self, occurrences: Sequence[Occurrence]) -> Signature:
        """The signature of these occurrences, with the types too weak for one episode to show."""
        noise, known = self.background.noise, pool(occurrences)
        buckets = buckets_of(occurrences)
        logged = self._counts.matrix[buckets]
        expected = self.background.rates * self.background.level[buckets].sum()
        spare = (logged.sum(axis=0) - self._claimed[buckets].sum(axis=0)).clip(0).round()
        _, surprises, named = weigh(spare, expected, noise)
        new_source = ~np.isin(noise.source, noise.source[known.types])
        joins = named & (surprises > _JOINING_NATS + noise.source_cost * new_source)
        messages = known.probabilities * sum(each.size for each in occurrences)
        kept = messages >= min(UNSEEN, messages.max())
        types = np.concatenate([known.types[kept], np.flatnonzero(joins)])
        return Signature.of(types, np.concatenate([messages[kept], (spare - expected)[joins]]))
