from cdlda_pipeline import Settings
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.folder import DEFAULT_HOME, DEMO_HOME


def test_the_demo_is_found_until_the_default_home_has_logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CDLDA_HOME", raising=False)
    Home(DEMO_HOME).create()
    Home(DEFAULT_HOME).create()  # as a refused first run leaves it
    assert Home.find().path.name == DEMO_HOME.name
    Home(DEFAULT_HOME).remember(["logs"], Settings())
    assert Home.find().path.name == DEFAULT_HOME.name
