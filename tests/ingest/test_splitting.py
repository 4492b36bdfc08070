"""Each byte loop that finds records and fields, against a plain twin."""

import csv
import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cdlda_pipeline.ingest import splitting
from cdlda_pipeline.ingest.buffer import Buffer
from tests.ingest.test_scanning import same_way

pytestmark = pytest.mark.usefixtures("either_way")

WORDS = st.text(' "\\,:={}[]é0n', max_size=5)
SCALARS = st.none() | st.booleans() | st.integers() | WORDS
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)
OBJECTS = st.dictionaries(WORDS, VALUES, max_size=3)


def soup(*bits):
    return st.lists(st.sampled_from(bits), max_size=14).map("".join)


def whole(text):
    return Buffer(f"{text}\n".encode()), np.array([0]), np.array([len(text.encode())])


def cut(text, spans):
    return [text.encode()[start:end].decode() for start, end, *_ in spans.tolist()]


def skeleton_of(node, values):
    if isinstance(node, dict):
        return {key: skeleton_of(item, values) for key, item in node.items()}
    if isinstance(node, list):
        return [skeleton_of(item, values) for item in node]
    if node is None or node == "":
        return 2
    written = json.dumps(node, ensure_ascii=False)
    values.append(written[1:-1] if isinstance(node, str) else written)
    return int(not isinstance(node, str))


@same_way
@given(OBJECTS, st.sampled_from([None, 1]))
def test_json_tokens(record, indent):
    text, values = json.dumps(record, indent=indent, ensure_ascii=False), []
    tokens = splitting.json_tokens(*whole(text))
    assert json.loads(tokens.skeletons[0].as_py()) == skeleton_of(record, values)
    assert cut(text, tokens.spans) == values


@same_way
@given(soup("a", "b=", "=", " ", "|", '"', "'", "\\", "é", "/"))
def test_pair_tokens(text):
    quoted = r"""(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)')?"""
    found = list(re.finditer(rf"(?<![^ |])([ab/]+=){quoted}", text))
    stops = [pair.start() for pair in found[1:]] + [len(text)]
    wanted = [
        next((value for value in pair.group(2, 3) if value is not None), None)
        if pair.lastindex > 1
        else text[pair.end() : stop].rstrip(" |")
        for pair, stop in zip(found, stops, strict=False)
    ]
    tokens = splitting.pair_tokens(*whole(text))
    assert tokens.skeletons[0].as_py().decode() == "".join(pair[1] for pair in found)
    assert cut(text, tokens.spans) == wanted


@same_way
@given(soup("a", ",", '"', '""', " ", "é"))
def test_csv_cells(text):
    cells, is_sound = splitting.csv_cells(*whole(text), ord(","))
    try:
        wanted = next(csv.reader([text], skipinitialspace=True, strict=True)) or [""]
    except csv.Error:
        wanted = None
    assert (cells[0].as_py() if is_sound[0] else None) == wanted


@same_way
@given(st.lists(soup("a", "7 ", "é", "\n", "<"), max_size=4), st.sampled_from(["", "\n"]))
def test_octet_frames(texts, gap):
    frames = [f"<7>{text}" for text in texts]
    text = "".join(f"{len(frame.encode())} {frame}{gap}" for frame in frames)
    starts, ends, used = splitting.octet_frames(text.encode(), is_last=True)
    assert (cut(text, np.c_[starts, ends]), used) == (frames, len(text.encode()))


@same_way
@given(st.lists(OBJECTS, max_size=3), st.sampled_from([None, 0, 2]))
def test_json_objects(records, indent):
    text = json.dumps(records, indent=indent)
    starts, ends, used = splitting.json_objects(text.encode(), is_last=True)
    assert ([*map(json.loads, cut(text, np.c_[starts, ends]))], used) == (records, len(text))


@same_way
@given(soup("a", " ", "\t", "|"), st.sampled_from([" ", "|"]), st.integers(1, 3))
def test_after_marks(text, mark, count):
    found = [m.start() + 1 for m in re.finditer(r"\s+" if mark == " " else r"\|", text)]
    buffer, starts, ends = whole(text)
    assert buffer.after_marks(starts, ends, mark, count)[0] == [-1, *found[:count]][-1]


@same_way
@given(soup("a", " ", "7", "<3>", ":", "%", ",", "{"))
def test_opening_ends(text):
    short, word = r"[^ ,{]*[,{]\S?", r"[^ ,{]+"
    second = rf"(?:(?=(?:<3>)?\d){word} |{word} (?=%))(?:{short}|[^ ]*)"
    opening = re.match(rf"{short}|{second}|[^ ]*: \S{{0,2}}|[^ ]*", text)
    buffer, starts, _ = whole(text)
    assert buffer.opening_ends(starts)[0] == opening.end()
