"""Families that have the same headline get names that tell them apart."""

import re
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from ..conditions.states import read_state
from .documents import TRAIT
from .labels import phrase
from .silence import SILENCE

_MARK_WIDTH = 44  # characters, so that a name still fits a table's cell
_LEAST_SHARE = 0.4  # of the weight of a family's leading template, for another to be typical too
_LEAST_RATIO = 2.0  # of that share to a namesake's, for the template to set it apart
_TROUBLE_WEIGHT = 3.0  # by which a word of trouble outweighs mere frequency
_CUT_WEIGHT = 0.3  # of a message too long to be named whole
_MNEMONIC = re.compile(r"[A-Z][A-Z0-9_]*(?:-[A-Z0-9_]+)?[-/][0-7][-/]\w+|\b[A-Z]+(?:_[A-Z]+)+\b")


def named_apart(
    families: pd.DataFrame, words: pd.DataFrame, signatures: pd.DataFrame, occurrences: pd.DataFrame
) -> pd.DataFrame:
    """The families, each with a `label` of its own, such as "Link down (BFD-6-SESSION_DOWN)".

    A namesake is marked by a message that is more its own than the others'. One that has none
    keeps the plain name, unless there are several: they are marked by their usual root, or by id.
    """
    labels: dict[int, str] = dict(zip(families["family_id"], families["label"], strict=True))
    groups = _namesakes(labels)
    if not groups:
        return families
    said: dict[int, dict[str, float]] = {family: {} for group in groups for family in group}
    weights: dict[str, float] = {}
    for (family, template), share in _typical(words, signatures).items():
        if family in said and share >= _LEAST_SHARE / _LEAST_RATIO and template != SILENCE:
            mark, reading = _mark(template), read_state(template)
            if reading.state != "good" and mark not in labels[family]:
                said[family][mark] = said[family].get(mark, 0) + share
                weight = _TROUBLE_WEIGHT**reading.troubled * _CUT_WEIGHT ** mark.endswith("…")
                weights[mark] = max(weights.get(mark, 0), weight)
    for group in groups:
        for family in group:
            own = _own_marks(said[family], [said[other] for other in group if other != family])
            if own:
                labels[family] += f" ({max(own, key=lambda mark: own[mark] * weights[mark])})"
    roots = occurrences.groupby("family_id")["root_source"]
    for group in _namesakes(labels):
        for family in set(group) & set(roots.groups):
            counts = Counter(roots.get_group(family))
            [(root, times)] = counts.most_common(1)
            if 2 * times > counts.total():
                labels[family] += f"{', mostly' * (len(counts) > 1)} on {root}"
    for group in _namesakes(labels):
        for family in group:
            labels[family] += f" (family {family})"
    return families.assign(label=families["family_id"].map(labels).astype("str"))


def _typical(words: pd.DataFrame, signatures: pd.DataFrame) -> dict[tuple[int, str], float]:
    """Each template's weight in a family, against the leading one's.

    One huge incident can make up most of a signature, so that serves only where `words` are none.
    """
    words = words[words["template"] != TRAIT]
    rows = pd.concat([words, signatures[~signatures["family_id"].isin(words["family_id"])]])
    weights = rows.groupby(["family_id", "template"])["probability"].sum()
    return dict((weights / weights.groupby("family_id").transform("max")).items())


def _namesakes(labels: Mapping[int, str]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for family, label in labels.items():
        groups.setdefault(label, []).append(family)
    return [group for group in groups.values() if len(group) > 1]


def _own_marks(own: dict[str, float], others: list[dict[str, float]]) -> dict[str, float]:
    return {
        mark: share
        for mark, share in sorted(own.items())
        if share >= _LEAST_SHARE
        and all(share >= _LEAST_RATIO * other.get(mark, 0) for other in others)
    }


def _mark(template: str) -> str:
    """A vendor's name for the message, or else its first words."""
    named = _MNEMONIC.search(template)
    words = named[0] if named else phrase(template)
    return words if len(words) <= _MARK_WIDTH else f"{words[: _MARK_WIDTH - 1].rstrip(' …')}…"
