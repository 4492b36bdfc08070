"""An incident as a document for LDA: what was said as it began, with no word of where."""

import numpy as np
import pandas as pd
from scipy import sparse

from ..conditions.spans import REACH
from ..topics.families import SAME_FAMILY, likeness
from .assembly import Assembly

TRAIT = "(trait)"  # in place of a template
# The shape of an outage and its kind of cause each weigh this much, so that a port which was shut
# is not taken for a cut fibre however many lines they share.
_TRAIT_SHARE = 0.3
_LEAST_SHARE = 0.02  # of a rise in chatter, for a template to be one of its words
_COLUMNS = {"part": "int64", "side": "str", "template": "str", "probability": "float64"}


def incident_words(assembly: Assembly, lines: pd.DataFrame) -> pd.DataFrame:
    """Rows of `part`, `side`, `template` and `probability`. `lines` have their `part`.

    The `side` is "root" or "other", or else it names a trait. Recoveries are much alike and are
    left out, so an incident has its family while it is still open.
    """
    parts = assembly.parts[assembly.parts["role"] == "incident"]
    local = lines.join(parts.loc[parts["event"] < 0, ["onset", "recovery"]], on="part", how="inner")
    until = np.minimum(local["recovery"], local["onset"] + REACH)
    opening = local[
        ((local["seconds"] < until) | (local["seconds"] <= local["onset"])) & (local["edge"] <= 0)
    ]
    others = assembly.types[assembly.types["part"].isin(parts.index.difference(opening["part"]))]
    said = pd.concat([each[["part", "source", "template"]] for each in (opening, _leading(others))])
    said = said.join(parts[["traits", "root_source"]], on="part")
    # Either end of one link may have been the first to speak, so only a device has others.
    other = said["traits"].str.contains("many links") & (said["source"] != said["root_source"])
    words = said.assign(side=np.where(other, "other", "root"))[
        ["part", "side", "template"]
    ].drop_duplicates()
    words["probability"] = (1 - 2 * _TRAIT_SHARE) / words.groupby("part")["side"].transform("size")
    traits = [
        (part, each, TRAIT, _TRAIT_SHARE)
        for part, all_ in parts["traits"].items()
        for each in all_.split(",")[:2]
    ]
    words = pd.DataFrame([*words.itertuples(index=False), *traits], columns=list(_COLUMNS)).astype(
        _COLUMNS
    )
    return words.sort_values(["part", "side", "template"], ignore_index=True)


def _leading(types: pd.DataFrame) -> pd.DataFrame:
    """The types of the templates that make up a fair share of their part, or its largest."""
    own = types.groupby(["part", "template"])["messages"].transform("sum")
    whole = types.groupby("part")["messages"].transform("sum")
    return types[
        own >= np.minimum(_LEAST_SHARE * whole, own.groupby(types["part"]).transform("max"))
    ]


def as_matrices(key: str, *tables: pd.DataFrame) -> list[tuple[pd.Index, sparse.csr_array]]:
    """For each table of words, its distinct values of `key` and their rows. Columns are shared."""
    every = pd.concat([table[["side", "template"]] for table in tables], ignore_index=True)
    columns = every.groupby(["side", "template"]).ngroup().to_numpy()
    result = []
    for table, own in zip(
        tables, np.split(columns, np.cumsum([len(t) for t in tables])), strict=False
    ):
        rows, keys = pd.factorize(table[key], sort=True)
        shape = len(keys), columns.max(initial=-1) + 1
        result.append(
            (keys, sparse.csr_array((table["probability"].to_numpy(float), (rows, own)), shape))
        )
    return result


def likest_families(words: pd.DataFrame, known: pd.DataFrame) -> dict[int, int]:
    """For each `family_id` of `words` the known one that is of its kind, the likest first."""
    if words.empty or known.empty:
        return {}
    (new, documents), (old, signatures) = as_matrices("family_id", words, known)
    near = likeness(documents, signatures)
    rows = np.argsort(-near.max(axis=1), kind="stable")
    return {int(new[r]): int(old[near[r].argmax()]) for r in rows if near[r].max() >= SAME_FAMILY}
