"""A grown file is read from its bookmark on, and gives what a whole read gives."""

import gzip
import itertools
import json
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from cdlda_pipeline import Settings
from cdlda_pipeline.ingest import excerpts, fingerprints, lines, reading
from cdlda_pipeline.store import Home, following
from cdlda_pipeline.store.following import Follower
from cdlda_pipeline.store.spool import joining
from tests.store.sites import Site, log

PARIS = ZoneInfo("Europe/Paris")


def syslog(time, n, rng):
    head = f"{time:%b %e %H:%M:%S} r{rng.randrange(3) if n % 97 else 'are'}"
    return rng.choices(
        [
            f"{head} app[7]: event {n}\n",
            f"{head} app[7]: failed {n}:\n  at one\n  at two\n",
            f"{time:%b %e %H:%M:%S} rare last message repeated 3 times\n",
            f"{head} app[7]: caf\xe9 {n}\n\nwhat is this\n",
        ],
        [20, 2, 1, 1],
    )[0]


def table(time, n, rng):
    text = f'"two\nlines, {n}"' if rng.random() < 0.1 else f"fault {n}"
    return f"{time:%d/%m/%Y %H:%M:%S};ne{n % 3};{text}\r\n"


def journal(time, n, _):
    return json.dumps({"time": time.isoformat(), "host": "r1", "message": f"event {n}"}) + "\n"


def capture(time, n, _):
    return f"{time:%b %e %H:%M:%S}: %SYS-5-RESTART: step {n}\n" + "wrapped on\n" * (n % 9 == 0)


CAPTURE_TOP = "r1#show clock\n10:00:00.000 JST Mon Jan 1 2024\nLog Buffer (8192 bytes):\n"
FORMATS = {
    "across New Year": ("", syslog, datetime(2023, 12, 31, 20), {}),
    "in the repeated hour": ("", syslog, datetime(2023, 10, 28, 21), {"timezone": str(PARIS)}),
    "a table": ("Alarms\r\ntime;device;alarm\r\n", table, datetime(2024, 1, 31, 20), {}),
    "JSON": ("", journal, datetime(2024, 1, 31, 20), {}),
    "a capture": (CAPTURE_TOP, capture, datetime(2023, 12, 31, 20), {}),
}


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site")


@pytest.fixture
def small_is_large(monkeypatch):
    monkeypatch.setattr(excerpts, "SAMPLE_BYTES", 1000)
    monkeypatch.setattr(excerpts, "CONTEXT_BYTES", 1000)
    monkeypatch.setattr(reading, "FIRST_BOOKMARK_BYTES", 2000)


def append(path, data):
    with path.open("ab") as file:
        file.write(data.encode() if isinstance(data, str) else data)


def everything(site):
    files = site.spool.files().drop(columns=["file_id", "file", "notes"])
    return site.rows, files.to_csv()


@pytest.mark.parametrize(("top", "line", "start", "settings"), FORMATS.values(), ids=FORMATS)
def test_any_cuts_give_what_a_whole_read_gives(
    site, tmp_path, small_is_large, top, line, start, settings
):
    rng = random.Random(1)
    times = (start.replace(tzinfo=UTC) + timedelta(seconds=45 * n) for n in range(500))
    data = (top + "".join(line(t.astimezone(PARIS), n, rng) for n, t in enumerate(times))).encode()
    cuts = [0, *sorted(rng.sample(range(4000, len(data)), 14)), len(data)]
    parsed = 0
    for first, last in itertools.pairwise(cuts):
        append(site.logs / "gw-2024-01-01.log", data[first:last])
        parsed += site.sync(**settings)
    whole = Site(tmp_path / "whole").write("gw-2024-01-01.log", data.decode())
    whole.sync(**settings)
    assert everything(site) == everything(whole)
    assert parsed < len(data) + 2500 * len(cuts)


def test_a_large_file_is_neither_parsed_nor_hashed_again(site, monkeypatch):
    monkeypatch.setattr(fingerprints, "TRUSTED_BYTES", 100_000)
    lines = [log([n // 500]).replace("event", f"event {n} of") for n in range(8020)]
    site.write("messages", "".join(lines[:8000])).sync()
    before = site.digests
    with monkeypatch.context() as patch:
        patch.setattr(fingerprints, "_prefixes", None)
        append(site.files[0], "".join(lines[8000:8010]))
        assert site.sync() < 140_000
        append(site.files[0].rename(site.logs / "messages.1"), lines[8010])
        assert site.sync() < 140_000
        site.files[0].rename(site.logs / "messages.2")
        assert site.sync() == 0
    assert site.digests[min(before)] == before[min(before)]
    site.clear().write("messages.1.gz", "".join(lines)).sync()
    assert site.spool.files()[["records", "messages"]].values.tolist() == [[8020, 8020]]


def test_growth_into_a_new_day_leaves_the_old_one_alone(site, small_is_large):
    site.write("messages", log(range(100))).sync()
    before = site.digests
    append(site.files[0], log(range(100, 105)))
    site.sync()
    assert {day: site.digests[day] for day in before} == before


@pytest.mark.parametrize(
    "text",
    [
        log(range(60)),
        log(range(60)).replace("\n", "\0"),
        "time,host,app,text\n" + log(range(60)).replace(" ", ",").replace("event,", ""),
    ],
    ids=["lines", "framed by NULs", "a table"],
)
def test_blocks_that_are_parsed_side_by_side_keep_their_order(site, tmp_path, monkeypatch, text):
    site.write("messages", text).sync()
    monkeypatch.setattr(lines, "HOPELESS_LINE_BYTES", 1000)
    monkeypatch.setattr(lines, "BLOCK_BYTES", 300)
    split = Site(tmp_path / "split").write("messages", text)
    split.sync()
    assert everything(split) == everything(site)
    assert site.numbers == list(range(60))


@pytest.fixture
def home(site):
    home = Home(site.folder.parent / "home")
    home.create()
    site.spool = Follower(home)._spool
    return home


def numbers(messages):
    return [int(text.split()[-1]) for text in messages["text"].to_pylist()]


def test_a_follower_gets_each_record_once(site, home):
    site.write("syslog", log(range(3))).sync()
    follower = Follower(home)

    def look(**settings):
        return numbers(follower.look(site.files, Settings(input=settings)))

    assert look() == []
    append(site.logs / "syslog", log([3, 14])[:-2])
    assert look() == [3]
    append(site.logs / "syslog", "4\n" + log([15]))
    site.sync()  # as another process would
    site.write("kern.log", log([3, 15, 16]))
    assert look() == [14, 15, 16]
    site.write("syslog.1.gz", log([*range(4), 14, 15, 16, 17])).write("syslog", log([18]))
    assert look() == [17, 18]
    assert look(timezone="Asia/Tokyo") == []
    assert len(Follower(home, 0).look([], Settings())) == 9


def test_a_follower_lets_an_archive_be_while_it_is_written(site, home, caplog, monkeypatch):
    monkeypatch.setattr(following, "PACKING_SECONDS", 3600)
    packed = site.write("syslog.1", log(range(50))).logs / "syslog.1.gz"
    packed.write_bytes(gzip.compress(log(range(50)).encode())[:-30])
    assert numbers(Follower(home).look(site.files, Settings())) == list(range(50))
    assert not caplog.text


def test_a_refused_file_holds_up_no_other_and_is_named_once(site, home, caplog):
    follower = Follower(home)
    site.write("bad.log", "what is this\n")
    for n in range(3):
        append(site.logs / "good.log", log([n]))
        assert numbers(follower.look(site.files, Settings())) == [n]
    assert [path.name for path in follower.refused] == ["bad.log"]
    assert caplog.text.count("most of it cannot be read") == 1
    append(site.logs / "bad.log", log([7, 8]))
    assert (numbers(follower.look(site.files, Settings())), follower.refused) == ([7, 8], {})


def test_many_small_appends_leave_few_pieces(site, home, small_is_large, monkeypatch):
    monkeypatch.setattr(joining, "_TINY_ROWS", 8)
    monkeypatch.setattr(following, "TIDY_SECONDS", 0)
    follower, seen = Follower(home), []
    for first in range(0, 300, 6):
        append(
            site.logs / "messages",
            "".join(log([0]).replace("0\n", f"{first + n}\n") for n in range(6)),
        )
        seen += numbers(follower.look(site.files, Settings()))
    assert seen == site.messages["record"].tolist() == list(range(300))
    assert len(list(home.spool_path.rglob("*.parquet"))) < 16
