"""One list of incidents from three finders: local episodes, the model of rates, and silence.

Where two of them saw one fault, one keeps it, so that no message is in two incidents.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..conditions.spans import REACH
from ..counts import Counts
from .findings import Findings
from .labels import lasting
from .silence import SILENCE, Silence

NONE = -1
_MOSTLY = 0.5
_CROWD = 3  # sources that burst alike while a storm rages, for that to be the storm's doing
DESCRIPTION = [
    "root_source",
    "root_object",
    "root_reason",
    "summary",
    "headline",
    "place",
    "traits",
    "open",
]


@dataclass(frozen=True)
class Assembly:
    """Every occurrence, of any role, before it has a family. `part` numbers them from 0.

    - `parts`: `start` and `end` in seconds, `role`, `strength`, the `DESCRIPTION`, the `onset` and
      `recovery` of its trouble, and the rate model's `event` (else -1).
    - `types`: the `messages` of each `part`, `source` and `template`, and whether they are `shared`
      out by rates or are whole lines.
    - `sources`: the `messages` of each `part` and `source`, and when it was `first_seen`.
    - `of_episodes`: the `part` that each local `episode` went into.
    - `unexplained`: as in `Findings`.
    """

    parts: pd.DataFrame
    types: pd.DataFrame
    sources: pd.DataFrame
    of_episodes: pd.DataFrame
    unexplained: int

    def with_parts(self, table: pd.DataFrame, all_rows: bool = False) -> pd.DataFrame:
        """Add the `part` of each row's `episode`. Rows with none are dropped, or else get -1."""
        parts = self.of_episodes.set_index("episode")["part"]
        table = table.assign(part=table["episode"].map(parts).fillna(NONE).astype(np.int64))
        return table if all_rows else table[table["part"] != NONE]


def assemble(
    counts: Counts,
    findings: Findings,
    episodes: pd.DataFrame,
    lines: pd.DataFrame,
    silences: list[Silence],
) -> Assembly:
    """`lines` are those of the `episodes`; `counts` and `findings` lack those of the sure ones."""
    rates = _rate_parts(counts, findings)
    shared = rates[["event", "messages"]].reset_index(names="part")
    shared = shared.merge(findings.signatures, left_on="event", right_on="event_id")
    shared["messages"] *= shared["probability"]
    by_source = findings.occurrence_sources
    by_source = by_source.assign(
        part=by_source["occurrence_id"] - 1, first_seen=_seconds(by_source["first_seen"])
    )
    spans = lines.groupby("episode")["seconds"].agg(start="min", end="max")
    local = episodes.join(spans, how="inner").assign(role="incident", event=NONE)
    local.index += len(rates)
    lines = lines.assign(part=lines["episode"] + len(rates))
    own = lines.groupby(["part", "source"], as_index=False).agg(
        messages=("count", "sum"), first_seen=("seconds", "min")
    )
    parts = pd.concat([rates, local])
    sources = pd.concat([by_source[list(own)], own])

    into = pd.Series(parts.index, parts.index)
    known = _explained(parts, lines[~lines["part"].map(local["sure"])], shared, by_source)
    into.update(known)
    parts.update(_hints(parts, lines, known))
    into.update(_aftermath(parts[into == parts.index], sources, lines))
    into = into.map(into).where(
        parts["role"].reindex(into).to_numpy() == "incident", into.where(parts["event"] != NONE)
    )
    into = into.fillna(NONE).astype(np.int64)

    # The lines of an episode that the rates explain are in those rates already.
    lines = lines[~lines["part"].isin(known.index)]
    whole = lines.groupby(["part", "source", "template"], as_index=False).agg(
        messages=("count", "sum")
    )
    types = pd.concat([shared[list(whole)].assign(shared=True), whole.assign(shared=False)])
    parts = _merged(parts, into.drop(known.index), counts)
    parts, types, sources = _with_silences(
        parts,
        _moved(types, into),
        _moved(sources[~sources["part"].isin(known.index)], into),
        silences,
        counts,
    )
    parts = parts[(parts["end"] > counts.start) | parts["open"]].sort_values(
        ["start", "root_source"], kind="stable"
    )
    numbers = pd.Series(np.arange(len(parts)), parts.index)
    sources = _moved(sources, numbers).groupby(["part", "source"], as_index=False)
    types = _moved(types, numbers).groupby(["part", "source", "template", "shared"], as_index=False)
    of_episodes = into.reindex(episodes.index + len(rates)).map(numbers).dropna().astype(np.int64)
    return Assembly(
        parts[
            ["start", "end", "role", "strength", *DESCRIPTION, "onset", "recovery", "event"]
        ].reset_index(drop=True),
        types["messages"].sum(),
        sources.agg({"messages": "sum", "first_seen": "min"}),
        pd.DataFrame({"episode": of_episodes.index - len(rates), "part": of_episodes.to_numpy()}),
        max(
            findings.unexplained - int(lines.loc[~lines["part"].map(local["sure"]), "count"].sum()),
            0,
        ),
    )


def _seconds(times: pd.Series) -> np.ndarray:
    return pd.DatetimeIndex(times).as_unit("s").asi8.astype(float)


def _rate_parts(counts: Counts, findings: Findings) -> pd.DataFrame:
    found = findings.occurrences
    start, end = _seconds(found["start"]), _seconds(found["end"])
    labels = found["event_id"].map(findings.events.set_index("event_id")["label"])
    parts = found[["role", "strength", "messages"]].assign(
        start=start,
        end=end,
        event=found["event_id"],
        root_source=found["top_source"],
        root_object="",
        root_reason="it logged most of the messages",
        summary=[
            f"{label} for {lasting(length)}"
            for label, length in zip(labels, end - start, strict=True)
        ],
        headline=labels.str.rpartition(" on ")[0] if len(labels) else labels,
        place="",
        traits="no link,no cause",
        open=end >= counts.start + counts.n_buckets * counts.bucket_seconds - REACH,
        onset=start,
        recovery=math.inf,
        sure=False,
    )
    return parts.set_axis(found["occurrence_id"] - 1).rename_axis(None)


def _explained(
    parts: pd.DataFrame, lines: pd.DataFrame, shared: pd.DataFrame, sources: pd.DataFrame
) -> pd.Series:
    """For each doubtful episode, the rate occurrence that holds most of its lines.

    An incident holds all that its sources say meanwhile; a job or a habit, only its own types.
    """
    cells = lines.assign(minute=lines["seconds"] // 60)
    cells = cells.groupby(["part", "source", "template", "minute"], as_index=False).agg(
        seconds=("seconds", "min"), count=("count", "sum")
    )
    cells["cell"] = cells.index
    by_type = cells.merge(
        shared[["part", "source", "template", "messages"]],
        on=["source", "template"],
        suffixes=("", "_rate"),
    )
    incidents = sources[sources["part"].map(parts["role"]) == "incident"]
    by_source = cells.merge(incidents[["part", "source"]], on="source", suffixes=("", "_rate"))
    pairs = pd.concat([by_type, by_source.assign(messages=0.0)])
    start, end = (pairs["part_rate"].map(parts[edge]) for edge in ("start", "end"))
    pairs = pairs[pairs["seconds"].between(start - REACH, end + REACH).to_numpy()]
    pairs = pairs.sort_values("messages", kind="stable").drop_duplicates("cell", keep="last")
    share = pairs.groupby("part")["count"].sum() / cells.groupby("part")["count"].sum()
    held = (
        pairs.groupby(["part", "part_rate"], as_index=False)["count"]
        .sum()
        .sort_values("count", kind="stable")
    )
    best = held.drop_duplicates("part", keep="last").set_index("part")["part_rate"]
    return best[share[best.index] >= _MOSTLY]


def _hints(parts: pd.DataFrame, lines: pd.DataFrame, known: pd.Series) -> pd.DataFrame:
    """Lines tell a root better than counts do, where one episode is most of an occurrence."""
    sizes = lines.groupby("part")["count"].sum()[known.index]
    major = known[
        sizes.to_numpy() > _MOSTLY * parts.loc[known, "messages"].to_numpy()
    ].drop_duplicates()
    return parts.loc[major.index, ["root_source", "root_object", "root_reason", "traits"]].set_axis(
        major.to_numpy()
    )


def _aftermath(parts: pd.DataFrame, sources: pd.DataFrame, lines: pd.DataFrame) -> pd.Series:
    """For each rise in chatter that a sure episode brought about, that episode."""
    sure, others = parts[parts["sure"]], parts[~parts["sure"] & (parts["role"] == "incident")]
    sizes = sources.groupby("part")["messages"].sum()
    pairs = sources[sources["part"].isin(others.index)].merge(
        sources.loc[sources["part"].isin(sure.index), ["part", "source"]],
        on="source",
        suffixes=("", "_sure"),
    )
    pairs = pairs.groupby(["part", "part_sure"], as_index=False)["messages"].sum()
    pairs = pairs[pairs["messages"] > _MOSTLY * pairs["part"].map(sizes)]
    rise, fault = (
        others.loc[pairs["part"]].reset_index(),
        sure.loc[pairs["part_sure"]].reset_index(),
    )
    inside = (rise["start"] >= fault["start"] - REACH) & (rise["end"] <= fault["end"] + 2 * REACH)
    at_an_edge = (rise["start"] <= fault["start"] + REACH) | (rise["start"] >= fault["end"] - REACH)
    chosen = pairs[(inside & (at_an_edge | fault["traits"].str.contains("storm"))).to_numpy()]
    into = dict(zip(chosen["part"], chosen["part_sure"], strict=True))
    for storm in sure.index[sure["traits"].str.contains("storm")]:
        active = (
            lines[lines["part"] == storm].groupby(lines["seconds"] // REACH)["source"].nunique()
        )
        during = others[(others["start"] // REACH).isin(active.index[active >= _CROWD])]
        during = during[during["end"] <= sure.at[storm, "end"] + 2 * REACH]
        if sources.loc[sources["part"].isin(during.index), "source"].nunique() >= _CROWD:
            into |= dict.fromkeys(during.index, storm)
    return pd.Series(into, dtype=np.int64)


def _moved(table: pd.DataFrame, into: pd.Series) -> pd.DataFrame:
    part = table["part"].map(into).fillna(NONE).astype(np.int64)
    return table.assign(part=part)[(part != NONE).to_numpy()]


def _merged(parts: pd.DataFrame, into: pd.Series, counts: Counts) -> pd.DataFrame:
    """The parts that are kept, grown by those that they took in, and exact to the bucket."""
    local, bucket = parts["event"] == NONE, counts.bucket_seconds
    last = counts.start + counts.n_buckets * bucket
    parts = parts.assign(
        start=parts["start"] // bucket * bucket,
        end=parts["end"].mask(local, (parts["end"] // bucket + 1) * bucket),
        open=parts["open"].astype(bool)
        | (np.isinf(parts["recovery"].astype(float)) & (parts["end"] >= last - REACH)),
    )
    kept = into[into != NONE]
    grown = (
        parts.loc[kept.index].groupby(kept).agg({"start": "min", "end": "max", "strength": "sum"})
    )
    return parts.loc[grown.index].assign(**grown)


def _with_silences(
    parts: pd.DataFrame,
    types: pd.DataFrame,
    sources: pd.DataFrame,
    silences: list[Silence],
    counts: Counts,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """A device that is known to have been down was silent for that reason."""
    rows: list[dict[str, object]] = []
    quiet = []
    local = parts[parts["event"] == NONE]
    for silence in silences:
        start, end = (
            counts.start + edge * counts.bucket_seconds for edge in (silence.start, silence.end)
        )
        until = local["end"].mask(local["open"], math.inf)
        meanwhile = np.minimum(until, end) - np.maximum(local["start"], start) > _MOSTLY * (
            end - start
        )
        down = set(local.loc[meanwhile, "root_source"])
        down |= set(
            sources.loc[
                sources["part"].isin(
                    local.index[meanwhile & local["traits"].str.contains("storm")]
                ),
                "source",
            ]
        )
        names = [name for name in silence.sources if name not in down]
        if not names:
            continue
        is_open, more = (
            silence.end == counts.n_buckets,
            f" and {len(names) - 1} more" * (len(names) > 1),
        )
        number = max(parts.index, default=0) + 1 + len(rows)
        quiet += [(number, name, 0.0, start) for name in names]
        rows.append(
            {
                "start": start,
                "end": end,
                "role": "incident",
                "strength": silence.nats,
                "root_source": names[0],
                "root_object": "",
                "root_reason": "it stopped logging, against its habit, while other sources went on",
                "summary": f"{names[0]}{more} silent for {lasting(end - start)}"
                + ", not yet back" * is_open,
                "headline": "Silence",
                "place": names[0],
                "traits": "no link,silence",
                "open": is_open,
                "onset": start,
                "recovery": math.inf if is_open else end,
                "event": NONE,
                "part": number,
            }
        )
    if not rows:
        return parts, types, sources
    silent = pd.DataFrame(quiet, columns=["part", "source", "messages", "first_seen"])
    return (
        pd.concat([parts, pd.DataFrame(rows).set_index("part")]),
        pd.concat(
            [types, silent.drop(columns="first_seen").assign(template=SILENCE, shared=False)]
        ),
        pd.concat([sources, silent]),
    )
