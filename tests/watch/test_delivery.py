import logging
import re
from contextlib import closing
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.settings.notify import NotifySettings
from cdlda_pipeline.store import Home
from cdlda_pipeline.watch.channels import DeliveryError, channels_of
from cdlda_pipeline.watch.courier import Courier, delivering
from cdlda_pipeline.watch.journal import Journal
from cdlda_pipeline.watch.notices import Notice
from cdlda_pipeline.watch.wording import body, inert, line
from tests.pipeline.servers import free_port, wait_for
from tests.watch.receivers import receiving

START, END = (datetime(2025, 3, 3, 8, minute, tzinfo=UTC) for minute in (0, 5))
HOSTILE = "<!channel> @here [a](http://evil.example) *b* `c` www.evil.example\r\nBcc: x\x1b[2J"


def notice(number, change="opened", **values):
    state = "cleared" if change == "cleared" else "open"
    known = {"summary": "Link down", "root_source": "r1", "start": START, "end": END}
    return Notice(change=change, incident_id=number, state=state, **known | values)


@pytest.fixture
def journal(tmp_path):
    with closing(Journal(Home(tmp_path))) as journal:
        yield journal


@pytest.fixture
def receiver():
    with receiving() as receiver:
        yield receiver


class Round:
    """A courier whose time passes only when told to."""

    def __init__(self, journal, **settings):
        [channel] = channels_of(NotifySettings(**settings), "here")
        self.now, self._journal, self._name = 0.0, journal, channel.name
        self._courier = Courier(channel, journal, lambda: self.now)

    def after(self, seconds, *notices):
        self.now += seconds
        self._journal.tell(notices, [self._name])
        while not self._courier.step():
            pass


def test_a_receiver_that_fails_or_limits_gets_all_later_in_order(journal, receiver):
    receiver.answers = [(503, {}), (429, {"Retry-After": "120"})]
    courier = Round(journal, webhook=receiver.url)
    courier.after(0, notice(1), notice(2))
    courier.after(5, notice(1, "cleared"))
    courier.after(119)
    [backlog] = journal.backlogs()
    assert (receiver.bodies, backlog.notices, backlog.failure) == ([], 3, "HTTP 429")
    Round(journal, webhook=receiver.url).after(0)  # as after a restart
    told = [(each["incident_id"], each["change"]) for each in receiver.bodies]
    assert told == [(1, "opened"), (2, "opened"), (1, "cleared")]
    assert not journal.backlogs()


def test_a_message_that_is_always_refused_makes_way(journal, receiver):
    receiver.answers = [(400, {})] * 5
    courier = Round(journal, webhook=receiver.url)
    courier.after(0, notice(1), notice(2))
    for _ in range(4):
        courier.after(30)
    assert [each["incident_id"] for each in receiver.bodies] == [2]


def test_a_redirect_is_not_followed(journal, receiver):
    receiver.answers = [(307, {"Location": f"{receiver.url}/elsewhere"})]
    Round(journal, webhook=receiver.url).after(0, notice(1))
    assert (receiver.bodies, journal.backlogs()[0].failure) == ([], "HTTP 307")


def test_a_slow_receiver_holds_up_no_other(journal, receiver):
    with receiving() as slow:
        slow.may_answer.clear()
        channels = channels_of(NotifySettings(webhook=slow.url, alertmanager=receiver.url), "here")
        journal.tell([notice(1)], [each.name for each in channels])
        with delivering(channels, journal):
            wait_for(lambda: receiver.bodies, pause=0.01)
            assert not slow.bodies
            slow.may_answer.set()
            wait_for(lambda: slow.bodies, pause=0.01)


def test_a_storm_gives_a_few_digests_that_lose_nothing(journal, receiver):
    courier = Round(journal, webhook=receiver.url)
    for number in range(0, 300, 3):
        courier.after(3, *(notice(number + n, in_storm=True) for n in range(3)))
    courier.after(0, notice(300))
    assert len(receiver.bodies) <= 8
    inside = [each for sent in receiver.bodies for each in sent["notices"] or [sent]]
    assert [each["incident_id"] for each in inside] == list(range(301))


def test_alertmanager_hears_again_of_what_is_open_under_the_same_labels(journal, receiver):
    courier = Round(journal, alertmanager=receiver.url + "/")
    courier.after(0, notice(1))
    courier.after(16)
    courier.after(1, notice(1, "updated", root_source="r2"))
    courier.after(1, notice(1, "cleared", root_source="r2"))
    sent = len(receiver.bodies)
    courier.after(60)
    alerts = [alert for [alert] in receiver.bodies]
    assert set(receiver.paths) == {"/api/v2/alerts"} and len(alerts) == sent >= 4
    assert all(each["labels"] == alerts[0]["labels"] for each in alerts)
    assert ["endsAt" in each for each in alerts] == [False] * (sent - 1) + [True]
    assert alerts[-1]["annotations"]["root_source"] == "r2"


def test_a_service_gets_inert_text_and_a_digest_of_a_long_backlog(journal, receiver):
    courier = Round(journal, urls=[receiver.url.replace("http", "json")])
    courier.after(0, notice(1, summary=HOSTILE, root_source=HOSTILE, family_is_new=True))
    courier.after(0, *map(notice, range(2, 50)))
    one, many = receiver.bodies
    assert one["title"] == "cdlda: incident 1 opened" and "not seen before" in one["message"]
    assert not re.search(r"[<@*`\[\x1b]|://|evil\.example|\nBcc", one["message"])
    assert many["title"] == "cdlda: 48 changes: 48 opened" and "and 38 more" in many["message"]


@given(st.lists(st.sampled_from([*"<>@&[]*_`~#:/.\\ \n\r\x1b", "http", "ab", "1"])).map("".join))
def test_no_text_becomes_a_mention_a_link_or_markup(text):
    assert not re.search(r"[<>@&\[\]*`~\\\n\r\x1b]|://|\w\.[a-z]{2}|(^| )[#_]", inert(text))
    assert line(notice(1, summary=text)).isprintable()
    assert body(notice(1, summary=text)).count("\n") == body(notice(1)).count("\n")


@pytest.mark.parametrize("text", ["Link r1 Gi0/0/1.20 - r_2 swp7 down", "10.0.0.1 at 10:20:30"])
def test_ordinary_names_stay_as_they_are(text):
    assert inert(text) == text


def test_no_failure_gives_a_url_away(caplog):
    caplog.set_level(logging.DEBUG)
    place = f"user:s3cret@127.0.0.1:{free_port()}/s3cret"
    settings = NotifySettings(
        webhook=f"http://{place}", alertmanager=f"http://{place}", urls=[f"json://{place}"]
    )
    for channel in channels_of(settings, "here"):
        with pytest.raises(DeliveryError) as failure:
            channel.send([notice(1)])
        assert "s3cret" not in f"{channel.name} {failure.value} {caplog.text}"
    with pytest.raises(InputError, match=r"URL 1 of notify\.urls") as refusal:
        channels_of(NotifySettings(urls=["nosuch://s3cret"]), "here")
    assert "s3cret" not in f"{refusal.value} {caplog.text}"
