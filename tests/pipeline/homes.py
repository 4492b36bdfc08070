"""Small logs, and ways to look at a home."""

import duckdb
import pandas as pd

from cdlda_pipeline.settings.loading import load_settings
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.publishing import publication_of, sweep
from cdlda_pipeline.stages.warehouse import load_tables
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.publishing import publish, staging, stamp
from cdlda_pipeline.store.reading import files_present, read_files
from cdlda_pipeline.store.tables import read_table

DAYS = ["2024-03-01", "2024-03-02", "2024-03-03", "2024-03-04"]
FAULTS = {
    "fibre": ("edge1", ["%LINK-3-UPDOWN: Interface Gi0/1 is down", "%OPTIC-2-LOS: No light"]),
    "heat": ("edge2", ["%ENV-2-HOT: Sensor is too hot", "%FAN-3-FAIL: Fan tray has stalled"]),
    "memory": ("edge3", ["%SYS-2-NOMEM: Allocation failed", "%SYS-3-HOG: Task was starved"]),
}
PLANTED = {DAYS[0]: "fibre", DAYS[1]: "heat", DAYS[3]: "fibre"}
RELEASED_TABLES = [
    *("messages", "rejects", "files", "templates", "change_points", "episodes", "model_scores"),
    *("events", "event_signatures", "event_occurrences", "occurrence_sources", "daily_sources"),
    *("incident_timeline", "event_summaries", "source_impact", "daily_volumes"),
]
TABLES = [*RELEASED_TABLES, "family_summaries", "repeat_offenders", "links"]


def chatter(day):
    times = pd.date_range(day, periods=720, freq="2min")
    return [
        (time, f"edge{n * n % 7 % 3 + 1}", f"sshd[{n}]: Session {n} opened from 192.0.2.{n % 200}")
        for n, time in enumerate(times)
    ]


def fault(name, start, minutes=20):
    source, texts = FAULTS[name]
    times = pd.date_range(start, periods=minutes * 12, freq="5s")
    return [(time, source, texts[n % 2]) for n, time in enumerate(times)]


def write_log(path, messages):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as log:
        log.writelines(
            f"{t:%Y-%m-%dT%H:%M:%SZ} {host} {text}\n" for t, host, text in sorted(messages)
        )
    return path


def write_days(folder, days=DAYS, planted=PLANTED):
    """A file for each day, with a fault at ten o'clock on some."""
    for day in days:
        burst = fault(planted[day], f"{day} 10:00") if day in planted else []
        write_log(folder / f"{day}.log", chatter(day) + burst)
    return folder


def read_window(home, logs, *pairs):
    home.create()
    home.remember([str(logs)], load_settings(None, pairs, home.settings))
    read_files(home, files_present(home.inputs), home.settings)
    days = Days(home, home.settings)
    for day in days.pieces:
        days.templated(day).build()
    return Window(days)


def refit(home, logs, *pairs):
    """What a run does, without Dagster and dbt."""
    window = read_window(home, logs, *pairs)
    with staging(home) as staged:
        with duckdb.connect(staged) as connection:
            load_tables(connection, window)
            stamp(connection, home, publication_of(window))
        publish(home, staged)
    sweep(home)
    return window


def tables(home):
    return {name: read_table(home, name) for name in TABLES}


def assert_same(one, other):
    for name, table in one.items():
        pd.testing.assert_frame_equal(table, other[name], check_exact=True, obj=name)


def without_event_ids(found):
    """The tables, with each event known by its label and role instead.

    The ids of incidents and families follow a home's history too, so they are numbered afresh.
    """
    names = {"event_id": found["events"].set_index("event_id")[["label", "role"]].sum(axis=1)}
    for key in ("incident_id", "family_id"):
        ids = found["event_occurrences"][key].unique()
        names[key] = pd.Series(range(len(ids)), ids)
    names |= {"top_family_id": names["family_id"], "last_incident_id": names["incident_id"]}

    def renamed(table):
        keys = [key for key in names if key in table]
        table = table.assign(**{key: table[key].map(names[key]) for key in keys})
        return table.sort_values(keys, kind="stable", ignore_index=True)

    return {name: renamed(table) for name, table in found.items()}


def incidents(home):
    occurrences = read_table(home, "event_occurrences")
    return occurrences[occurrences["role"] == "incident"].reset_index(drop=True)


def data_files(home: Home):
    """Each file of data, with what would change if it were written again."""
    folders = (home.spool_path / "pieces", home.days_path, home.window_path)
    paths = [path for folder in folders for path in folder.rglob("*") if path.is_file()]
    paths += [home.warehouse_path, home.report_path]
    return {
        str(path.relative_to(home.path)): (path.stat().st_ino, path.stat().st_mtime_ns)
        for path in paths
        if path.exists()
    }


def written_since(before, home):
    """What was written, as `spool/DAY`, `STAGE/DAY`, `STAGE` or the name of a file."""

    def stage_of(path):
        match path.split("/"):
            case ["spool", _, day, _]:
                return f"spool/{day[-10:]}"
            case ["days", day, output, _]:
                return f"{output.split('-')[0]}/{day}"
            case ["window", output, _]:
                return output.split("-")[0]
        return path

    return {stage_of(path) for path, stat in data_files(home).items() if before.get(path) != stat}
