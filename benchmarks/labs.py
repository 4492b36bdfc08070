"""How incidents are held against a router lab's faults, and the simplest rival on those logs."""

import json
from pathlib import Path

import pandas as pd

from cdlda_pipeline.simulate import score_incidents

LABS = ("fabric", "wan")
QUIET = pd.Timedelta(minutes=4)
_CHATTER = r"runuser|# show|> enable"  # the labs' logins, which the rival is told of


def figures(faults: pd.DataFrame | Path, occurrences: pd.DataFrame) -> str:
    """F1, root, object and family, against these faults or those of a `faults.json`."""
    score = score_incidents(
        json.loads(faults.read_text()) if isinstance(faults, Path) else faults, occurrences
    )
    return f"{score.f1:.2f} {score.root:.2f} {score.object:.2f} {score.family:.2f}"


def cut_at_quiet_gaps(messages: pd.DataFrame) -> pd.DataFrame:
    """An incident for each run of lines, chatter aside, with no gap as long as `QUIET`.

    Its root is the source that logged most, and its family is its commonest template.
    """
    lines = messages[~messages["text"].str.contains(_CHATTER)].sort_values("timestamp")
    runs = lines.groupby((lines["timestamp"].diff() >= QUIET).cumsum().to_numpy())

    def commonest(values: pd.Series) -> str:
        return values.mode()[0]

    found = runs.agg(
        start=("timestamp", "min"),
        end=("timestamp", "max"),
        top_source=("source", commonest),
        family_id=("template", commonest),
    )
    return found.assign(role="incident")
