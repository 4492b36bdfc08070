"""A check is a Great Expectations suite over a profile: a small frame of counted figures."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ..beside import beside
from ..store.atomic import write_text
from ..store.outputs import fingerprint

_FAULTS_NAMED = 3


@dataclass(frozen=True)
class Rule:
    """An expectation by name and arguments. `fault` is filled in from a row that breaks it."""

    expectation: str
    arguments: Mapping[str, object]
    fault: str


@dataclass(frozen=True)
class Check:
    """The rules that uphold one `promise`. A `blocking` failure stops the run."""

    name: str
    promise: str
    rules: tuple[Rule, ...]
    blocking: bool


@dataclass(frozen=True)
class Verdict:
    """Whether a check passed, with its promise or else what broke it.

    Where the profile has a column `day`, `days` holds a fault of each day that failed.
    """

    passed: bool
    detail: str
    days: Mapping[str, str] = field(default_factory=dict)


def equal(column: str, other: str, fault: str) -> Rule:
    """Two figures agree in every row."""
    return Rule("ExpectColumnPairValuesToBeEqual", {"column_A": column, "column_B": other}, fault)


def within(column: str, least: float | None, most: float | None, fault: str) -> Rule:
    """A figure lies in this range, ends included, in every row."""
    arguments = {"column": column, "min_value": least, "max_value": most}
    return Rule("ExpectColumnValuesToBeBetween", arguments, fault)


def validate(check: Check, profile: pd.DataFrame) -> Verdict:
    """Run the check's suite on the profile. An empty profile breaks no rule."""
    rows = profile.reset_index(drop=True)
    broken = [
        (row, rule.fault.format_map(row))
        for rule, places in (beside(_broken_rows, check, rows) if len(rows) else [])
        for row in rows.iloc[places].to_dict("records")
    ]
    if not broken:
        return Verdict(True, check.promise)
    faults = [fault for _, fault in broken]
    more = [f"And {len(faults) - _FAULTS_NAMED:,} more."] if faults[_FAULTS_NAMED:] else []
    days = {row["day"]: fault for row, fault in reversed(broken) if "day" in row}
    return Verdict(False, " ".join(faults[:_FAULTS_NAMED] + more), days)


def validate_once(check: Check, profile: pd.DataFrame, memory: Path) -> Verdict:
    """Reuse the verdict in the file `memory` if it is on the same figures.

    Importing Great Expectations would take longer than all the rest of a run with nothing to do.
    """
    question = fingerprint(check, profile.to_csv())
    known = json.loads(memory.read_bytes()) if memory.exists() else {}
    if question in known:
        return Verdict(**known[question])
    verdict = validate(check, profile)
    write_text(memory, json.dumps({question: asdict(verdict)}))
    return verdict


def warm_up() -> None:
    """Great Expectations' first validation takes as long as ten later ones."""
    check = Check("warm_up", "", (within("figure", 0, None, ""),), blocking=False)
    _broken_rows(check, pd.DataFrame({"figure": [0]}))


def _broken_rows(check: Check, rows: pd.DataFrame) -> list[tuple[Rule, list[int]]]:
    import great_expectations as gx

    profiles = _profiles()
    expectations = [
        getattr(gx.expectations, rule.expectation)(**rule.arguments, meta={"rule": place})
        for place, rule in enumerate(check.rules)
    ]
    results = profiles.get_batch({"dataframe": rows}).validate(
        gx.ExpectationSuite(check.name, expectations), result_format="COMPLETE"
    )
    broken = {}
    for result in results.results:
        if "unexpected_index_list" not in result.result:
            raise RuntimeError(f"{check.name} could not be run: {result.exception_info}")
        broken[result.expectation_config.meta["rule"]] = result.result["unexpected_index_list"]
    return [(rule, broken[place]) for place, rule in enumerate(check.rules)]


@cache
def _profiles() -> Any:
    """Where Great Expectations takes a frame from. It writes no file and reports to nobody."""
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(config, mode="ephemeral")
    frames = context.data_sources.add_pandas("pipeline").add_dataframe_asset("profiles")
    return frames.add_batch_definition_whole_dataframe("profile")
