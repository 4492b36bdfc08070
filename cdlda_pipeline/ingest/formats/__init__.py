"""The catalogue: one small entry a format, with sample lines that the tests run.

Each module here is one product, and lists its entries in `FORMATS`. To add a product, add a
module; `entries.py` says what an entry can be. `python -m cdlda_pipeline.ingest.formats` prints
the table for docs/formats.md.
"""

import pkgutil
from collections.abc import Collection
from importlib import import_module

from .entries import Format, Keys


def _entries() -> list[Format]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    modules = (import_module(f"{__name__}.{name}") for name in names if name != "__main__")
    return [entry for module in modules for entry in getattr(module, "FORMATS", ())]


CATALOGUE = tuple(sorted(_entries(), key=lambda entry: entry.is_general))
_KEYS = [entry for entry in CATALOGUE if isinstance(entry, Keys)]


def known_keys(names: Collection[str]) -> Keys | None:
    """The product whose records have these keys or columns, spelled as `key_name` gives them."""
    return next((entry for entry in _KEYS if entry.fits(names)), None)
