"""The stages that go from lines to local episodes: what broke where, before any model is fitted."""

from pathlib import Path
from weakref import WeakKeyDictionary

import pandas as pd

from ..changepoints.topology import read_links
from ..conditions.links import Links, learn_links
from ..conditions.notable import without_steady
from ..conditions.pairing import Conditions, find_conditions
from ..counts import Counts
from ..events.local.episodes import find_episodes
from ..events.remainder import without_lines
from ..store.outputs import Parts
from .day_stages import notable_lines, topology_settings
from .stage import WindowView, stage
from .window_templates import template_catalog

_CODE = ["conditions/**/*.py", "words.py"]
_rests: WeakKeyDictionary[WindowView, Counts] = WeakKeyDictionary()


@stage(template_catalog, notable_lines, code=_CODE, looks_back=True)
def conditions(window: WindowView) -> Parts:
    """Each object in a bad state, from the line that raises it to the one that clears it."""
    found = find_conditions(
        without_steady(window.lines(notable_lines), window.counts), _sources(window)
    )
    return Parts(
        tables={"lines": found.lines, "conditions": found.table, "opposites": found.opposites}
    )


@stage(conditions, settings=topology_settings, code=_CODE)
def links(window: WindowView) -> Parts:
    """Who neighbours whom, learned from names, subnets and timing."""
    edges, sources = window.settings.topology.edges, {s.casefold(): s for s in _sources(window)}
    pairs = read_links(Path(edges).expanduser()) if edges else []
    given = [(sources[a], sources[b]) for a, b in pairs if a != b and {a, b} <= sources.keys()]
    found = learn_links(_conditions_of(window), given)
    return Parts(tables={"ends": found.ends, "links": found.table})


@stage(conditions, links, code=["events/local/*.py", "events/labels.py", "events/remainder.py"])
def local_episodes(window: WindowView) -> Parts:
    """Each fault that its lines tell of, with its neighbours' part in it and its root."""
    found, counts = _conditions_of(window), window.counts
    learned = Links(window[links].table("ends"), window[links].table("links"))
    end = counts.start + counts.n_buckets * counts.bucket_seconds
    span = end - found.lines["seconds"].to_numpy().min(initial=counts.start)
    episodes = find_episodes(found, learned, span, len(_sources(window)))
    lines = found.lines.assign(episode=episodes.of_lines)[episodes.of_lines >= 0]
    return Parts(
        tables={
            "episodes": episodes.table,
            "lines": lines[["episode", "seconds", "source", "template", "text", "count", "edge"]],
            "conditions": found.table.assign(episode=episodes.of_conditions),
            "usual": episodes.usual.astype({"source": "str", "template": "str"}),
            "scales": episodes.scales,
        },
        facts={"alarms": sorted(set(found.lines.loc[found.lines["alarm"], "template"]))},
    )


def rest_of(window: WindowView) -> Counts:
    """The counts without the lines of the episodes that are sure: what the model is fitted on."""
    if window not in _rests:
        found = window[local_episodes]
        lines, sure = found.table("lines"), found.table("episodes")["sure"].to_numpy()
        _rests[window] = without_lines(window.counts, lines[sure[lines["episode"]]])
    return _rests[window]


def _sources(window: WindowView) -> list[str]:
    return pd.unique(window.counts.types["source"]).tolist()


def _conditions_of(window: WindowView) -> Conditions:
    tables = map(window[conditions].table, ("lines", "conditions", "opposites"))
    # Loops over a column of Python's strings are many times quicker than over Arrow's.
    return Conditions(*(t.astype(dict.fromkeys(t.select_dtypes("str"), object)) for t in tables))
