import random

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from cdlda_pipeline.settings import Settings
from cdlda_pipeline.templates import find_shapes, masking, shape_settings
from tests.templates import naive


def shapes_of(texts, kind="syslog", **templates):
    found = find_shapes(pa.array(texts, pa.string()), kind, Settings(templates=templates))
    names = dict(zip(*found.table.to_pydict().values(), strict=True))
    assert len(names) == len(found.table)
    return [names[shape_id] for shape_id in found.ids]


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("sshd[71]: port 22 of 10.1.2.3", "sshd[<*>]: port <*> of <*>"),
        ("l2tpd2[9]: up on ge-0/0/1.0.", "l2tpd2[<*>]: up on <*>."),
        ("/kernel: I/O on /var/a b", "/kernel: I/O on <*> b"),
        ("mac aa:bb:cc:dd:ee:ff or fe80::a, ok", "mac <*> or <*>, ok"),
        ("mask ffffffff face", "mask <*> face"),
        ("got https://a.b/c?d=e&f=g: fine", "got <*>: fine"),
        (r"in C:\Temp\x.dll for ann@mail", "in <*> for <*>"),
        ("to www.example.org, db.prod:5432", "to <*>"),
        ("threw java.io.IOException", "threw java.io.IOException"),
        ("at Tue Mar  4 10:00:01 2025 May not", "at <*> May not"),
        ("ids 1, 2, 3 and 4", "ids <*> and <*>"),
        ("IPv6 in ext4_lookup and sha256()", "IPv6 in ext4_lookup and sha256()"),
        ("trap Gi0/1-down", "trap <*>-down"),
        ("got vif-unplugged-3f2a and link_up_7", "got vif-unplugged-<*> and link_up_<*>"),
        ("  first\tline \n second line", "first line"),
        ("端口12已关闭", "端口<*>已关闭"),
        ("NYC-CORE-rtr-01 joined", "<*> joined"),
        ("", ""),
    ],
)
def test_variables_are_masked_by_their_looks(text, shape):
    assert shapes_of([text]) == [shape]


def test_the_byte_loop_agrees_with_its_naive_twin(either_way):
    parts = [
        *" " * 12,
        *'::://\\--__..,=[]()"%@#*?|\n\té\x01',
        *[
            "a",
            "ab",
            "ff",
            "beef",
            "link",
            "Port",
            "X",
            "0",
            "7",
            "42",
            "0x1F",
            "eth0",
            "l2vpn",
            "IPv6",
            "Mar",
            "sun",
            "com",
            "de",
            "up",
            "down",
        ],
        *[
            "%LINK-3-UPDOWN",
            "ASA-6-302014",
            "RPD_L2_UP",
            "SVC-MINOR-x-22",
            "logid=",
            "http://",
            "fe80::",
            "if-up-",
            "-moved_",
            "()",
        ],
    ]
    draw = random.Random(0)
    texts = ["".join(draw.choices(parts, k=draw.randrange(12))) for _ in range(20_000)]
    found = masking.mask_variables(pa.array(texts, pa.large_string())).to_pylist()
    assert [
        (t, s, naive.mask(t)) for t, s in zip(texts, found, strict=True) if s != naive.mask(t)
    ] == []


@given(st.lists(st.text(), max_size=5))
def test_a_shape_depends_on_its_own_text_alone(texts):
    assert shapes_of(texts) == [shapes_of([text])[0] for text in texts]


def test_a_long_text_is_cut_between_characters(either_way):
    (shape,) = shapes_of(["x" + "é" * 5000])
    assert shape == "x" + "é" * (masking.MAX_SHAPE_BYTES // 2)


def test_slices_chunks_and_nulls_are_taken(either_way):
    texts = pa.chunked_array([pa.array(["x", "a 1", None])[1:], pa.array(["a 2", "a <*>"])])
    found = find_shapes(texts, "syslog", Settings())
    assert found.table["shape"].to_pylist() == ["a <*>", ""]
    assert found.ids.tolist() == found.table["shape_id"].take([0, 1, 0, 0]).to_pylist()
    assert len(find_shapes(pa.chunked_array([], pa.string()), "syslog", Settings()).ids) == 0


def test_an_alarm_is_its_own_shape():
    assert shapes_of(["E1 LOS 2"], "alarm", masks=["LOS"]) == ["E1 LOS 2"]


def test_a_user_mask_hides_what_it_matches():
    assert shapes_of(["room North Wing is warm"], masks=r"\w+ Wing") == ["room <*> is warm"]


@pytest.mark.parametrize(("mask", "cause"), [("(?<=a)b", "RE2"), ("(", "RE2"), ("a*", "empty")])
def test_an_unusable_mask_is_refused(mask, cause):
    with pytest.raises(ValidationError, match=cause):
        Settings(templates={"masks": [mask]})


def test_only_masks_change_the_fingerprint_of_shapes():
    plain = shape_settings(Settings())
    assert shape_settings(Settings(method="paper", templates={"mute": ["x"]})) == plain
    assert shape_settings(Settings(templates={"masks": ["x"]})) != plain
