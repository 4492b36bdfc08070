"""How incidents are held against what is known of each real log."""

from pathlib import Path

import numpy as np
import pandas as pd

from cdlda_pipeline import Result


def incidents_of(result: Result) -> pd.DataFrame:
    """The occurrences of the events whose role is `incident`."""
    return result.event_occurrences.query("role == 'incident'")


def cisco_resets_found(incidents: pd.DataFrame, faults_file: Path) -> int:
    """Faults with an incident that starts within two minutes, on one of their devices."""
    faults = pd.read_csv(faults_file, parse_dates=["start"])
    starts = faults["start"].dt.tz_localize("America/Los_Angeles")
    return sum(
        (
            ((incidents["start"] - start).abs() <= pd.Timedelta(minutes=2))
            & incidents["top_source"].isin(devices.split())
        ).any()
        for start, devices in zip(starts, faults["devices"], strict=True)
    )


def linux_findings(messages: pd.DataFrame, result: Result) -> tuple[float, ...]:
    """The shares of the boot, out-of-memory and log-rotation lines that belong to an incident.

    A line does if it lies in an occurrence of an incident whose signature has its template.
    """
    pairs = incidents_of(result).merge(result.event_signatures, on="event_id")
    shares = []
    for words in ("Linux version", "Out of Memory", "logrotate:"):
        lines = messages[messages["text"].str.contains(words)].reset_index()
        both = lines.merge(pairs, on=["source", "template"])
        inside = both["timestamp"].between(both["start"], both["end"], inclusive="left")
        shares.append(both.loc[inside, "index"].nunique() / len(lines))
    return tuple(shares)


def openstack_rounds(incidents: pd.DataFrame, faults_file: Path) -> tuple[np.ndarray, np.ndarray]:
    """Whether an incident falls in each failed test's faulty round, and in each clean round."""
    tests = pd.read_csv(faults_file)

    def hold_one(rows: pd.DataFrame, name: str) -> np.ndarray:
        starts, ends = (pd.to_datetime(rows[f"{name}_{e}"], utc=True) for e in ("start", "end"))
        return np.array(
            [
                ((incidents["start"] < end) & (incidents["end"] > start)).any()
                for start, end in zip(starts, ends, strict=True)
            ]
        )

    failed = tests[tests["round1_result"] == "FAILURE"]
    clean = tests[tests["round2_result"] == "NO_FAILURE"].dropna(subset="round2_start")
    return hold_one(failed, "round1"), hold_one(clean, "round2")
