"""The folder that holds all state, and each stage's reading and writing in it."""

from .folder import Home

__all__ = ["Home"]
