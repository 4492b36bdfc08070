"""Every sample of the catalogue is read as its entry says, however its file was saved."""

import random
import re
from pathlib import Path

import pytest

from cdlda_pipeline.ingest import lines
from cdlda_pipeline.ingest.formats import CATALOGUE
from cdlda_pipeline.ingest.formats.__main__ import markdown_table
from cdlda_pipeline.ingest.formats.entries import SAMPLE_SOURCE, SAMPLE_TIME, Framed
from cdlda_pipeline.ingest.logs.tags import CUED
from tests.ingest.reading import read, write

SAMPLES = {
    f"{entry.name} {number}": sample
    for entry in CATALOGUE
    for number, sample in enumerate(entry.samples)
}


def check(result, sample):
    last = result.messages[-1]
    assert (result.times[-1][:19], result.rejects) == (SAMPLE_TIME, [])
    assert last["source"] == (SAMPLE_SOURCE if sample.is_named else "sw9")
    pattern = re.escape(sample.text).replace("…", ".*")
    assert re.fullmatch(pattern, last["text"], re.DOTALL), last["text"]
    lasted = last["cleared"] and (last["cleared"] - last["timestamp"]).total_seconds()
    wanted = (sample.severity, sample.object, sample.lasted_seconds)
    assert (last["severity"], last["object"], lasted) == wanted


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample(tmp_path, name):
    result = read(write(tmp_path, [SAMPLES[name].content]))
    check(result, SAMPLES[name])
    assert "Warning" not in result.notes
    assert result.lines >= SAMPLES[name].content.count("\n") + 1


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.name)
def test_a_sample_as_windows_saves_it(tmp_path, entry):
    content = entry.samples[0].content.replace("\n", "\r\n") + "\r\n"
    check(read(write(tmp_path, content.encode("utf-16"))), entry.samples[0])


def test_formats_of_one_line_may_be_mixed_in_a_file(tmp_path):
    entries = [entry for entry in CATALOGUE if not isinstance(entry, Framed)]
    contents = [s.content for entry in entries for s in entry.samples if "\n" not in s.content]
    contents = [content for content in contents if not content.startswith("[{")]
    alone = [text for content in contents for text in read(write(tmp_path, [content]))["text"]]
    result = read(write(tmp_path, ["Mar  4 10:20:30 r1 first", *contents]))
    assert (result["text"][1:], result.rejects) == (alone, [])


@pytest.mark.parametrize(
    "entry", [entry for entry in CATALOGUE if isinstance(entry, Framed)], ids=lambda e: e.name
)
def test_where_blocks_end_changes_no_framed_record(tmp_path, monkeypatch, entry):
    path = write(tmp_path, [sample.content for sample in entry.samples[:2]] * 3)
    whole = read(path, year=2025)
    assert len(whole.messages) >= 3
    for size in (61, 200):
        monkeypatch.setattr(lines, "BLOCK_BYTES", size)
        assert read(path, year=2025) == whole


def test_the_cues_fit_their_bits_and_each_name_is_used_once():
    assert len(CUED) <= 64
    assert len({entry.name for entry in CATALOGUE}) == len(CATALOGUE)


def test_the_manual_has_the_catalogues_table():
    assert markdown_table() in (Path(__file__).parents[2] / "docs" / "formats.md").read_text()


def spoilt(draw):
    """A sample with some of its characters dropped, or replaced by marks or by part of another."""
    content, other = (draw.choice(list(SAMPLES.values())).content for _ in range(2))
    for _ in range(draw.randrange(1, 4)):
        at, start = draw.randrange(len(content) + 1), draw.randrange(len(other))
        bits = [
            "",
            other[start : start + 30],
            *'09 ",:;=|\\{}[]<>#%é光\t',
            "#012",
            "9" * 20,
            "null",
        ]
        content = content[:at] + draw.choice(bits) + content[at + draw.choice([0, 1, 1, 9, 99]) :]
    return content


@pytest.mark.parametrize("seed", range(3))
def test_spoilt_samples_are_accounted_for_and_harm_no_neighbour(tmp_path, seed):
    draw, good = random.Random(seed), "2025-03-04T10:20:30Z good1 app: up"
    content = [line for _ in range(150) for line in (good, good, good, spoilt(draw))]
    result = read(write(tmp_path, content), year=2025, date_order="dmy")
    assert result["source"].count("good1") == 450
    assert result.lines >= "\n".join(content).count("\n") + 1
