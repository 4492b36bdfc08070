"""What each check expects of its profile. `profiles` has the function of the same name."""

from .overlaps import OPENING_RECORDS
from .validation import Check, equal, within

MOST_REJECTED_SHARE = 0.01
_ROUNDING_ERROR = 1e-6

SCHEMA = Check(
    "schema",
    "The stored messages have the right columns, and as many rows as were read.",
    (
        equal("columns", "expected_columns", "{piece} has {columns}, not {expected_columns}."),
        equal("rows", "expected_rows", "{piece} has {rows:,} rows, not {expected_rows:,}."),
    ),
    blocking=True,
)

LINES_ACCOUNTED_FOR = Check(
    "lines_accounted_for",
    "Every line read is part of a message, a header, blank or among the rejects.",
    (
        equal(
            "lines", "accounted", "{file} has {lines:,} lines, but {accounted:,} are accounted for."
        ),
    ),
    blocking=True,
)

ROUNDING_CONSERVES_COUNTS = Check(
    "rounding_conserves_counts",
    "Each day's buckets hold exactly the messages that were read.",
    (equal("raw", "rounded", "{day} has {raw:,} messages, but {rounded:,} after rounding."),),
    blocking=True,
)

CORPUS_CONSERVES_COUNTS = Check(
    "corpus_conserves_counts",
    "The episodes hold exactly the window's messages, but for the muted ones.",
    (equal("heard", "held", "The window has {heard:,} messages, but {place} holds {held:,}."),),
    blocking=True,
)

EPISODES_TILE_THE_WINDOW = Check(
    "episodes_tile_the_window",
    "The episodes cover the window without a gap or an overlap.",
    (
        equal("start", "previous_end", "What ends at {previous_end} is followed at {start}."),
        within("seconds", 1, None, "The episode from {start} has no length."),
    ),
    blocking=True,
)

SIGNATURES_SUM_TO_ONE = Check(
    "signatures_sum_to_one",
    "Each event's signature is a distribution.",
    (
        within(
            "total",
            1 - _ROUNDING_ERROR,
            1 + _ROUNDING_ERROR,
            "The signature of event {event_id} sums to {total:.7g}.",
        ),
        within("least", 0, None, "Event {event_id} has a probability of {least:.3g}."),
    ),
    blocking=True,
)

NOTABLE_LINES_ARE_THE_DAYS = Check(
    "notable_lines_are_the_days",
    "Each day's notable lines lie within it, and are no more than its messages.",
    (
        within("outside", None, 0, "{outside:,} of the notable lines of {day} lie outside it."),
        within("spare", 0, None, "{day} has more notable lines than messages."),
    ),
    blocking=True,
)

CONDITIONS_END_AFTER_THEY_START = Check(
    "conditions_end_after_they_start",
    "No condition is cleared before it is raised.",
    (within("seconds", 0, None, "A condition on {source} lasts {seconds:,} seconds."),),
    blocking=True,
)

LINKS_JOIN_TWO_SOURCES = Check(
    "links_join_two_sources",
    "Each link has two different sources, and is listed once.",
    (
        equal("ends", "expected_ends", "A link on {source} leads back to it."),
        within("rows", None, 1, "The link {source} - {peer} is listed {rows} times."),
    ),
    blocking=True,
)

EPISODES_HAVE_LINES = Check(
    "episodes_have_lines",
    "Each local episode has lines of its own, and a root.",
    (
        within("lines", 1, None, "The episode '{summary}' has no line."),
        within("root", 1, None, "The episode '{summary}' has no root."),
    ),
    blocking=True,
)

NO_MESSAGE_IN_TWO_INCIDENTS = Check(
    "no_message_in_two_incidents",
    "The occurrences together hold no more messages of a source than it logged.",
    (
        within(
            "spare",
            0,
            None,
            "{source} logged {logged:,} messages, but {held:,} are in occurrences.",
        ),
    ),
    blocking=False,
)

EACH_INCIDENT_HAS_ONE_FAMILY = Check(
    "each_incident_has_one_family",
    "LDA has put each incident into one family.",
    (within("families", 1, 1, "The incident '{summary}' is in {families} families."),),
    blocking=True,
)

FEW_REJECTS = Check(
    "few_rejects",
    f"No file has more than {MOST_REJECTED_SHARE:.0%} of its lines rejected.",
    (within("share", None, MOST_REJECTED_SHARE, "{share:.1%} of {file} was rejected."),),
    blocking=False,
)

NO_OVERLAP = Check(
    "no_overlap",
    "No file begins a day with records that another holds too.",
    (
        within(
            "shared",
            None,
            OPENING_RECORDS - 1,
            "{file} and {other} overlap on {day}, but differ in the program, object or count of "
            "those records, so that both count. Leave one out with `skip` under input.files.",
        ),
    ),
    blocking=False,
)

NO_EMPTY_DAY = Check(
    "no_empty_day",
    "Every day of the window has messages.",
    (within("empty_days", None, 0, "Nothing was logged between {before} and {after}."),),
    blocking=False,
)

NO_STRAY_DAY = Check(
    "no_stray_day",
    "No day lies far from all the others.",
    (
        within(
            "records",
            None,
            0,
            "{stray} lies far from the other days, with {records:,} of the records, so a clock is "
            "probably wrong. They are in `messages`, but no faults are sought in them.",
        ),
    ),
    blocking=False,
)

NO_TEMPLATE_FLOOD = Check(
    "no_template_flood",
    "The templates are few beside the messages.",
    (
        within(
            "excess",
            None,
            0,
            "{messages:,} messages gave {templates:,} templates, so some variable is probably "
            "not masked. See `cdlda export templates`, and add to `templates.masks`.",
        ),
    ),
    blocking=False,
)

K_INSIDE_ITS_RANGE = Check(
    "k_inside_its_range",
    "The range of K did not limit the choice.",
    (
        within(
            "room",
            1,
            None,
            "The best K, {k}, is the {end} that was tried. Widen the range in `model.k`.",
        ),
    ),
    blocking=False,
)
