"""Settings for change points and LDA."""

from typing import Literal

from pydantic import Field

from .section import Section


class PaperSettings(Section):
    """The parameters of the published algorithms."""

    alpha: float = Field(0.01, gt=0, le=0.5, description="Least share of messages in an episode.")
    delta: float = Field(0.1, ge=0, description="Least distance across a change point.")
    eta: float = Field(0.1, gt=0, lt=1, description="Share of an episode that an event must pass.")


class TopologySettings(Section):
    """The network's links, for change points per neighbourhood."""

    edges: str | None = Field(None, description="A CSV file with one pair of sources a row.")
    hops: int = Field(1, ge=1, le=2, description="How far a neighbourhood reaches.")


class ModelSettings(Section):
    """How LDA is fitted and K is chosen."""

    k: int | str | None = Field(None, description="A number, or a range to cross-validate.")
    engine: Literal["gibbs", "variational", "spectral"] | None = None
    seed: int = Field(0, ge=0, description="Seed of every random choice.")

    @property
    def ks(self) -> tuple[int, ...] | None:
        """The values of K that were asked for, or None to let the method choose."""
        if self.k is None:
            return None
        first, _, last = str(self.k).partition("..")
        return tuple(range(int(first), int(last or first) + 1))
