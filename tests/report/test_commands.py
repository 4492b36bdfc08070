import pytest

from cdlda_pipeline.cli.main import main
from cdlda_pipeline.report.html import refresh_report
from cdlda_pipeline.store import Home
from tests.report.warehouse import make_warehouse


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path / "home")
    home.create()
    make_warehouse(home.warehouse_path, hostile="[/x]\x1b[2J").close()
    return home


@pytest.fixture
def cdlda(home, capsys):
    def run(*words):
        status = main([*map(str, words), "--home", str(home.path)])
        return status, *capsys.readouterr()

    return run


def test_show_gives_signature_sources_occurrences_and_lines(cdlda):
    status, out, _ = cdlda("show", 1)
    assert status == 0
    for part in ("BGP down on edge2", "ticket 7", "98%", "2024-03-01 01:00", "Most severe line"):
        assert part in out
    assert "2024-03-01 05:00:03  edge1" in out
    assert " \n" not in out


@pytest.mark.parametrize(
    "time", ["2024-03-01T05:00", "2024-03-01 05:00:59", "2024-03-01T06:00+01:00"]
)
def test_show_at_prints_every_line_with_its_place(cdlda, time):
    status, out, _ = cdlda("show", 1, "--at", time)
    assert (status, len(out.splitlines())) == (0, 42)
    assert ".log:106: Mar 01 05:00:03 edge1 %BGP" in out.splitlines()[0]


@pytest.mark.parametrize("words", [("show", 2), ("show", 2, "--at", "2024-03-01T08:20")])
def test_show_prints_no_control_code(cdlda, words):
    _, out, _ = cdlda(*words)
    assert "\x1b" not in out
    assert "failed[/x]\\x1b[2J" in out


def test_show_bears_an_event_without_occurrences(cdlda):
    assert "0 occurrences" in cdlda("show", 4)[1]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("show", 10**30), "There is no event"),
        (("show", 1, "--at", "2024-03-01T04:00"), "ran from 2024-03-01 05:00 to"),
        (("show", 4, "--at", "2024-03-01T04:00"), "has no occurrences"),
        (("report", "--output", "."), "is not a file"),
    ],
)
def test_mistakes_are_explained(cdlda, words, said):
    status, out, err = cdlda(*words)
    assert (status, out) == (2, "")
    assert said in err


def test_report_prints_where_it_wrote(cdlda, home, tmp_path):
    assert cdlda("report")[1] == f"{home.report_path}\n"
    output = tmp_path / "mail" / "today.html"
    assert cdlda("report", "--output", output)[0] == 0
    assert output.read_bytes() == home.report_path.read_bytes()


def test_report_does_not_overwrite_the_warehouse(cdlda, home):
    assert cdlda("report", "--output", home.warehouse_path)[0] == 2
    assert cdlda("show", 1)[0] == 0


def test_the_report_is_refreshed_only_for_another_warehouse(home):
    assert [refresh_report(home), refresh_report(home)] == [True, False]
    home.warehouse_path.unlink()
    make_warehouse(home.warehouse_path, incidents=False).close()
    assert refresh_report(home)
    assert "No incidents in 213 lines" in home.report_path.read_text()
