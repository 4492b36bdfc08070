"""Archives, workbooks and Parquet files that are awkward, damaged or past a limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from datetime import datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import zstandard

from cdlda_pipeline.errors import InputError
from cdlda_pipeline.ingest import find_files
from tests.ingest.reading import read, write
from tests.ingest.test_parse_command import parse

COMPRESSORS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": zstandard.ZstdCompressor(write_checksum=True).compress,
}
each_compressor = pytest.mark.parametrize("compress", COMPRESSORS.values(), ids=COMPRESSORS)


def log(*texts, host="r1 "):
    return "".join(f"Mar  4 10:20:30 {host}app: {text}\n" for text in texts).encode()


def as_tar(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size, info.mtime = len(content), 1_620_000_000
            archive.addfile(info, io.BytesIO(content))
    return file.getvalue()


def as_zip(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, (2021, 5, 3, 0, 0, 0)), content)
    return file.getvalue()


each_bundler = pytest.mark.parametrize("bundle", [as_tar, as_zip])


@each_compressor
def test_padding_between_streams_hides_nothing(tmp_path, compress):
    result = read(write(tmp_path, compress(log("a")) + bytes(8) + compress(log("b")) + bytes(4096)))
    assert (result["text"], result.rejects) == (["app: a", "app: b"], [])


@each_compressor
@pytest.mark.parametrize("place", [0, 12, -9])
def test_damage_in_a_later_stream_is_told(tmp_path, compress, place):
    second = bytearray(compress(log(*range(50))))
    second[place] ^= 0x55
    result = read(write(tmp_path, compress(log(*range(200))) + second + compress(log("c"))))
    assert len(result.messages) >= 200
    assert "the archive is cut off or damaged here" in result.reasons.values()
    assert "Warning: the archive is cut off or damaged" in result.notes


def test_each_damaged_archive_is_named_on_the_terminal(tmp_path, capsys):
    write(tmp_path, log("good"), "good.log")
    for name in ("one", "two"):
        write(tmp_path, gzip.compress(log(name))[:-4], f"{name}.gz")
    status, rows, err = parse(capsys, tmp_path)
    assert (status, len(rows)) == (0, 3)
    assert re.findall(r"(\w+)\.gz: Warning", err) == ["one", "two"]


def test_a_long_zstd_window(tmp_path):
    parameters = zstandard.ZstdCompressionParameters.from_level(1, window_log=30)
    packer = zstandard.ZstdCompressor(compression_params=parameters).compressobj()
    packed = packer.compress(log("a")) + packer.flush()
    assert read(write(tmp_path, packed))["text"] == ["app: a"]
    with pytest.raises(InputError, match=r"sw9.log.*limit of 2 GiB"):
        read(write(tmp_path, packed[:5] + bytes([25 << 3]) + packed[6:]))


@each_bundler
def test_each_log_in_a_bundle_is_read_once_and_the_rest_is_named(tmp_path, bundle):
    members = {
        "var/log/messages": log("a", host=""),
        "../../edge7.log.1.gz": gzip.compress(log("b", host="")),
        "copy/one.log": log("c"),
        "copy/two.log": log("c"),
        "inner.zip": as_zip({"alarms.csv": "time,node,alarm\n2021-03-04 10:20:30,r2,LOS\n"}),
        "running-config.txt": b"hostname r1\ninterface Gi0/1\n",
        "odd.log": b"10:20:30~a\n10:20:31~b\n",
    }
    path = write(tmp_path / "logs", gzip.compress(bundle(members)), "core3.tgz")
    result = read(path)
    assert result["source"] == ["core3", "edge7", "r1", "r2"]
    assert (set(result.times), result["line"]) == ({"2021-03-04 10:20:30"}, [1, 2, 3, 5])
    assert "Left out running-config.txt" in result.notes
    assert "Warning: odd.log was left out" in result.notes
    assert find_files([tmp_path]) == [path]


@each_bundler
def test_a_bundles_limits(tmp_path, monkeypatch, bundle):
    from cdlda_pipeline.ingest import bundles  # here, so that the rest runs on any release

    nested = log("a")
    for _ in range(bundles.MAX_NESTING + 1):
        nested = bundle({"inner": nested})
    with pytest.raises(InputError, match="nest deeper than the limit"):
        read(write(tmp_path, nested))
    path = write(tmp_path, bundle({f"{number}.log": log(number) for number in range(3)}))
    for limit in ("MAX_UNPACKED_BYTES", "MAX_MEMBERS"):
        monkeypatch.setattr(bundles, limit, 2)
        with pytest.raises(InputError, match="than the limit"):
            read(path)


def test_a_member_without_a_name(tmp_path):
    content = as_zip({"@": log("a")}).replace(b"@", b"\0")
    assert read(write(tmp_path, content))["text"] == ["app: a"]


@pytest.mark.parametrize("size", [1024, 1100, 1560])
def test_a_cut_off_tar_keeps_its_whole_members(tmp_path, size):
    result = read(write(tmp_path, as_tar({"a.log": log("a"), "b.log": log("b", "c")})[:size]))
    assert result["text"][0] == "app: a"
    assert "cut off or damaged" in result.notes


def workbook(change=lambda name, xml: xml):
    book = openpyxl.Workbook()
    book.active.append(["time", "host", "alarm"])
    for second in range(3):
        book.active.append([datetime(2025, 3, 4, 10, 20, second), "r1", "LOS"])
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as parts:
        return as_zip({name: change(name, parts.read(name).decode()) for name in parts.namelist()})


def strict(_, xml):
    for old, new in (
        ("spreadsheetml/2006", "spreadsheetml"),
        ("officeDocument/2006", "officeDocument"),
    ):
        xml = xml.replace(f"schemas.openxmlformats.org/{old}", f"purl.oclc.org/ooxml/{new}")
    return xml


@pytest.mark.parametrize(
    "change",
    [
        strict,
        lambda _, xml: re.sub("<fill>.*?</fill>", "<fill/>", xml),
        lambda _, xml: re.sub(r'(<row r="(\d)".*?)</row>', r'\1<c r="XFD\2" s="1"/></row>', xml),
        lambda _, xml: xml.replace(
            "</sheetData>", '<row r="9000"><c r="XFD9000"><v>1</v></c></row></sheetData>'
        ),
    ],
    ids=["strict", "an empty fill", "styled to the last column", "a far value"],
)
def test_a_valid_workbook(tmp_path, change):
    result = read(write(tmp_path, workbook(change)))
    assert (result.times[-1], result["line"]) == ("2025-03-04 10:20:02", [2, 3, 4])


def test_styled_cells_are_no_part_of_a_row(tmp_path):
    row = '<row r="5"><c r="B5"><v>7</v></c><c r="XFD5" s="1"/></row></sheetData>'
    result = read(write(tmp_path, workbook(lambda _, xml: xml.replace("</sheetData>", row))))
    assert [reject["text"] for reject in result.rejects] == [",7,"]


@pytest.mark.parametrize(
    "content",
    [
        lambda: workbook().replace(b"<v>45720", b"<v>45721", 1),
        lambda: workbook(lambda name, xml: xml[:-150] if "sheet1" in name else xml),
        lambda: workbook()[:-40],
    ],
    ids=["a flipped bit", "half a sheet", "cut off"],
)
def test_a_damaged_workbook_is_refused(tmp_path, content):
    with pytest.raises(InputError, match=r"sw9.log.*damaged"):
        read(write(tmp_path, content()))


def test_a_sheet_past_the_limit_is_refused(tmp_path):
    far = '<row r="1000000"><c r="ZZ1000000"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="limit"):
        read(write(tmp_path, workbook(lambda _, xml: xml.replace("</sheetData>", far))))


@pytest.mark.parametrize(
    "options", [{}, {"use_dictionary": False, "column_encoding": {"message": "DELTA_BYTE_ARRAY"}}]
)
def test_parquet_that_decodes_past_the_limit_is_refused(tmp_path, monkeypatch, options):
    monkeypatch.setattr("cdlda_pipeline.ingest.tables.parquet.MAX_BATCH_BYTES", 1 << 20)
    for rows, name in ((20, "fits"), (200, "long")):
        table = pa.table({"time": [1741083630] * rows, "message": ["x" * 20_000] * rows})
        pq.write_table(table, tmp_path / name, store_schema=False, **options)
    assert len(read(tmp_path / "fits").messages) == 20
    with pytest.raises(InputError, match="more than the limit"):
        read(tmp_path / "long")
