"""The graph, the partitions, the schedule and the sensor, against a real instance."""

import shutil
from datetime import UTC, date, datetime

import dagster as dg
import pytest

from cdlda_assets.automation import MOST_READS, daily_schedule, file_sensor
from cdlda_assets.definitions import build_definitions
from cdlda_assets.instance import open_instance
from cdlda_assets.partitions import NAME, range_tags, register_days
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.reading import files_present, read_files
from tests.pipeline.homes import DAYS, chatter, fault, write_log

GRAPH = {
    "raw_syslog": set(),
    "raw_alarms": set(),
    "templated_messages": {"raw_syslog", "raw_alarms"},
    "rounded_messages": {"templated_messages"},
    "change_points": {"rounded_messages"},
    "notable_lines": {"templated_messages", "rounded_messages"},
    "template_catalog": {"templated_messages"},
    "conditions": {"template_catalog", "notable_lines"},
    "links": {"conditions"},
    "local_episodes": {"conditions", "links"},
    "episode_corpus": {"template_catalog", "rounded_messages", "change_points"},
    "lda_models": {"episode_corpus", "local_episodes"},
    "selected_model": {"lda_models"},
    "incident_corpus": {"selected_model", "local_episodes"},
    "family_model": {"incident_corpus"},
    "event_occurrences": {"selected_model", "incident_corpus", "family_model"},
}


@pytest.fixture
def instance(home):
    with open_instance(home) as instance:
        yield instance


def test_the_graph_loads_without_a_home(tmp_path):
    definitions = build_definitions(Home(tmp_path / "none"))
    dg.Definitions.validate_loadable(definitions)
    specs = {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}
    for name, parents in GRAPH.items():
        spec = specs[name]
        assert {dep.asset_key.to_user_string() for dep in spec.deps} == parents
        assert spec.description
        assert spec.code_version
        assert spec.metadata["dagster/column_schema"].columns
    assert [name for name in GRAPH if specs[name].partitions_def] == list(GRAPH)[:6]
    last = dg.AssetSelection.assets("event_occurrences").downstream(include_self=False)
    after = {key.to_user_string() for key in last.resolve(definitions.resolve_asset_graph())}
    assert after == set(specs) - set(GRAPH), "nothing is published before the window's checks"
    assert {"incident_timeline", "report"} <= after


def test_a_run_shows_each_k_and_the_likelihood_curve(instance):
    steps = {step.step_key for step in instance.get_run_step_stats(instance.get_runs()[-1].run_id)}
    event = instance.get_latest_materialization_event(dg.AssetKey("selected_model"))
    metadata = event.asset_materialization.metadata
    assert f"lda_models.fit_model[k_{metadata['k'].value}]" in steps
    assert metadata["plot"].value.startswith("![plot](data:image/png")
    assert instance.get_materialized_partitions(dg.AssetKey("change_points")) == set(DAYS)


def test_one_k_can_be_run_again_alone(home, instance):
    job = dg.build_reconstructable_job(
        "cdlda_assets.definitions", "job_named", (str(home.path), "window")
    )
    models, step = [dg.AssetKey("lda_models")], "lda_models.fit_model[k_1]"
    with dg.execute_job(job, instance, asset_selection=models, raise_on_error=True) as whole:
        again = dg.ReexecutionOptions(whole.run_id, [step])
    fitted = Window(Days(home, home.settings)).fitted(1)
    shutil.rmtree(fitted.folder)
    with dg.execute_job(job, instance, reexecution_options=again, raise_on_error=True) as alone:
        assert [event.step_key for event in alone.get_step_success_events()] == [step]
    assert fitted.exists


def test_the_launchpad_changes_settings_for_one_run_of_the_comparison(home):
    settings = {"model": {"k": 2, "iterations": 5}, "paper.compare.bayesian": False}
    config = {"resources": {"pipeline": {"config": {"home": str(home.path), "settings": settings}}}}
    result = build_definitions(home).resolve_job_def("compare").execute_in_process(config)
    [output] = [event for event in result.all_events if event.is_successful_output]
    assert all(table.value.startswith("| ") for table in output.step_output_data.metadata.values())
    assert len(output.step_output_data.metadata) > 1
    assert home.settings.model.k is None


def test_older_days_take_their_place_and_ranges_cover_just_what_is_asked(instance):
    older = date(2024, 2, 1)
    register_days(instance, [older])
    assert instance.get_dynamic_partitions(NAME) == [str(older), *DAYS]
    assert instance.get_materialized_partitions(dg.AssetKey("change_points")) == set(DAYS)
    days = [older, *map(date.fromisoformat, DAYS[1:])]
    ranges = [tuple(tags.values()) for tags in range_tags(instance, days, 2)]
    assert ranges == [(str(older),) * 2, (DAYS[1], DAYS[2]), (DAYS[3],) * 2]


def test_the_schedule_requests_yesterday(home, instance):
    definitions = build_definitions(home)
    context = dg.build_schedule_context(
        instance,
        datetime(2024, 3, 9, 0, 30, tzinfo=UTC),
        repository_def=definitions.get_repository_def(),
    )
    [request] = daily_schedule(home).evaluate_tick(context).run_requests
    assert request.partition_key == "2024-03-08"


class Sensor:
    """The sensor's ticks, with the cursor that the daemon would keep."""

    def __init__(self, home, instance):
        self.home, self.instance, self.cursor = home, instance, None

    def tick(self):
        context = dg.build_sensor_context(self.instance, self.cursor)
        answer = file_sensor(self.home)(context)
        self.cursor = context.cursor
        return answer if isinstance(answer, list) else []

    def record(self, request, status=dg.DagsterRunStatus.FAILURE):
        tags = {"dagster/run_key": request.run_key}
        self.instance.add_run(dg.DagsterRun(request.job_name, tags=tags, status=status))

    def read(self):
        read_files(self.home, files_present(self.home.inputs), self.home.settings)


@pytest.fixture
def sensor(home, instance, tmp_path):
    home.remember([str(tmp_path / "drop")], home.settings)
    return Sensor(home, instance)


def test_the_sensor_requests_exactly_the_days_touched(sensor, tmp_path):
    assert sensor.tick() == []
    write_log(tmp_path / "drop" / "late.log", fault("memory", f"{DAYS[1]} 05:00"))
    assert [request.job_name for request in sensor.tick()] == ["read_files"]
    sensor.read()
    [request] = sensor.tick()
    assert (request.job_name, set(request.tags.values())) == ("everything", {DAYS[1]})

    write_log(tmp_path / "drop" / "late.log", chatter("2024-03-09"))
    sensor.read()
    [request] = sensor.tick()
    assert (request.job_name, set(request.tags.values())) == ("everything", {"2024-03-09"})
    assert request.run_config["resources"]["pipeline"]["config"]["more_days"] == [DAYS[1]]


def test_the_sensor_waits_for_a_run_and_does_not_repeat_a_failed_one(sensor, tmp_path):
    write_log(tmp_path / "drop" / "a.log", chatter("2024-03-09"))
    sensor.record(*sensor.tick())
    assert sensor.tick() == []
    write_log(tmp_path / "drop" / "b.log", chatter("2024-03-10"))
    sensor.record(*sensor.tick(), status=dg.DagsterRunStatus.STARTING)
    write_log(tmp_path / "drop" / "c.log", chatter("2024-03-11"))
    assert sensor.tick() == []


def test_a_log_that_grows_all_the_time_is_read_at_a_bounded_rate(sensor, tmp_path):
    for message in chatter("2024-03-09")[: MOST_READS + 2]:
        write_log(tmp_path / "drop" / "live.log", [message])
        for request in sensor.tick():
            sensor.record(request, dg.DagsterRunStatus.SUCCESS)
    assert sensor.instance.get_runs_count(dg.RunsFilter(job_name="read_files")) == MOST_READS


def test_days_that_were_left_out_on_purpose_wait_for_a_backfill(sensor, tmp_path):
    write_log(tmp_path / "drop" / "old.log", chatter("2023-01-01"))
    sensor.read()
    assert sensor.tick() == []
    assert sensor.instance.get_dynamic_partitions(NAME)[0] == "2023-01-01"
