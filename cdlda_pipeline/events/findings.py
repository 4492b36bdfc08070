"""The result of either method: events, their signatures and their occurrences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

STEADY_CHATTER = "Steady chatter"  # the label of the background topic
_NARROW_TYPES, _NARROW_SHARE = 3, 0.9


@dataclass(frozen=True)
class Findings:
    """The result tables. Events and occurrences are numbered from 1.

    - `events`: `event_id`, `role`, `label`, `messages`.
    - `signatures`: `event_id`, `source`, `template`, `probability`.
    - `occurrences`: `occurrence_id`, `event_id`, `role`, `start`, `end`, `messages`, `top_source`,
      `strength`.
    - `occurrence_sources`: `occurrence_id`, `source`, `messages`, `rank`, `first_seen`.
    - `background`: `source`, `template`, `rate_per_minute`, `dispersion`, `company`, `is_habit`;
      the chatter that recognizing events in fresh logs starts from.
    - `unexplained`: messages that belong to no occurrence and exceed the steady chatter.
    """

    events: pd.DataFrame
    signatures: pd.DataFrame
    occurrences: pd.DataFrame
    occurrence_sources: pd.DataFrame
    background: pd.DataFrame
    unexplained: int


@dataclass(frozen=True)
class Occurrence:
    """The buckets from `start` up to `end`, and the event's `messages` of each of `types` there.

    `first_buckets` holds, for each of `types`, where the event first logged it.
    """

    start: int
    end: int
    types: np.ndarray
    messages: np.ndarray
    first_buckets: np.ndarray
    strength: float

    @property
    def size(self) -> float:
        """All its messages."""
        return float(self.messages.sum())


@dataclass(frozen=True)
class Event:
    """A signature, as `probabilities` of the columns `types`, with its role and occurrences."""

    role: str
    types: np.ndarray
    probabilities: np.ndarray
    occurrences: tuple[Occurrence, ...]

    @classmethod
    def of(cls, role: str, occurrences: Sequence[Occurrence]) -> "Event":
        """The event whose signature is these occurrences' messages."""
        signature = pool(occurrences)
        return cls(role, signature.types, signature.probabilities, tuple(occurrences))


@dataclass(frozen=True)
class Signature:
    """The `probabilities` of the sorted columns `types`."""

    types: np.ndarray
    probabilities: np.ndarray

    @classmethod
    def of(cls, types: np.ndarray, weights: np.ndarray) -> "Signature":
        """Add up the weights of each type, and scale them to a sum of 1."""
        distinct, places = np.unique(types, return_inverse=True)
        return cls(distinct, np.bincount(places, weights) / weights.sum())

    @property
    def is_narrow(self) -> bool:
        """Whether a few types are nearly all of it."""
        return bool(np.sort(self.probabilities)[-_NARROW_TYPES:].sum() > _NARROW_SHARE)

    def overlap(self, other: "Signature") -> float:
        """One minus the total variation distance."""
        mine, theirs = self._common(other)
        return float(np.minimum(self.probabilities[mine], other.probabilities[theirs]).sum())

    def share_on(self, other: "Signature") -> float:
        """The probability of the types that the other has too."""
        return float(self.probabilities[self._common(other)[0]].sum())

    def _common(self, other: "Signature") -> tuple[np.ndarray, np.ndarray]:
        places = np.minimum(other.types.searchsorted(self.types), len(other.types) - 1)
        shared = other.types[places] == self.types
        return shared, places[shared]


def pool(occurrences: Sequence[Occurrence]) -> Signature:
    """The signature of these occurrences' messages together."""
    types = np.concatenate([occurrence.types for occurrence in occurrences])
    return Signature.of(types, np.concatenate([each.messages for each in occurrences]))


def spans_of(occurrences: Sequence[Occurrence]) -> np.ndarray:
    """Rows of (start, end)."""
    return np.array([(each.start, each.end) for each in occurrences], np.int64).reshape(-1, 2)


def buckets_of(occurrences: Sequence[Occurrence]) -> np.ndarray:
    """Every bucket in these occurrences."""
    return np.concatenate([np.arange(each.start, each.end) for each in occurrences])
