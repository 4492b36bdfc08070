"""The typed settings, shared by the library, the CLI and the Dagster launchpad."""

from .root import Settings

__all__ = ["Settings"]
