"""Every sample of the catalogue is read as its entry says, however its file was saved."""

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
