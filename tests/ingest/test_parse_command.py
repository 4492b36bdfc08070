import csv
import gzip
import io

from cdlda_pipeline.cli.main import main
from tests.ingest.reading import write

LOG = [
    'Mar  4 10:20:30 r1 app: =1+1, "port" 7 is down',
    "  and stays so",
    "not a log line",
    "Mar  4 10:20:31 r1 last message repeated 4 times",
]


def parse(capsys, *arguments):
    status = main(["parse", *map(str, arguments)])
    out, err = capsys.readouterr()
    return status, list(csv.DictReader(io.StringIO(out))), err


def test_messages_go_to_standard_output_and_the_account_to_standard_error(tmp_path, capsys):
    log = write(tmp_path, LOG)
    write(tmp_path, gzip.compress(log.read_bytes()), "sw9.log.1.gz")
    write(tmp_path, ["time,node,alarm", "2025-03-04T10:20:32Z,r2,FAN 7"], "z.csv")
    status, rows, err = parse(capsys, tmp_path, "--set", "input.year=2021")
    assert status == 0
    assert [(row["timestamp"], row["count"], row["line"], row["kind"]) for row in rows] == [
        ("2021-03-04T10:20:30Z", "1", "1", "syslog"),
        ("2021-03-04T10:20:31Z", "4", "4", "syslog"),
        ("2025-03-04T10:20:32Z", "1", "2", "alarm"),
    ]
    assert rows[0]["text"] == 'app: =1+1, "port" 7 is down\n  and stays so'
    assert rows[0]["file"] == str(log)
    assert "<*> is down" in rows[0]["template"]
    assert rows[2]["template"] == "FAN 7"
    for said in (
        "UTC was assumed",
        "line 3: not a log line",
        "6 messages, 1 rejected",
        "1.gz: left out",
    ):
        assert said in err


def test_unusable_input_ends_with_status_2(tmp_path, capsys):
    assert parse(capsys, tmp_path)[0] == 2
    assert parse(capsys, write(tmp_path, ["just", "prose"]))[0] == 2
    assert parse(capsys, write(tmp_path, ["%ASA-4-106023: Deny"]))[0] == 2
    assert parse(capsys, write(tmp_path, ""))[:2] == (0, [])
