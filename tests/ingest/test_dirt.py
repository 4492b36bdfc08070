import bz2
import gzip
import lzma
import random

import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.ingest import lines, read_file
from cdlda_pipeline.settings.input import InputSettings
from tests.ingest.reading import read, write
from tests.ingest.test_headers import LINES

AT = "Mar  4 10:20:30"
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress, zstandard.compress]
DIRTY = [
    f"{AT} a app[1]: fan failed",
    f"{AT} b app[2]: crashed",
    "Traceback (most recent call last):",
    '  File "x.py", line 1',
    "KeyError: 7",
    f"{AT} a last message repeated 3 times",
    "",
    "what is this doing here",
    f"{AT} c last message repeated 2 times",
    f"{AT} a --- last message repeated 1 time ---",
    f"{AT} b sshd[3]: message repeated 5 times: [ Failed password [x] ]",
    f"{AT} n %ETH-5-UP: port up (message repeated 2 times)",
    f"{AT}: %SYS-5-RESTART: System restarted --",
    "Some Software, Version 1",
    f"{AT} a app[1]: fan ok",
    f"{AT} a app[1]: fan ok",
]


def test_repeats_continuations_and_rejects(tmp_path):
    result = read(write(tmp_path, DIRTY))
    assert list(
        zip(result["line"], result["source"], result["text"], result["count"], strict=True)
    ) == [
        (1, "a", "app[1]: fan failed", 1),
        (2, "b", "\n".join(["app[2]: crashed", *DIRTY[2:5]]), 1),
        (6, "a", "app[1]: fan failed", 3),
        (10, "a", "app[1]: fan failed", 1),
        (11, "b", "sshd[3]: Failed password [x]", 5),
        (12, "n", "%ETH-5-UP: port up", 2),
        (13, "sw9", "%SYS-5-RESTART: System restarted --\nSome Software, Version 1", 1),
        (15, "a", "app[1]: fan ok", 1),
        (16, "a", "app[1]: fan ok", 1),
    ]
    assert [reject["text"] for reject in result.rejects] == DIRTY[7:9]
    assert (result.continuation_lines, result.blank_lines) == (4, 1)


@pytest.mark.parametrize("size", [200, 233, 301, 457])
def test_where_blocks_end_changes_nothing(tmp_path, monkeypatch, size):
    path = write(tmp_path, DIRTY * 3)
    whole = read(path)
    monkeypatch.setattr(lines, "BLOCK_BYTES", size)
    assert read(path) == whole


def test_a_repeat_without_a_host_repeats_the_line_before(tmp_path):
    result = read(
        write(tmp_path, [f"{AT} a x", f"{AT}\xa0b y", f"{AT} last message repeated 2 times"])
    )
    assert (result["source"], result["count"]) == (["a", "b", "b"], [1, 1, 2])


def test_a_terminal_capture(tmp_path):
    content = [
        "<ne1>display logbuffer",
        "Logging buffer configuration and contents : enabled",
        "Allowed max buffer size : 1024",
        "Current messages : 2",
        "Mar  4 2025 10:20:30 ne1 %%01IFNET/4/IF_STATE(l)[1]:Up.",
        "  ---- More ----",
        "sr1# show log log-id 99",
        "=" * 79,
        "Event Log 99",
        "Description : Default System Log",
        "41 2025/03/04 10:20:30.25 UTC MINOR: PORT #2004 Base 1/1/7",
        '"Port 1/1/7 is down"',
        "sr1#",
    ]
    result = read(write(tmp_path, content))
    assert (result["line"], result.rejects, result.header_lines) == ([5, 11], [], 10)
    assert result["text"][1].endswith('\n"Port 1/1/7 is down"')


def test_bad_bytes_nuls_and_half_a_line_lose_nothing_else(tmp_path):
    line = f"{AT} a ".encode()
    content = b"".join(
        [
            b"\0" * 100_000,
            line,
            b"caf\xe9 \xc3\xa9\r\n",
            line,
            b"ha",
            b"\0" * 50,
            line,
            b"x\0y\n",
            b"Mar  4 10:2",
        ]
    )
    result = read(write(tmp_path, content))
    assert (result["text"], result["line"]) == (["café é", "ha", "x y"], [1, 2, 2])
    assert list(result.reasons) == [3]
    assert "input.encoding" in result.notes


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_are_detected(tmp_path, encoding):
    assert read(write(tmp_path, f"{AT} a 30 °C €\r\n".encode(encoding)))["text"] == ["30 °C €"]


def test_an_encoding_can_be_set(tmp_path):
    assert read(write(tmp_path, f"{AT} a 链路\n".encode("gbk")), encoding="gbk")["text"] == ["链路"]


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_archives_are_known_by_content_and_may_have_several_parts(tmp_path, compress):
    path = write(tmp_path, compress(f"{AT} a one\n".encode()) + compress(f"{AT} a two\n".encode()))
    assert read(path)["text"] == ["one", "two"]
    steps = []
    list(read_file(path, InputSettings(), steps.append))
    assert sum(steps) == path.stat().st_size


@pytest.mark.parametrize(
    "compress", [gzip.compress, lambda data: bz2.compress(data, 1), *COMPRESSORS[2:]]
)
def test_a_cut_off_archive_keeps_its_whole_lines(tmp_path, compress):
    texts = [f"id {random.Random(number).random()}" for number in range(10_000)]
    packed = compress("".join(f"{AT} a {text}\n" for text in texts).encode())
    result = read(write(tmp_path, packed[: len(packed) * 3 // 4]))
    assert len(result.messages) > 4000
    assert result["text"] == texts[: len(result.messages)]
    assert list(result.reasons.values()) == ["the archive is cut off or damaged here"]


def test_a_mostly_unreadable_file_names_its_first_bad_line_and_the_fix(tmp_path):
    path = write(tmp_path, [f"{AT} a up", "7|odd one", "8|odd two"])
    with pytest.raises(InputError, match=r"sw9.log.*line 2.*'7\|odd one'.*input.pattern"):
        read(path)
    assert "Left out" in read(path, files={"sw9.*": {"skip": True}}).notes


def test_limits(tmp_path):
    long = f"{AT} a " + "x" * lines.MAX_LINE_BYTES
    result = read(write(tmp_path, [f"{AT} a up", long, long[: lines.MAX_LINE_BYTES]]))
    assert result["line"] == [1, 3]
    assert "1 MiB" in result.reasons[2]
    with pytest.raises(InputError, match="longer than 32 MiB"):
        read(write(tmp_path, zstandard.compress(b"x" * (48 << 20))))
    with pytest.raises(InputError, match="binary"):
        read(write(tmp_path, random.Random(0).randbytes(5000)))


@pytest.mark.parametrize(
    "content",
    [b"", b"\n\n", b"\0" * 100, gzip.compress(b"", mtime=0)],
    ids=["nothing", "blank lines", "NULs", "gzip"],
)
def test_an_empty_file_is_no_error(tmp_path, content):
    result = read(write(tmp_path, content))
    assert result.messages == result.rejects == []


@given(
    st.lists(
        st.tuples(
            st.sampled_from([c[0] + c[1] for c in LINES]),
            st.integers(0, 90),
            st.text(max_size=4),
            st.integers(0, 150),
        ),
        min_size=1,
        max_size=30,
    )
)
def test_damaged_lines_never_harm_their_neighbours(tmp_path_factory, damaged):
    content = []
    for line, cut, extra, resume in damaged:
        spoilt = (line[:cut] + extra + line[cut + resume :]).replace("\n", "").replace("\0", "")
        content += [*["2025-03-04T10:20:30Z good1 app: up"] * 2, spoilt]
    result = read(write(tmp_path_factory.mktemp("damaged"), content), year=2025, date_order="dmy")
    assert result.lines == len(content) or "read as two" in result.notes
    good = [message["line"] for message in result.messages if message["source"] == "good1"]
    assert good == [number for number in range(1, len(content)) if number % 3]


@pytest.mark.parametrize(
    "header",
    [
        "Mar  4 10:20:3{} r1 app[7]: ",
        "<38>Mar  4 10:20:3{} r1 app[7]: ",
        "2025-03-04T10:20:3{}.250000+00:00 r1 app[7]: ",
        "<38>1 2025-03-04T10:20:3{}Z r1 app 7 - - ",
        "*Mar  4 10:20:3{}.250: %LINK-3-UPDOWN: ",
        "2025 Mar  4 10:20:3{} r1 %ETHPORT-5-IF_UP: ",
    ],
)
@pytest.mark.parametrize("half", ["session clo", "port 22", "all done.", "état (ok)"])
def test_a_record_glued_to_half_a_line_is_read_as_its_own(tmp_path, header, half):
    first, cut, second, last = (
        header.format(second) + text for second, text in enumerate(["up", half, "down", "up"])
    )
    clean = read(write(tmp_path, [first, cut, second, last]))
    glued = read(write(tmp_path, [first, cut + second, last]))
    assert (glued["text"], glued.times) == (clean["text"], clean.times)
    assert glued["line"] == [1, 2, 2, 3]
    assert "read as two" in glued.notes


@pytest.mark.parametrize(
    "text",
    [
        f"watch: matched {AT} r1 app: up",
        f'watch: line="{AT} r1 app: up"',
        f"backup: wrote snapshot{AT} to disk",
        "backup: kept snapshotSep  4 10:20:30 r1 on disk",
    ],
    ids=["set off", "quoted", "no known host", "a far date"],
)
def test_a_time_inside_a_text_begins_no_record(tmp_path, text):
    assert read(write(tmp_path, [f"{AT} r1 {text}"]))["text"] == [text]
