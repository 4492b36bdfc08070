"""Simulated networks with planted faults, and scoring against their truth."""

from .incident_scoring import score_incidents
from .network import Network, simulate_network
from .scenarios import SCENARIOS, Scenario
from .scoring import Score, Truth, score
from .simulation import Simulation, simulate

__all__ = [
    "SCENARIOS",
    "Network",
    "Scenario",
    "Score",
    "Simulation",
    "Truth",
    "score",
    "score_incidents",
    "simulate",
    "simulate_network",
]
