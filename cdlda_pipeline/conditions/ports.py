"""One port has several spellings: short, long, its optics, its lanes and its logical units."""

import re
from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np
import pandas as pd

_SLOTTED = re.compile(
    r"(?P<type>(?:\d{1,3})?[A-Za-z][A-Za-z_-]*?)-?(?P<path>\d+(?:[/-]\d+)+)([.:]\d+)*"
)
_NUMBERED = re.compile(r"(?P<type>[A-Za-z][A-Za-z_-]*?)(?P<path>\d+)(\.\d+)?")
# Of whichever port has that number.
_LAYER = re.compile(r"optics?|controller|transceiver|xcvr|\w?[scx]fp\w*")
_LEAST_LETTERS = 3  # "t1" or "Po2" is a port only where its line says so


@lru_cache(maxsize=1 << 16)
def looks_like_port(word: str) -> bool:
    """Such as `Gi0/1`, `ge-0/0/1.0`, `10GE1/0/3` or `Bundle-Ether7`."""
    if slotted := _SLOTTED.fullmatch(word):
        return "/" in slotted["path"] or (
            slotted["path"].count("-") == 2 and len(slotted["type"]) <= 3
        )
    numbered = _NUMBERED.fullmatch(word)
    return bool(
        numbered and len(numbered["type"]) >= _LEAST_LETTERS and _long_name(numbered["type"])
    )


def one_spelling(sources: pd.Series, ports: pd.Series) -> pd.Series:
    """Each port as its source most fully spells the port itself."""
    named = ports != ""
    pairs = list(zip(sources[named].tolist(), ports[named].tolist(), strict=True))
    words: dict[str, Counter[str]] = defaultdict(Counter)
    for (source, word), lines in Counter(pairs).items():
        words[source][word] = lines
    chosen = {source: _choose(counted) for source, counted in words.items()}
    result = ports.copy()
    result[named] = np.array([chosen[source][word] for source, word in pairs], object)
    return result


def _choose(words: Counter[str]) -> dict[str, str]:
    keys = {word: _key(word) for word in words}
    by_path = {
        path: (kind, path) for kind, path in sorted(keys.values()) if not _LAYER.fullmatch(kind)
    }
    spellings = defaultdict(list)
    for word, (kind, path) in keys.items():
        lane_of = path.rpartition("/")[0]
        layer = by_path.get(path) or by_path.get(lane_of) if _LAYER.fullmatch(kind) else None
        spellings[layer or (kind, path)].append(word)

    def rank(word: str) -> tuple[bool, bool, int, int, str]:
        return not _LAYER.fullmatch(keys[word][0]), "." not in word, len(word), words[word], word

    return {word: max(same, key=rank) for same in spellings.values() for word in same}


@lru_cache(maxsize=1 << 16)
def _key(word: str) -> tuple[str, str]:
    parts = _SLOTTED.fullmatch(word) or _NUMBERED.fullmatch(word)
    if not parts:
        return word, ""
    return (_long_name(parts["type"]) or parts["type"]).lower(), parts["path"]


@lru_cache(maxsize=1 << 10)
def _long_name(kind: str) -> str:
    from netutils.constants import BASE_INTERFACES

    more = {"BE": "Bundle-Ether", "Bundle-Ether": "Bundle-Ether", "Eth-Trunk": "Eth-Trunk"}
    return str(BASE_INTERFACES.get(kind) or more.get(kind, ""))
