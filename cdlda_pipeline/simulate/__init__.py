"""Simulated networks with planted faults, and scoring against their truth."""
