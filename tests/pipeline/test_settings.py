import re
from pathlib import Path

import pytest

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.settings import Settings
from cdlda_pipeline.settings.loading import load_settings, override_settings, setting_keys
from cdlda_pipeline.store import Home

MANUAL = Path(__file__).parents[2] / "docs" / "settings.md"


def test_pairs_go_on_top_of_a_file_which_replaces_what_was_remembered(tmp_path):
    (tmp_path / "a.toml").write_text('rounding = "5min"\n[paper]\neta = 0.2\nalpha = 0.05\n')
    settings = load_settings(tmp_path / "a.toml", ["paper.eta=0.3"], Settings(method="paper"))
    assert (settings.method, settings.rounding) == ("adaptive", "5min")
    assert (settings.paper.eta, settings.paper.alpha) == (0.3, 0.05)


def test_a_value_is_read_as_what_its_setting_takes():
    pairs = ["model.k=3", "input.time_origin=2020-01-01", "templates.mute=404", "input.year=2017"]
    settings = load_settings(None, pairs)
    assert (settings.model.k, settings.input.year) == (3, 2017)
    assert list(settings.templates.mute) == ["404"]
    assert load_settings(None, ["model.k="], settings).model.k is None


def test_the_home_remembers_settings_and_adds_to_its_inputs(tmp_path):
    (tmp_path / "a.toml").write_text(
        '[input]\ntime_origin = 2020-01-01\n[input.files."a*.log"]\nyear = 2017\n'
    )
    settings = load_settings(tmp_path / "a.toml", ["input.timezone=Europe/Oslo"])
    Home(tmp_path).remember(["/a", "/b"], Settings())
    Home(tmp_path).remember(["/b", "/c"], settings)
    assert (Home(tmp_path).inputs, Home(tmp_path).settings) == (["/a", "/b", "/c"], settings)
    own = Home(tmp_path).settings.input.for_file(Path("a1.log"))
    assert (own.year, own.timezone) == (2017, "Europe/Oslo")


def test_the_launchpad_takes_nested_and_dotted_keys():
    remembered = load_settings(None, ["paper.alpha=0.2"])
    settings = override_settings(remembered, {"paper": {"eta": 0.4}, "model.k": 3})
    assert (settings.paper.alpha, settings.paper.eta, settings.model.k) == (0.2, 0.4, 3)
    with pytest.raises(InputError, match="Did you mean method"):
        override_settings(remembered, {"metod": "paper"})


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("paper.etta=1", "Unknown setting paper.etta. Did you mean paper.eta?"),
        ("timezone=UTC", "Did you mean input.timezone?"),
        ("modle.k=1", "Did you mean model.k?"),
        ("zzzz=1", "The settings are: method, rounding"),
        ("paper.eta=3", "paper.eta cannot be '3'"),
        ("rounding=7", "such as 10s, 1min"),
        ("window=3", "a group of settings: window.days"),
        ("rounding", "KEY=VALUE"),
    ],
)
def test_mistakes_are_named(pair, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_settings(None, [pair])


def test_a_broken_or_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="Cannot read"):
        load_settings(tmp_path / "a.toml")
    (tmp_path / "a.toml").write_text("rounding = 5min")
    with pytest.raises(InputError, match="line 1"):
        load_settings(tmp_path / "a.toml")


def test_the_manual_lists_every_setting_and_its_example_is_valid(tmp_path):
    manual = MANUAL.read_text()
    assert set(re.findall(r"^\| `([a-z_.]+)` \|", manual, re.MULTILINE)) == set(setting_keys())
    (tmp_path / "a.toml").write_text(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])
    assert load_settings(tmp_path / "a.toml") != Settings()
