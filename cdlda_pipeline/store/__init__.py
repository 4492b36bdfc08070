"""What lies on disk in a home, and why it is safe there."""

from .folder import Home

__all__ = ["Home"]
