import duckdb
import pytest

from cdlda_pipeline.report.rows import read_rows

QUERY = """
select n, if(n % 3 = 0, null, to_timestamp(n + 0.25)) as time, n / 2 as half, n % 2 = 0 as even,
    if(n % 4 = 0, null, {text: 'é' || n, level: nullif(n % 3, 1), time: to_timestamp(n)}) as line,
    if(n = 5, null, [[n, null], []][:n % 3]) as spans, null::varchar as nothing
from range($rows) as numbers(n)
"""


@pytest.mark.parametrize("rows", [0, 1, 13])
def test_rows_hold_what_arrow_itself_gives(rows):
    connection = duckdb.connect()
    connection.execute("set TimeZone = 'UTC'")
    expected = connection.sql(QUERY, params={"rows": rows}).to_arrow_table().to_pylist()
    assert read_rows(connection, dict, QUERY, rows=rows) == expected
