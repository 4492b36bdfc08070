"""A model becomes events, their signatures and their occurrences."""

from importlib import import_module
from typing import TYPE_CHECKING

from .findings import Findings

if TYPE_CHECKING:
    from .identity import match_signatures
    from .methods import find_occurrences
    from .recognition import recognize

__all__ = ["Findings", "find_occurrences", "match_signatures", "recognize"]

_MODULES = {
    "find_occurrences": "methods",
    "match_signatures": "identity",
    "recognize": "recognition",
}


def __getattr__(name: str) -> object:
    """These import all the models, which the report does not need for its wording."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
