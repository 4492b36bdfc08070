"""Simulated networks with planted faults, and scoring against their truth."""

from .scenarios import SCENARIOS, Scenario
from .scoring import Score, Truth, score
from .simulation import Simulation, simulate

__all__ = ["SCENARIOS", "Scenario", "Score", "Simulation", "Truth", "score", "simulate"]
