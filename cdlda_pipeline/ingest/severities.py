"""Words for severity, on syslog's scale from 0 (emergency) to 7 (debug)."""

_WORDS = (
    "emerg emergency emergencies panic",
    "alert alerts",
    "crit critical fatal",
    "err error errors severe major",
    "warn warning warnings minor",
    "notice notification notifications",
    "info information informational cleared indeterminate",
    "debug debugging trace",
)
SEVERITIES = {word: level for level, words in enumerate(_WORDS) for word in words.split()}
