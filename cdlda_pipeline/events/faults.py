"""The result tables: each occurrence with its root and family, and the events that they form."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..counts import Counts
from .assembly import Assembly
from .clock import follows_clock
from .findings import STEADY_CHATTER, Findings
from .parts import NONE
from .silence import SILENCE

_ROLES = ("incident", "routine", "background")
_LEAST_RUNS = 3  # for a local episode to be taken for a job
_CROWD = 3  # sources
TYPE = ["source", "template"]


@dataclass(frozen=True)
class Faults(Findings):
    """`occurrences` gain `incident_id`, `family_id`, the root, `summary` and `state`.

    - `families`: `family_id`, `label`, `role`.
    - `family_signatures`: `family_id`, `template`, `probability`.
    - `family_words`: the same by `side` too, of how its incidents begin; a new one is known by it.
    - `conditions`: `source`, `object`, `template`, `start`, `end`, `incident_id`.
    - `occurrence_lines`: `occurrence_id`, `timestamp`, `source`, `text`; the lines that it owns.
    - `occurrence_types`: `occurrence_id`, `source`, `template`, `rate`; the types of which it has
      the lines that nobody owns. Where several claim one, the highest rate gets it.
    """

    families: pd.DataFrame
    family_signatures: pd.DataFrame
    family_words: pd.DataFrame
    conditions: pd.DataFrame
    occurrence_lines: pd.DataFrame
    occurrence_types: pd.DataFrame


def renumbered(faults: Faults, key: str, ids: Mapping[int, int]) -> Faults:
    """With these values of the column `key`, in every table that has it."""
    tables = {
        name: table for name, table in vars(faults).items() if key in getattr(table, "columns", ())
    }
    changed = {
        name: t.assign(**{key: t[key].map(ids).astype(t[key].dtype)}) for name, t in tables.items()
    }
    return replace(faults, **changed)


def tabulate_faults(
    counts: Counts,
    findings: Findings,
    assembly: Assembly,
    words: pd.DataFrame,
    families: pd.Series,
    lines: pd.DataFrame,
    conditions: pd.DataFrame,
) -> Faults:
    """`families` numbers the parts that LDA has grouped. Any other event is a family by itself."""
    unseen = findings.events[~findings.events["event_id"].isin(findings.occurrences["event_id"])]
    is_steady = unseen["label"] == STEADY_CHATTER
    unseen = unseen.assign(messages=unseen["messages"] + is_steady * min(assembly.unexplained, 0))
    parts, unseen = _numbered(
        counts,
        assembly.parts.assign(sources=assembly.sources.groupby("part").size()),
        families,
        unseen,
    )
    types = assembly.types
    sources = assembly.sources.sort_values(
        ["part", "messages", "first_seen", "source"], ascending=[True, False, True, True]
    )
    sources = sources.assign(
        messages=sources["messages"].round().astype(np.int64),
        rank=sources.groupby("part").cumcount() + 1,
    )
    parts["messages"] = types.groupby("part")["messages"].sum().round().astype(np.int64)
    parts["top_source"] = sources.drop_duplicates("part").set_index("part")["source"]
    # A silence has no message, but its event needs a signature.
    types = types.join(parts[["event_id", "family_id"]], on="part")
    types["weight"] = types["messages"].mask(types["template"] == SILENCE, 1.0)
    events, signatures = _events(findings, parts, types, unseen)
    words = words.assign(family_id=words["part"].map(parts["family_id"]))
    family_signatures = _shares(types, ["family_id", "template"], "weight")
    occurrences = parts.assign(
        occurrence_id=parts.index + 1,
        start=_times(parts["start"]),
        end=_times(parts["end"]),
        strength=parts["strength"].astype(float).round(3),
        incident_id=(parts["role"] != "incident").rank(method="first").astype(np.int64),
        state=np.where(parts["open"], "open", "cleared"),
    )
    numbers = [
        "occurrence_id",
        "event_id",
        "role",
        "start",
        "end",
        "messages",
        "top_source",
        "strength",
        "incident_id",
        "family_id",
    ]
    texts = ["root_source", "root_object", "root_reason", "summary", "state"]
    first_seen = _times(np.maximum(sources["first_seen"] // 1, sources["part"].map(parts["start"])))
    shared = assembly.types[assembly.types["shared"]]
    return Faults(
        events,
        signatures,
        occurrences[numbers + texts].astype(dict.fromkeys([*texts, "role", "top_source"], "str")),
        _of_occurrences(
            sources.assign(first_seen=first_seen), ["source", "messages", "rank", "first_seen"]
        ),
        findings.background,
        max(assembly.unexplained, 0),
        _families(parts),
        family_signatures,
        _shares(words, ["family_id", "side", "template"], "probability"),
        _conditions(
            conditions, parts.assign(incident_id=occurrences["incident_id"]), assembly.types
        ),
        _of_occurrences(
            lines.assign(timestamp=_times(lines["seconds"])), ["timestamp", "source", "text"]
        ).drop_duplicates(["timestamp", "source", "text"]),
        _of_occurrences(
            shared.assign(
                rate=shared["messages"] / shared["part"].map(parts["end"] - parts["start"])
            ),
            [*TYPE, "rate"],
        ),
    )


def _times(seconds: pd.Series) -> pd.Series:
    micros = (seconds.astype(float) * 1e6).round().astype("Int64")
    return pd.to_datetime(micros, unit="us", utc=True).dt.as_unit("us")


def _of_occurrences(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    texts = dict.fromkeys({"source", "template", "text"} & {*columns}, "str")
    return (
        table.assign(occurrence_id=table["part"] + 1)[["occurrence_id", *columns]]
        .astype(texts)
        .reset_index(drop=True)
    )


def _numbered(
    counts: Counts, parts: pd.DataFrame, families: pd.Series, unseen: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """An event is a family in one place. Ids go by role, and then by the first occurrence."""
    local = parts["event"] == NONE
    family = families.reindex(parts.index)
    # All occurrences of one event are of one kind.
    family = family.mask(~local, family.groupby(parts["event"]).transform("first"))
    parts = parts.assign(family=family.fillna(-1 - parts["event"]))
    event = parts.groupby(["event", "family", "place"]).ngroup()
    # A job on many devices runs on other ones each night, and so is known only by its family.
    alone = parts["traits"].str.startswith("no link")
    for kind, some, daily in (
        (event, local, False),
        (parts["family"], parts["sources"] >= _CROWD, True),
    ):
        for rows in kind[some & alone].groupby(kind).groups.values():
            spans = (
                parts.loc[rows, ["start", "end"]].to_numpy(np.int64) - counts.start
            ) // counts.bucket_seconds
            if len(rows) >= _LEAST_RUNS and follows_clock(
                spans, counts, troubled=True, daily=daily
            ):
                parts.loc[event.isin(event[rows]) & (parts["role"] == "incident"), "role"] = (
                    "routine"
                )
    order = parts["role"].map(_ROLES.index).sort_values(kind="stable").index
    parts["family_id"] = pd.Series(pd.factorize(parts["family"][order])[0] + 1, order, np.int64)
    # Events with no occurrence, such as the steady chatter, are the last of their role.
    keys = pd.concat([event, -unseen["event_id"]], ignore_index=True)
    roles = pd.concat([parts["role"], unseen["role"]], ignore_index=True).map(_ROLES.index)
    order = roles.sort_values(kind="stable").index
    ids = pd.Series(pd.factorize(keys[order])[0] + 1, order, np.int64).sort_index().to_numpy()
    return parts.assign(event_id=ids[: len(parts)]), unseen.assign(number=ids[len(parts) :])


def _shares(table: pd.DataFrame, keys: list[str], weight: str) -> pd.DataFrame:
    summed = table.groupby(keys, as_index=False).agg(probability=(weight, "sum"))
    summed["probability"] /= summed.groupby(keys[0])["probability"].transform("sum")
    summed = summed.astype(
        {keys[0]: np.int64, "probability": float} | dict.fromkeys(keys[1:], "str")
    )
    return summed.sort_values(
        [keys[0], "probability", *keys[1:]],
        ascending=[True, False, *[True] * len(keys[1:])],
        ignore_index=True,
    )


def _events(
    findings: Findings, parts: pd.DataFrame, types: pd.DataFrame, unseen: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those of the rate model keep their labels."""
    labels = findings.events.set_index("event_id")["label"].to_dict()
    totals = parts.groupby("event_id")["messages"].sum()
    rows = [
        (
            row.event_id,
            row.role,
            labels.get(row.event, f"{row.headline} on {row.place}"),
            totals[row.event_id],
        )
        for row in parts.drop_duplicates("event_id").itertuples()
    ]
    rows += [(row.number, row.role, row.label, row.messages) for row in unseen.itertuples()]
    steady = findings.signatures.merge(unseen[["event_id", "number"]])
    steady = steady.assign(event_id=steady["number"]).drop(columns="number")
    return (
        pd.DataFrame(rows, columns=findings.events.columns).astype(findings.events.dtypes),
        pd.concat([_shares(types, ["event_id", *TYPE], "weight"), steady], ignore_index=True),
    )


def _families(parts: pd.DataFrame) -> pd.DataFrame:
    """Each has the usual headline of its incidents, and the gravest role among its events."""
    usual = (
        parts.value_counts(["family_id", "headline"])
        .sort_index()
        .sort_values(kind="stable")
        .reset_index()
    )
    labels = usual.drop_duplicates("family_id", keep="last").set_index("family_id")["headline"]
    roles = parts.sort_values("role", key=lambda role: role.map(_ROLES.index)).drop_duplicates(
        "family_id"
    )
    table = roles[["family_id", "role"]].sort_values("family_id", ignore_index=True)
    return table.assign(label=table["family_id"].map(labels))[
        ["family_id", "label", "role"]
    ].astype({"label": "str", "role": "str"})


def _conditions(conditions: pd.DataFrame, parts: pd.DataFrame, types: pd.DataFrame) -> pd.DataFrame:
    silent = types[types["template"] == SILENCE].join(parts[["start", "recovery"]], on="part")
    silent = silent.assign(
        object="", end=silent["recovery"].mask(np.isinf(silent["recovery"].astype(float)))
    )
    columns = ["source", "object", "template", "start", "end", "part"]
    table = pd.concat([conditions[columns], silent[columns]]).sort_values(
        ["start", "source", "object"], ignore_index=True
    )
    number = table["part"].map(parts["incident_id"]).astype("Int64")
    table = table.assign(start=_times(table["start"]), end=_times(table["end"]), incident_id=number)
    return table.drop(columns="part").astype(dict.fromkeys(columns[:3], "str"))
