"""Lines become conditions: one object in one bad state, from its raise to its clear."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from ..ingest.clearing import CLEARED_MARK
from .learned import Learned
from .objects import KINDS, name_objects
from .opposites import Opposites, as_table, find_opposites, from_table, is_recovery_from
from .spans import MOMENT, REACH
from .states import read_state

NO_SEVERITY = 8  # less grave than debug
# A state that no line of the log ever clears is taken for open, if it was raised in no more
# minutes than this. Beyond that, its recovery is evidently not logged.
_MOST_UNCLEARED_MINUTES = 10
_REPEATED = 0.3  # share of a state's lines that say it again, for it to be a reminder
_COLUMNS = {
    "raised": "int64",
    "cleared": "int64",
    "kind": "str",
    "end": "float64",
    "paired": "bool",
}
Row = tuple[int, int, str, float, bool]


@dataclass(frozen=True)
class Conditions:
    """Notable `lines` in order of time, and the `table` of their conditions.

    - `lines`: `seconds` since the epoch, `source`, `template`, `text`, `count`, `severity`,
      `alarm`, the objects in `KINDS`, and `edge` (-1 for a raise, 1 for a clear, else 0).
    - `table`: `source`, `object`, its `kind`, `template`, `start`, `end` (NaN while open), the
      places in `lines` where it was `raised` and `cleared` (or -1), and whether such a state is
      ever `paired` with its end.
    - `opposites`: as in `Learned`.
    """

    lines: pd.DataFrame
    table: pd.DataFrame
    opposites: pd.DataFrame


def find_conditions(
    messages: pd.DataFrame, sources: list[str], learned: Learned | None = None
) -> Conditions:
    """Of messages whose order within one timestamp is the logged one. `sources` are all of them."""
    lines = _in_order(messages)
    lines = lines.join(name_objects(lines, sources)).drop(columns="object")
    # In a table that gives most alarms their end, one without is still on.
    timed = lines["cleared"].notna()
    gives_ends = 2 * timed.sum() > lines["alarm"].sum()
    gives_ends |= bool(learned and learned.scales["timed_alarms"].iloc[0])
    timed |= lines["alarm"] & gives_ends
    lines["timed"] = lines["alarm"] & gives_ends
    opposites = from_table(learned.opposites) if learned else []
    for find in (_alarms, find_opposites):
        taken = {template for each in opposites for template in each.raises}
        free = lines[~timed & ~lines["template"].isin(taken)].reset_index(drop=True)
        opposites += find(free) if len(free) else []
    templates = lines[~timed].groupby("template", observed=True).groups
    rows, edge = _with_own_ends(lines[timed]), np.zeros(len(lines), np.int8)
    edge[timed] = -1
    for each in opposites:
        raises, clears = (
            np.concatenate([np.zeros(0, int), *(templates[t] for t in side if t in templates)])
            for side in (each.raises, each.clears)
        )
        edge[raises], edge[clears] = -1, 1
        rows += _pair(lines, raises, clears, each.kind, paired=True)
    rows += _never_cleared(lines.assign(edge=edge))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    edge[table["raised"]] = -1
    for row, cleared in _cleared_in_other_words(table, lines[edge == 0], lines):
        table.loc[row, "cleared"], table.loc[row, "end"] = cleared, lines.at[cleared, "seconds"]
        edge[cleared] = 1
    return Conditions(
        lines.assign(edge=edge).drop(columns="cleared"),
        _one_a_state(table, lines),
        as_table(opposites),
    )


def _in_order(messages: pd.DataFrame) -> pd.DataFrame:
    def column(name: str, default: object) -> pd.Series:
        given = messages.get(name)
        return pd.Series(default, messages.index) if given is None else given

    severity = column("severity", np.nan).astype(float)
    lines = pd.DataFrame(
        {
            "seconds": _seconds(messages["timestamp"]),
            "source": messages["source"].to_numpy(object),
            "template": messages["template"].to_numpy(object),
            "text": messages.get("text", messages["template"]).fillna("").to_numpy(object),
            "count": column("count", 1).to_numpy(np.int64),
            "severity": severity.where(severity >= 0, NO_SEVERITY).to_numpy(np.int8),
            "alarm": (column("kind", "") == "alarm").to_numpy(bool),
            "object": column("object", None).to_numpy(object),
            "cleared": _seconds(column("cleared", pd.NaT)),
        }
    )
    return lines.sort_values(["seconds", "source"], kind="stable", ignore_index=True)


def _seconds(times: pd.Series) -> np.ndarray:
    index = pd.DatetimeIndex(times).as_unit("us")
    return np.where(index.isna(), np.nan, index.asi8 / 1e6)


def _kind_of(lines: pd.DataFrame) -> np.ndarray:
    return np.select([lines[kind] != "" for kind in KINDS], KINDS, "")


def _with_own_ends(lines: pd.DataFrame) -> list[Row]:
    ends = np.maximum(lines["cleared"], lines["seconds"])
    return [
        (i, -1, k, end, True) for i, k, end in zip(lines.index, _kind_of(lines), ends, strict=True)
    ]


def _alarms(lines: pd.DataFrame) -> list[Opposites]:
    """An alarm table may report the end of an alarm in a row of its own."""
    alarms = lines[lines["alarm"]]
    kinds = pd.Series(_kind_of(alarms)).groupby(alarms["template"].to_numpy()).first()
    return [
        Opposites(frozenset([name]), frozenset([name + CLEARED_MARK]), kind)
        for name, kind in kinds.items()
        if name + CLEARED_MARK in kinds
    ]


def _pair(
    lines: pd.DataFrame, raises: np.ndarray, clears: np.ndarray, kind: str, paired: bool
) -> Iterator[Row]:
    rows = np.sort(np.concatenate([raises, clears]))
    some = lines.iloc[rows]
    key = some.groupby(["source", kind] if kind else "source", sort=False).ngroup().to_numpy()
    order = np.argsort(key, kind="stable")
    rows, key = rows[order], key[order]
    seconds, clearing = lines["seconds"].to_numpy()[rows], np.isin(rows, clears)
    again = (np.diff(key) == 0) & ~clearing[1:] & ~clearing[:-1]
    # A port's protocol that goes down with its link is no reminder of it.
    template = some["template"].to_numpy()[order]
    again &= (template[1:] == template[:-1]) | (np.diff(seconds) > MOMENT)
    reminds = again.sum() >= _REPEATED * len(raises)
    steps = zip(key.tolist(), rows.tolist(), seconds.tolist(), clearing.tolist(), strict=True)
    for _, steps_of_one in groupby(steps, lambda step: step[0]):
        raised, last = -1, 0.0
        for _, row, second, is_clear in steps_of_one:
            if raised >= 0 and is_clear:
                yield raised, row, kind, second, paired
                raised = -1
            elif raised >= 0 and not reminds and second - last > REACH:
                yield raised, -1, kind, last, paired  # its clear never reached the log
                raised = row
            elif raised < 0 and not is_clear:
                raised = row
            last = second
        if raised >= 0:
            yield raised, -1, kind, np.nan, paired


def _never_cleared(lines: pd.DataFrame) -> Iterator[Row]:
    """A port or a neighbour that went down for the first time, with no recovery to learn from."""
    template, templates = pd.factorize(lines["template"])
    states = np.array([read_state(each).state for each in templates], str)[template]
    kinds = _kind_of(lines)
    for kind in ("address", "port", "peer"):
        named = lines[kind] != ""
        key = lines.groupby(["source", kind], sort=False).ngroup()
        known = key.isin(key[named & (lines["edge"] != 0)])
        bad = lines[(states == "bad") & (kinds == kind) & (lines["edge"] == 0)]
        minutes = (bad["seconds"] // 60).groupby(bad["template"]).transform("nunique")
        raises = bad.index[(minutes <= _MOST_UNCLEARED_MINUTES) & ~known[bad.index]].to_numpy()
        clears = np.flatnonzero((states == "good") & named & key.isin(key[raises]))
        yield from _pair(lines, raises, clears, kind, paired=False) if len(raises) else ()


def _cleared_in_other_words(
    table: pd.DataFrame, spare: pd.DataFrame, lines: pd.DataFrame
) -> Iterator[tuple[int, int]]:
    """The open conditions that a `spare` line ends, each with that line.

    A recovery may be worded in a way too rare or too new to be learned as one, as when a link
    comes up without naming its speed.
    """
    still_open = table[table["end"].isna() & ~lines["alarm"].to_numpy()[table["raised"]]]
    for kind, rows in still_open.groupby("kind"):
        keys = ["source", *filter(None, [kind])]
        raises = lines.iloc[rows["raised"]][[*keys, "template"]]
        raises = raises.assign(row=rows.index, raised=raises.index)
        good = [each for each in pd.unique(spare["template"]) if read_state(each).state == "good"]
        later = spare.loc[spare["template"].isin(good), [*keys, "template"]]
        met = raises.merge(later.assign(line=later.index), on=keys)
        met = met[met["line"] > met["raised"]].sort_values("line")
        ended: dict[int, int] = {}
        for each in met.drop_duplicates(["row", "template_y"]).itertuples():
            if is_recovery_from(each.template_x, each.template_y, kind):
                ended.setdefault(each.row, each.line)
        yield from ended.items()


def _one_a_state(table: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """A port's link and its protocol go down together, and an alarm may be raised again."""
    raised = lines.iloc[table["raised"]].reset_index(drop=True)
    objects = np.select([table["kind"] == kind for kind in KINDS], [raised[k] for k in KINDS], "")
    table = table.assign(
        source=raised["source"],
        object=objects,
        template=raised["template"],
        start=raised["seconds"],
    )
    state = raised["template"].where(raised["alarm"] | (objects == ""), "")
    table["key"] = table.groupby(["source", "object", state], sort=False).ngroup()
    table = table.sort_values(["key", "raised"], ignore_index=True)
    ends = table["end"].fillna(np.inf).groupby(table["key"]).cummax().groupby(table["key"]).shift()
    same = (table["start"] < ends) & (table["start"].diff() <= MOMENT)
    # One layer's recovery shows that the object is back, though another's was not logged.
    latest = table.sort_values("end", na_position="first").groupby((~same).cumsum()).tail(1)
    latest = latest.sort_index().set_axis(table.index[~same])
    joined = table[~same].assign(end=latest["end"], cleared=latest["cleared"])
    return joined.drop(columns="key").sort_values("raised", kind="stable", ignore_index=True)
