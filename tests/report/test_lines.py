import pytest

from cdlda_pipeline.report.evidence import read_evidence
from cdlda_pipeline.store import lines
from tests.report.warehouse import at, make_warehouse


@pytest.fixture
def connection():
    return make_warehouse()


def test_an_occurrence_has_the_lines_of_its_types_within_its_span(connection):
    found = list(lines.all_lines(connection, 1))
    assert len(found) == 42  # neither the chatter of that minute nor the later occurrence
    assert found[0].raw == "Mar 01 01:00:03 edge1 %BGP-5-ADJCHANGE: neighbor 14 Down"
    assert [line.line for line in found] == list(range(14, 56))


def test_no_line_is_in_two_incidents(connection):
    # Two more that span the whole log and claim the same types, one more and one less than 1 does.
    connection.execute("""
        insert into event_occurrences (occurrence_id, event_id, start, "end")
        values (7, 1, '2024-03-01', '2024-03-02'), (8, 1, '2024-03-01', '2024-03-02');
        insert into state.occurrence_types
        select 7, source, template, 0.5 from state.occurrence_types where occurrence_id = 1
        union all
        select 8, source, template, 0.5 from state.occurrence_types where occurrence_id = 1
    """)
    found = {n: [line.line for line in lines.all_lines(connection, n)] for n in (1, 4, 7, 8)}
    assert {n: len(numbers) for n, numbers in found.items()} == {1: 40, 4: 42, 7: 0, 8: 2}
    assert len({number for numbers in found.values() for number in numbers}) == 84
    lines.sample_lines(connection, list(found))
    sampled = connection.execute("select occurrence_id, line from sampled order by all").fetchall()
    assert sampled == [(n, number) for n, numbers in found.items() for number in numbers]


def test_the_end_of_a_span_is_outside_it(connection):
    connection.execute(
        'update event_occurrences set "end" = ? where occurrence_id = 1', [at(60, 55)]
    )
    assert len(list(lines.all_lines(connection, 1))) == 41


def test_a_row_of_a_table_is_spelled_out(connection):
    connection.execute("update messages set header = '', kind = 'alarm', text = 'LOS'")
    assert next(lines.all_lines(connection, 1)).raw == "2024-03-01 01:00:03 edge1 alarm LOS"


def test_evidence_has_first_severe_and_typical_lines(connection):
    evidence = read_evidence(connection, [1, 4, 6])[1]
    numbers = {title: [line.line for line in found] for title, found in evidence.lines.items()}
    assert numbers == {
        "First lines": [14, 15, 16, 17],
        "Most severe line": [55],
        "Typical lines": [36, 55],
    }
    assert evidence.searched_until is None


def test_sources_join_in_to_the_second_and_not_by_rank(connection):
    joins = read_evidence(connection, [4])[4].joins
    assert [(join.source, join.time) for join in joins] == [
        ("edge1", at(300, 3)),
        ("edge2", at(300, 10)),
    ]


def test_without_severities_the_words_pick_the_severe_line(connection):
    connection.execute("update messages set severity = null")
    evidence = read_evidence(connection, [2, 6])
    assert "failed" in evidence[6].lines["Most severe line"][0].raw
    assert "Most severe line" not in evidence[2].lines


def test_a_large_home_is_searched_only_where_long_occurrences_begin(connection, monkeypatch):
    monkeypatch.setattr(lines, "MOST_SEARCHED", 30)
    connection.execute('update event_occurrences set "end" = ? where occurrence_id = 1', [at(290)])
    evidence = read_evidence(connection, [1, 6])
    assert evidence[1].searched_until == at(65)
    assert evidence[1].lines["First lines"][0].line == 14
    assert evidence[6].searched_until is None


def test_a_large_home_is_searched_in_several_queries_to_the_same_end(connection, monkeypatch):
    whole = read_evidence(connection, [1, 2, 3, 4, 6])
    monkeypatch.setattr(lines, "is_large", lambda _: True)
    monkeypatch.setattr(lines, "_SPANS_AT_ONCE", 2)
    assert read_evidence(connection, [1, 2, 3, 4, 6]) == whole


def test_the_search_is_bounded_before_the_window_too(connection, monkeypatch):
    monkeypatch.setattr(lines, "MOST_SEARCHED", 30)
    connection.execute("delete from volume; insert into volume values ('2024-03-09', 1)")
    connection.execute('update event_occurrences set "end" = ? where occurrence_id = 1', [at(290)])
    assert at(60) < read_evidence(connection, [1])[1].searched_until < at(290)
