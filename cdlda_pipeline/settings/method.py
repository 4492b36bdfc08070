"""Settings for change points and LDA."""

import re
from datetime import datetime
from typing import Literal

from pydantic import Field, field_validator, model_validator

from .section import Section

MAX_K = 500
_K_RANGE = re.compile(r"(\d+)(?:\s*(?:\.\.\.?|-|:|to)\s*(\d+))?|\[\s*(\d+)\s*,\s*(\d+)\s*\]")


class CompareSettings(Section):
    """How `cdlda compare` runs the paper's Algorithms B and C."""

    start: datetime | None = Field(None, description="Compare from this time on (UTC if no zone).")
    end: datetime | None = Field(None, description="Compare up to this time (UTC if no zone).")
    bayesian: bool = Field(True, description="Whether to run Algorithm B.")
    max_messages: int = Field(200_000, ge=1, description="Algorithm B refuses more messages.")
    merge_distance: float = Field(
        0.2, ge=0, le=1, description="Algorithm B merges signatures within this TV distance."
    )
    slot_minutes: float = Field(5.0, gt=0, description="The length of Algorithm C's time slots.")
    min_messages: int = Field(5, ge=1, description="Algorithm C leaves out rarer message types.")
    edge_distance: float = Field(
        0.6, ge=0, lt=1, description="Algorithm C links message types within this Jaccard distance."
    )


class PaperSettings(Section):
    """The parameters of the published algorithms."""

    alpha: float = Field(0.01, gt=0, le=0.5, description="Least share of messages in an episode.")
    delta: float = Field(0.1, ge=0, description="Least distance across a change point.")
    eta: float = Field(0.1, gt=0, lt=1, description="Share of an episode that an event must pass.")
    metric: Literal["l1", "l2", "unbiased_l2", "jensen_shannon", "hellinger"] = Field(
        "l1", description="The distance between the mixes of messages on the two sides of a split."
    )
    time_weight: float = Field(
        1.0, ge=0, description="Weight of the change in mean inter-arrival time, in minutes."
    )
    compare: CompareSettings = Field(CompareSettings(), description="For `cdlda compare`.")


class TopologySettings(Section):
    """The network's links, for change points per neighbourhood."""

    edges: str | None = Field(None, description="A CSV file with one pair of sources a row.")
    hops: int = Field(1, ge=1, le=2, description="How far a neighbourhood reaches.")


class ModelSettings(Section):
    """How LDA is fitted and K is chosen."""

    k: int | str | None = Field(
        None,
        description="The number of events, a range such as 2..20 to cross-validate, or hdp to ask "
        "a hierarchical Dirichlet process. Unset: the method chooses.",
    )
    engine: Literal["gibbs", "variational", "spectral"] | None = Field(
        None, description="How LDA is fitted. Unset: the method's own way."
    )
    iterations: int | None = Field(
        None, ge=1, description="Sweeps or passes that an engine makes. Unset: the engine's own."
    )
    folds: int | None = Field(
        None, ge=2, description="Folds of cross-validation. Unset: 10 (paper) or 5 (adaptive)."
    )
    fold_order: Literal["random", "interleaved"] = Field(
        "random", description="How the paper's cross-validation deals episodes into folds."
    )
    seed: int = Field(0, ge=0, description="Seed of every random choice.")

    @field_validator("k", mode="before")
    @classmethod
    def _one_spelling(cls, k: object) -> int | str | None:
        if k is None:
            return None
        if str(k).lower() == "hdp":
            return "hdp"
        match = _K_RANGE.fullmatch(str(list(k) if isinstance(k, tuple) else k).strip())
        if not match:
            raise ValueError("give a number of events such as 8, a range such as 2..20, or hdp")
        ends = [int(end) for end in match.groups() if end]
        first, last = ends[0], ends[-1]
        if not first <= last <= MAX_K:
            raise ValueError(f"a range runs upwards, and K is at most {MAX_K}")
        return first if first == last else f"{first}..{last}"

    @model_validator(mode="before")
    @classmethod
    def _hdp_needs_an_engine(cls, given: object) -> object:
        """The adaptive method's own fit has its own way to K, and would ignore the HDP's."""
        if isinstance(given, dict) and str(given.get("k")).lower() == "hdp":
            return given | {"engine": given.get("engine") or "gibbs"}
        return given

    @property
    def ks(self) -> tuple[int, ...] | None:
        """The values of K that were asked for, or None to let the method choose."""
        if self.k in (None, "hdp"):
            return None
        first, _, last = str(self.k).partition("..")
        return tuple(range(int(first), int(last or first) + 1))

    def fold_count(self, method: str) -> int:
        """The number of folds in force under this method."""
        return self.folds or (10 if method == "paper" else 5)
