import pytest

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.settings.loading import load_settings
from cdlda_pipeline.settings.notify import notify_from_environment
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.channels import stored_channels

HOOK, CHAT = "http://127.0.0.1:9/s3cret?a=b", "json://127.0.0.1:9/s3cret"


def test_channels_are_kept_only_in_a_file_for_its_owner(tmp_path):
    pairs = [f"notify.webhook={HOOK}", f"notify.urls={CHAT}", "topology.edges=links.csv"]
    settings = load_settings(None, pairs)
    assert "s3cret" not in f"{settings} {settings!r} {settings.notify} {settings.model_dump_json()}"
    Home(tmp_path).remember([], settings)
    [holder] = [path for path in tmp_path.iterdir() if "s3cret" in path.read_text()]
    assert holder.stat().st_mode & 0o777 == 0o600
    assert (stored_channels(tmp_path).webhook, stored_channels(tmp_path).urls) == (HOOK, (CHAT,))


def test_a_channel_stays_until_it_is_taken_back_or_a_table_replaces_it(tmp_path):
    def after(config, *pairs):
        (tmp_path / "a.toml").write_text(config)
        Home(tmp_path).remember([], load_settings(tmp_path / "a.toml", pairs))
        return stored_channels(tmp_path).model_dump(exclude_defaults=True)

    both = after(f'[notify]\nwebhook = "{HOOK}"\nurls = ["{CHAT}"]')
    assert after("sensitivity = 2") == both == {"webhook": HOOK, "urls": (CHAT,)}
    assert after("", "notify.urls=") == {"webhook": HOOK}
    assert after(f'[notify]\nalertmanager = "{HOOK}"') == {"alertmanager": HOOK}


@pytest.mark.parametrize(
    "pair",
    [
        "notify.webhook=s3cret",
        "notify.webhook=ftp://host/s3cret",
        "notify.webhook=http:///s3cret",
        "notify.alertmanager=http://host:s3cret/",
        "notify.urls=s3cret",
        'notify.urls=[1, "s3cret"]',
        f"notify.webhok={HOOK}",
        f"notify={HOOK}",
        f"notify.webhook:{HOOK}",
    ],
)
def test_a_mistake_is_named_without_the_value(pair):
    with pytest.raises(InputError, match=r"notify|KEY=VALUE") as refusal:
        load_settings(None, [pair])
    assert "s3cret" not in str(refusal.value)


def test_the_environment_gives_channels(monkeypatch):
    monkeypatch.setenv("CDLDA_NOTIFY_URLS", f"{CHAT} {CHAT}2")
    assert notify_from_environment().urls == (CHAT, f"{CHAT}2")
    monkeypatch.setenv("CDLDA_NOTIFY_WEBHOOK", "s3cret")
    with pytest.raises(InputError, match=r"^CDLDA_NOTIFY_WEBHOOK is not valid[^3]*$"):
        notify_from_environment()
