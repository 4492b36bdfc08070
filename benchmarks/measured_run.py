"""Run `cdlda run` as a user would, and measure each stage from outside."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil

from cdlda_assets.instance import open_instance
from cdlda_pipeline.store import Home

BEFORE_THE_GRAPH = "start and reading"
BETWEEN_STEPS = "between steps"


@dataclass(frozen=True)
class Measured:
    """`stages` has `seconds` and the peak `gigabytes` of all processes together, by stage."""

    lines: int
    seconds: float
    gigabytes: float
    stages: pd.DataFrame

    def __str__(self) -> str:
        return f"{self.lines:,} lines in {self.seconds:.0f} s and {self.gigabytes:.2f} GB"


def measure_run(logs: Path, home: Path, settings: Sequence[str] = ()) -> Measured:
    """Memory is sampled five times a second; the stages' times are Dagster's own records."""
    words = ["run", str(logs), "--home", str(home), "--json", *(f"--set={s}" for s in settings)]
    start, memory = time.time(), {}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = psutil.Popen(
            [sys.executable, "-m", "cdlda_pipeline", *words], stdout=output, stderr=errors
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                memory[time.time()] = sum(each.memory_info().rss for each in family) / 1e9
            time.sleep(0.2)
        seconds = time.time() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(errors.read())
        lines = json.load(output)["lines_read"]
    samples, steps = pd.Series(memory), _steps(home, start)
    steps["seconds"] = steps["end"] - steps["start"]
    steps["gigabytes"] = [samples.loc[s.start : s.end + 0.3].max() for s in steps.itertuples()]
    stages = steps.groupby("stage", sort=False).agg({"seconds": "sum", "gigabytes": "max"})
    stages.loc[BETWEEN_STEPS, "seconds"] = seconds - stages["seconds"].sum()
    return Measured(lines, seconds, samples.max(), stages)


def _steps(home: Path, since: float) -> pd.DataFrame:
    with open_instance(Home(home)) as instance:
        steps = sorted(
            (step.start_time, step.end_time, step.step_key)
            for run in instance.get_runs()
            for step in instance.get_run_step_stats(run.run_id)
            if step.start_time and step.start_time > since
        )
    frame = pd.DataFrame([(since, steps[0][0], BEFORE_THE_GRAPH), *steps])
    frame.columns = ["start", "end", "stage"]
    return frame.assign(stage=frame["stage"].str.split(".").str[0])
