"""Each check passes on a sound home, and fails once the thing that it guards is damaged."""

import itertools

import pandas as pd
import pyarrow.parquet as pq
import pytest

from cdlda_pipeline.quality import incident_profiles, profiles, suites, validation
from cdlda_pipeline.quality.validation import validate, validate_once
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store.arrays import load_arrays, save_arrays
from cdlda_pipeline.store.reading import read_files
from tests.quality.logs import change_json, change_table, day_of_logs, window_of, write_logs

PROFILES = {
    "notable_lines_are_the_days": lambda window: incident_profiles.notable_lines_are_the_days(
        window.days, window.held
    ),
    "no_overlap": lambda window: profiles.no_overlap(window.days, window.held),
    "schema": lambda window: profiles.schema(window.days, window.held, "syslog"),
    "rounding_conserves_counts": lambda window: profiles.rounding_conserves_counts(
        window.days, window.held
    ),
}
CHECKS = [each for each in vars(suites).values() if isinstance(each, validation.Check)]


def verdict(check, window):
    profile = PROFILES.get(check.name) or (vars(profiles) | vars(incident_profiles))[check.name]
    return validate(check, profile(Window(window.days)))


def failure(check, window):
    found = verdict(check, window)
    assert not found.passed
    return found.detail


def lose_a_message(path):
    arrays = load_arrays(path)
    arrays["matrix"].data[0] -= 1
    save_arrays(path, **arrays)


@pytest.fixture
def window(tmp_path):
    return window_of(tmp_path)


@pytest.fixture
def piece(window):
    return window.days.pieces[window.held[0]][0].path


def test_a_sound_home_passes_every_check(window):
    assert len(CHECKS) == 18
    assert [check.name for check in CHECKS if not verdict(check, window).passed] == []


def test_muted_and_repeated_messages_are_conserved(tmp_path):
    lines = [*day_of_logs(1), "2024-03-01T11:00:00Z edge1 last message repeated 7 times"]
    window = window_of(tmp_path, lines, templates={"mute_sources": ["core0"]})
    assert profiles.corpus_conserves_counts(window)["held"].tolist() == [97, 97]
    assert verdict(suites.CORPUS_CONSERVES_COUNTS, window).passed
    assert verdict(suites.ROUNDING_CONSERVES_COUNTS, window).passed


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda table: table.drop_columns("severity"), "count int32, program string"),
        (lambda table: table.slice(1), "119 rows, not 120"),
    ],
)
def test_schema_fails_on_a_changed_piece(window, piece, damage, said):
    pq.write_table(damage(pq.ParquetFile(piece).read()), piece)
    assert said in failure(suites.SCHEMA, window)


def test_schema_fails_on_a_piece_that_is_no_parquet(window, piece):
    piece.write_bytes(b"cut off")
    assert "no readable columns" in failure(suites.SCHEMA, window)


def test_a_line_that_went_nowhere_fails(window):
    index = window.home.spool_path / "index.json"
    change_json(index, lambda content: content["entries"][0]["tally"].update(records=239))
    window = Window(Days(window.home, window.settings))
    assert "240 lines, but 239" in failure(suites.LINES_ACCOUNTED_FOR, window)


def test_a_reject_that_was_not_kept_fails(tmp_path):
    window = window_of(tmp_path, ["no time here", *day_of_logs(1)])
    assert verdict(suites.LINES_ACCOUNTED_FOR, window).passed
    [path] = window.days.spool.reject_paths()
    pq.write_table(pq.ParquetFile(path).read().slice(1), path)
    assert "121 lines, but 120" in failure(suites.LINES_ACCOUNTED_FOR, window)


def test_a_message_lost_in_rounding_fails(window):
    lose_a_message(window.days.rounded(window.held[1]).folder / "counts.npz")
    said = failure(suites.ROUNDING_CONSERVES_COUNTS, window)
    assert said == "2024-03-02 has 120 messages, but 119 after rounding."


def test_a_message_lost_in_the_corpus_fails(window):
    lose_a_message(window.episodes.build() / "corpus.npz")
    assert "the corpus holds 239" in failure(suites.CORPUS_CONSERVES_COUNTS, window)


@pytest.mark.parametrize(
    "damage",
    [
        lambda episodes: episodes.iloc[1:],
        lambda episodes: episodes.iloc[:-1],
        lambda episodes: episodes.drop(index=1),
        lambda episodes: episodes.assign(end=episodes["end"] + pd.Timedelta(minutes=1)),
        lambda episodes: pd.concat([episodes[:1].assign(end=episodes["start"][0]), episodes]),
    ],
    ids=["late start", "early end", "gap", "overlap", "no length"],
)
def test_episodes_that_do_not_tile_fail(window, damage):
    change_table(window.episodes, "episodes", damage)
    assert "2024-03-0" in failure(suites.EPISODES_TILE_THE_WINDOW, window)


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda rows: rows.assign(probability=rows["probability"] * 0.99), "sums to 0.99"),
        (lambda rows: rows.assign(probability=float("nan")), "sums to 0"),
        (lambda rows: rows[rows["event_id"] != 1], "event 1 sums to 0"),
        (
            lambda rows: pd.concat([rows, *(rows[:1].assign(probability=p) for p in (-1, 1))]),
            "probability of -1",
        ),
    ],
)
def test_a_signature_that_is_no_distribution_fails(window, damage, said):
    change_table(window.results, "event_signatures", damage)
    assert said in failure(suites.SIGNATURES_SUM_TO_ONE, window)


def test_many_rejects_warn(tmp_path):
    window = window_of(tmp_path, ["no time here"] * 5 + day_of_logs(1))
    assert failure(suites.FEW_REJECTS, window).startswith("4.0% of ")


def split_over_files(folder, one, other):
    (folder / "more").mkdir()
    window = window_of(folder, one)
    home = window.days.home
    read_files(home, [write_logs(folder / "more", other)], window.settings)
    return Window(Days(home, window.settings))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (day_of_logs(1)[:80], day_of_logs(1)[70:]),
        (day_of_logs(1), [line for line in day_of_logs(1) if "edge1" in line]),
    ],
    ids=["two captures", "one program's own file"],
)
def test_files_that_overlap_warn_only_if_both_count(tmp_path_factory, tmp_path, one, other):
    alike = split_over_files(tmp_path_factory.mktemp("alike"), one, other)
    assert verdict(suites.NO_OVERLAP, alike).passed
    other = [f"{line} (message repeated 2 times)" for line in other]
    said = failure(suites.NO_OVERLAP, split_over_files(tmp_path, one, other))
    assert said.count("overlap on 2024-03-01") == 1
    assert str(tmp_path / "net.log") in said
    assert str(tmp_path / "more" / "net.log") in said


def test_a_line_logged_again_after_a_rotation_is_no_overlap(tmp_path):
    lines = day_of_logs(1)
    window = split_over_files(
        tmp_path, lines[:80] + lines[80:81] * 5, lines[80:81] * 5 + lines[81:]
    )
    assert verdict(suites.NO_OVERLAP, window).passed


def test_empty_days_warn_and_only_the_first_gaps_are_named(tmp_path):
    window = window_of(tmp_path, [line for day in range(1, 12, 2) for line in day_of_logs(day)])
    said = failure(suites.NO_EMPTY_DAY, window)
    assert said.startswith("Nothing was logged between 2024-03-01 and 2024-03-03.")
    assert said.endswith("And 2 more.")


def test_a_flood_of_templates_warns(tmp_path):
    names = ["".join(letters).upper() for letters in itertools.product("abcdefghi", repeat=3)]
    lines = [f"2024-03-01T10:00:00Z core1 %SYS-5-{name}: happened" for name in names]
    assert "729 templates" in failure(suites.NO_TEMPLATE_FLOOD, window_of(tmp_path, lines))


@pytest.mark.parametrize(
    ("ks", "open_ended", "k", "said"),
    [
        ([2, 3, 4], False, 4, "largest"),
        ([2, 3, 4], False, 2, "least"),
        ([2, 3, 4], False, 3, None),
        ([0, 1, 2], True, 2, None),
        ([1, 2, 3], False, 1, None),
        ([5], False, 5, None),
    ],
)
def test_k_warns_only_where_the_range_limited_it(window, ks, open_ended, k, said):
    change_json(window.selection.build() / "facts.json", lambda facts: facts.update(k=k))
    change_json(
        window.planned.folder / "facts.json",
        lambda facts: facts.update(ks=ks, open_ended=open_ended),
    )
    found = verdict(suites.K_INSIDE_ITS_RANGE, window)
    assert found.passed == (said is None)
    assert found.passed or f"is the {said}" in found.detail


def test_a_verdict_is_reused_only_for_the_same_figures(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(validation, "validate", lambda *what: asked.append(what) or validate(*what))
    profiles = [pd.DataFrame({"file": ["a"], "share": [share]}) for share in (0.0, 0.0, 0.5, 0.5)]
    verdicts = [validate_once(suites.FEW_REJECTS, each, tmp_path / "v.json") for each in profiles]
    assert [each.passed for each in verdicts] == [True, True, False, False]
    assert len(asked) == 2


def test_a_suite_that_cannot_run_does_not_pass():
    with pytest.raises(RuntimeError, match="few_rejects could not be run"):
        validate(suites.FEW_REJECTS, pd.DataFrame({"file": ["a"]}))
