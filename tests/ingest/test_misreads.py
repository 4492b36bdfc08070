"""Code pages are found, and a likely misreading is told."""

import random
import string

import pytest

from tests.ingest.reading import read, write
from tests.ingest.test_parse_command import parse

TEXTS = {
    "cp932": ["リンクダウン", "電源障害", "ポート1の光信号が断になりました"],
    "gbk": ["链路中断", "餐墩冠竿" * 9, "单板温度过高告警", "接口GE0/0/1状态变为关闭"],
    "big5": ["連結中斷 電源故障", "介面狀態已變更為關閉"],
    "cp949": ["링크 다운", "인터페이스가 중단되었습니다"],
    "euc_jp": ["ポートのリンクがダウンしました"],
    "cp1251": ["Потеря сигнала", "ОБРЫВ ЛИНИИ СВЯЗИ"],
    "koi8_r": ["Потеря сигнала на порту"],
    "cp866": ["Потеря сигнала на порту"],
    "cp1252": ["Câble coupé", "Lüfter, Größe", "it\u2019s “down”", "conexão não está", "à 5 µs"],
    "cp1250": ["Łącze zostało wyłączone"],
    "cp1253": ["Απώλεια σήματος στη θύρα"],
    "cp1254": ["Bağlantı kesildi"],  # noqa: RUF001
}


@pytest.mark.parametrize(("encoding", "text"), [(e, t) for e, all_ in TEXTS.items() for t in all_])
def test_a_code_page_needs_no_setting(tmp_path, encoding, text):
    result = read(write(tmp_path, f"Mar  4 10:20:30 r1 app: {text}\n".encode(encoding)))
    assert result["text"] == [f"app: {text}"]
    assert "input.encoding" in result.notes


def test_lines_in_a_code_page_late_among_utf8(tmp_path):
    line = "Mar  4 10:20:30 r1 app: ポートがダウン\n"
    content = line.encode() * 2000 + line.encode("cp932")
    assert set(read(write(tmp_path, content))["text"]) == {"app: ポートがダウン"}


def test_a_stray_byte_leaves_utf8_as_it_is(tmp_path):
    content = "Mar  4 10:20:30 r1 app: Laë Vômô".encode().replace(b"\xc3", b"\xeb ", 1)
    assert read(write(tmp_path, content))["text"][0].endswith(" Vômô")


def test_words_that_fit_two_code_pages_get_a_warning(tmp_path):
    notes = read(write(tmp_path, "Mar  4 10:20:30 r1 app: 늙낭볘\n".encode("cp949"))).notes
    assert "Warning: its text may also be in" in notes


def test_a_table_in_a_code_page(tmp_path):
    content = "発生日時,装置名,アラーム名,\n2025/03/04 10:20:30,r1,電源障害,\n"
    result = read(write(tmp_path, content.encode("cp932")))
    assert (result["source"], result["text"]) == (["r1"], ["電源障害"])


@pytest.mark.parametrize(
    ("lines", "sign"),
    [
        (["2025-03-04T10:20:30+00:00 2025 r1 port is down"], "look like years"),
        (["Mar  4 10:20:30 warning r1 port is down"], "look like levels"),
        (["Mar  4 10:20:30 48213 r1 port is down"], "look like process ids"),
        (["time,source,message", "2025-03-04 10:20:30,ERROR,port is down"], "look like levels"),
        (["Mar  4 10:20:30 hub 04.03.2025 10.20.30;r1;port is down"], "another time and host"),
    ],
)
def test_a_misreading_is_told_with_its_setting(tmp_path, lines, sign):
    notes = read(write(tmp_path, lines + lines[-1:] * 3)).notes
    assert sign in notes.partition("Warning: ")[2]
    assert "input.pattern" in notes


def test_numbers_for_devices_in_a_table_are_no_misreading(tmp_path):
    assert "Warning" not in read(write(tmp_path, ["time,ne,alarm", *["1741083630,55,7"] * 5])).notes


@pytest.mark.parametrize(("kinds", "is_flood"), [(80, True), (20, False)])
def test_a_template_for_each_line_is_told(tmp_path, capsys, kinds, is_flood):
    draw = random.Random(0)
    words = ["".join(draw.choices(string.ascii_lowercase, k=6)) for _ in range(400)]
    lines = [f"Mar  4 10:20:30 r1 {' '.join(words[n % kinds :: 80])}" for n in range(80)]
    assert ("templates.masks" in parse(capsys, write(tmp_path, lines))[2]) == is_flood
