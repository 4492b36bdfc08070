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


def incident_words(assembly: Assembly, lines: pd.DataFrame) -> pd.DataFrame:
    """Rows of `part`, `side`, `template` and `probability`. `lines` have their `part`.

    The `side` is "root" or "other", or else it names a trait. Recoveries are much alike and are
    left out, so an incident has its family while it is still open.
    """
    parts = assembly.parts[assembly.parts["role"] == "incident"]
    local = lines[lines["part"].isin(parts.index[parts["event"] < 0])]
    until = np.minimum(parts["recovery"], parts["onset"] + REACH)
    opening = local[
        (local["seconds"] < local["part"].map(until))
        | (local["seconds"] <= local["part"].map(parts["onset"]))
    ]
    types = assembly.types[assembly.types["part"].isin(parts.index.difference(opening["part"]))]
    totals = types.groupby(["part", "template"])["messages"].transform("sum")
    largest = totals.groupby(types["part"]).transform("max")
    types = types[
        totals
        >= np.minimum(_LEAST_SHARE * types.groupby("part")["messages"].transform("sum"), largest)
    ]
    said = pd.concat(
        [each[["part", "source", "template"]] for each in (opening[opening["edge"] <= 0], types)]
    )
    # Either end of a link may have been the first to speak.
    sided = said["part"].map(parts["traits"].str.contains("many links"))
    other = sided & (said["source"] != said["part"].map(parts["root_source"]))
    words = said.assign(side=np.where(other, "other", "root"))[
        ["part", "side", "template"]
    ].drop_duplicates()
    words["probability"] = (1 - 2 * _TRAIT_SHARE) / words.groupby("part")["side"].transform("size")
    traits = (
        parts["traits"].str.split(",").str[:2].explode().rename("side").reset_index(name="side")
    )
    traits = traits.set_axis(["part", "side"], axis=1).assign(
        template=TRAIT, probability=_TRAIT_SHARE
    )
    words = pd.concat([words, traits]).astype({"side": "str", "template": "str"})
    words["probability"] /= words.groupby("part")["probability"].transform("sum")
    return words.sort_values(["part", "side", "template"], ignore_index=True)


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
