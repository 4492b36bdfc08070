"""The figures that the checks of conditions, links, episodes and families compare."""

from collections.abc import Sequence
from datetime import date

import pandas as pd
import pyarrow.compute as pc

from ..stages.day_stages import notable_lines
from ..stages.days import Days
from ..stages.event_stages import family_model, incident_corpus
from ..stages.local_stages import conditions, links, local_episodes
from ..stages.window import Window


def notable_lines_are_the_days(days: Days, dates: Sequence[date]) -> pd.DataFrame:
    """Per day: its notable lines of other days, and its records that are not notable."""
    rows = []
    for day in dates:
        times = days.output(notable_lines, day).rows("lines")["timestamp"]
        inside = pc.sum(pc.equal(times.cast("date32"), day), min_count=0).as_py()
        records = sum(piece.rows for piece in days.pieces[day])
        rows.append((str(day), len(times) - inside, records - len(times)))
    return pd.DataFrame(rows, columns=["day", "outside", "spare"])


def conditions_end_after_they_start(window: Window) -> pd.DataFrame:
    """Per source: its shortest condition that has ended."""
    table = window[conditions].table("conditions").dropna(subset="end")
    return (
        (table["end"] - table["start"]).groupby(table["source"]).min().reset_index(name="seconds")
    )


def links_join_two_sources(window: Window) -> pd.DataFrame:
    """Per pair of sources: its rows, and how many different ends it has."""
    table = window[links].table("links")
    ordered = table["source"] <= table["peer"]
    pairs = pd.DataFrame(
        {
            "source": table["source"].where(ordered, table["peer"]),
            "peer": table["peer"].where(ordered, table["source"]),
        }
    )
    pairs = pairs.value_counts().reset_index(name="rows")
    return pairs.assign(ends=1 + (pairs["source"] != pairs["peer"]), expected_ends=2)


def episodes_have_lines(window: Window) -> pd.DataFrame:
    """Per local episode: its lines, and the length of its root's name."""
    episodes, lines = (window[local_episodes].table(name) for name in ("episodes", "lines"))
    sizes = lines["episode"].value_counts().reindex(episodes.index, fill_value=0)
    return episodes[["summary"]].assign(lines=sizes, root=episodes["root_source"].str.len())


def no_message_in_two_incidents(window: Window) -> pd.DataFrame:
    """Per source: its messages, beside those in the occurrences that lie in the window."""
    counts, corpus = window.counts, window[incident_corpus]
    parts, sources = corpus.table("parts"), corpus.table("sources")
    sources = sources[sources["part"].isin(parts.index[parts["start"] >= counts.start])]
    held = sources.groupby("source")["messages"].agg(held="sum", roundings="size")
    logged = pd.Series(counts.per_type).groupby(counts.types["source"]).sum()
    figures = held.assign(logged=logged).fillna(0).reset_index()
    return figures.assign(spare=figures["logged"] + figures["roundings"] - figures["held"])


def each_incident_has_one_family(window: Window) -> pd.DataFrame:
    """Per incident: its families. The paper's method has no such model."""
    parts = window[incident_corpus].table("parts")
    incidents = parts[(parts["role"] == "incident") & (window.settings.method != "paper")]
    families = window[family_model].table("members")["part"].value_counts()
    return incidents[["summary"]].assign(families=families.reindex(incidents.index, fill_value=0))
