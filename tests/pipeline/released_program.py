"""A program written against release 0.1.0. It must go on running as it stands.

    python released_program.py LOGS [HOME]

With a home, it also runs the logs into it and labels two events.
"""

import sys

import pandas as pd

from cdlda_pipeline import (
    InputError,
    Settings,
    changepoints,
    events,
    find_events,
    read_logs,
    topics,
)
from cdlda_pipeline.cli.main import main
from cdlda_pipeline.counts import round_messages
from cdlda_pipeline.home import Home
from cdlda_pipeline.ingest import find_files, read_file

settings = Settings(rounding="1min", templates={"mute_sources": ["nobody"]})
logs = read_logs(paths=[sys.argv[1]], settings=settings)
chunks = [chunk for file in find_files([sys.argv[1]]) for chunk in read_file(file, settings.input)]
print(len(logs.messages), len(logs.rejects), sum(len(chunk.messages) for chunk in chunks))

counts = round_messages(logs.messages, bucket_seconds=settings.bucket_seconds)
corpus = topics.build_corpus(counts, changepoints.find_change_points(counts, settings))
plan = topics.plan_models(counts, corpus, settings)
model = topics.select_model([topics.fit_model(corpus, plan, k, settings) for k in plan.ks])
by_stages = events.find_occurrences(counts, corpus, model, settings).occurrences
at_once = find_events(messages=logs.messages, settings=settings).event_occurrences
for found in (by_stages, at_once):
    for each in found.query("role == 'incident'").sort_values("start").itertuples():
        print(f"{each.start:%F %R} {each.top_source}")

try:
    find_events(pd.DataFrame())
except InputError:
    print("refused")

for home in sys.argv[2:]:
    sys.stdout = sys.stderr
    assert main(["run", sys.argv[1], "--home", home]) == 0
    with Home(home).connect() as connection:
        ids = dict(connection.sql("select top_source, event_id from incident_timeline").fetchall())
    for words in ([ids["edge1"], "Cut fibre", "--note", "Call"], [ids["edge2"], "--role=routine"]):
        assert main(["label", *map(str, words), "--home", home]) == 0
