"""Events keep their ids from one fit to the next.

The registry holds the latest signature of every event that the home has ever seen. So an event
that drops out and returns is known again, and no id is given twice.
"""

from dataclasses import replace

import pandas as pd

from ..events import match_signatures
from ..events.findings import Findings
from .atomic import writing
from .folder import Home

_SIGNATURE = ["event_id", "source", "template", "probability"]


def identify(home: Home, findings: Findings, shapes: pd.DataFrame) -> Findings:
    """Renumber the events by the registry, and enter them in it. `shapes` is the catalog."""
    # A template's wording can change as logs arrive. The id of its commonest shape cannot.
    commonest = shapes.sort_values(["messages", "shape_id"]).groupby("template")["shape_id"].last()
    found = findings.signatures[_SIGNATURE].assign(current=True)
    found["shape_id"] = commonest.reindex(found["template"], fill_value=0).to_numpy()
    with home.lock("registry"):
        known = pd.read_parquet(home.registry_path) if home.registry_path.exists() else found[:0]
        ids = _lasting_ids(findings, _reworded(known, shapes))
        dormant = known[~known["event_id"].isin(ids.values())].assign(current=False)
        with writing(home.registry_path) as temporary:
            pd.concat([dormant, _renumbered(found, ids)]).to_parquet(temporary, index=False)
    return replace(
        findings,
        events=_renumbered(findings.events, ids),
        signatures=_renumbered(findings.signatures, ids),
        occurrences=_renumbered(findings.occurrences, ids),
    )


def _reworded(known: pd.DataFrame, shapes: pd.DataFrame) -> pd.DataFrame:
    today = shapes.set_index("shape_id")["template"].reindex(known["shape_id"])
    reworded = known.assign(template=today.set_axis(known.index).fillna(known["template"]))
    keys = ["current", "event_id", "source", "template"]
    return reworded.groupby(keys, as_index=False)["probability"].sum()


def _lasting_ids(findings: Findings, known: pd.DataFrame) -> dict[int, int]:
    ids: dict[int, int] = {}
    # The last fit's events choose first, so that a dormant twin cannot take the place of one.
    for candidates in (known[known["current"]], known[~known["current"]]):
        left = findings.signatures[~findings.signatures["event_id"].isin(ids)]
        if len(left) and len(candidates):
            ids |= match_signatures(left, candidates[_SIGNATURE])
    unknown = [event for event in sorted(findings.events["event_id"]) if event not in ids]
    first = int(known["event_id"].max()) + 1 if len(known) else 1
    return ids | {event: number for number, event in enumerate(unknown, first)}


def _renumbered(table: pd.DataFrame, ids: dict[int, int]) -> pd.DataFrame:
    return table.assign(event_id=table["event_id"].map(ids).astype("int64"))
