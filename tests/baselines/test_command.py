import pytest

from cdlda_assets.definitions import job_named
from cdlda_pipeline.cli.main import main
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.reading import read_files


@pytest.fixture
def log(tmp_path, monkeypatch):
    """Two events of an hour each. One logs rich markup and a control code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CDLDA_HOME", raising=False)
    monkeypatch.setenv("COLUMNS", "200")
    texts = [
        ["fan stopped", "fan stopped", "too hot"],
        ["[bold]lost\x1b", "[bold]lost\x1b", "retry"],
    ]
    lines = [
        f"2024-05-01T{hour:02}:{minute:02}:00Z r{hour} app: {text}\n"
        for hour in range(2)
        for minute in range(60)
        for text in texts[hour]
    ]
    (tmp_path / "net.log").write_text("".join(lines))
    return tmp_path / "net.log"


def test_compare_prints_its_tables_as_inert_text_and_leaves_nothing_behind(log, capsys):
    assert main(["compare", str(log), "--set", "model.k=2"]) == 0
    printed = capsys.readouterr().out
    [row] = [line for line in printed.splitlines() if "[bold]lost" in line]
    assert [float(cell) for cell in row.split()[-2:]] == pytest.approx([0, 1], abs=0.02)
    assert "Sensitivity" in printed
    assert "\x1b" not in printed
    assert list(log.parent.iterdir()) == [log]


def test_too_large_an_input_is_a_users_mistake(log, capsys):
    assert main(["compare", str(log), "--set", "paper.compare.max_messages=100"]) == 2
    assert "here are 360" in capsys.readouterr().err


def test_without_paths_or_a_home_it_says_how_to_start(log, capsys):
    assert main(["compare"]) == 2
    assert "cdlda run" in capsys.readouterr().err


def test_the_command_and_the_dagster_job_compare_a_homes_days(log, capsys):
    home, settings = Home(log.parent / "home"), Settings(model={"k": 2})
    home.remember([str(log)], settings)
    read_files(home, [log], settings)
    days = Days(home, settings)
    for day in days.pieces:
        days.rounded(day).build()
    assert main(["compare", "--home", str(home.path)]) == 0
    assert "fan stopped" in capsys.readouterr().out
    result = job_named(str(home.path), "compare").execute_in_process()
    [output] = [event for event in result.all_events if event.is_successful_output]
    tables = output.event_specific_data.metadata
    assert "fan stopped" in tables["CD-LDA's events against Algorithms B and C"].value
