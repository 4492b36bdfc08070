"""`Home`, under the name by which programs give it to `cdlda_assets.definitions`."""

from .store import Home

__all__ = ["Home"]
