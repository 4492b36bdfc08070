"""The words in which logs say how something stands: the one list that every stage reads.

Each is an RE2 pattern, in lower case, to be matched against a whole word.
"""


def any_of(words: str) -> str:
    """One pattern for these patterns, which are set apart by white space."""
    return "(?:" + "|".join(words.split()) + ")"


# How a sound thing stands. Negated, each is a bad state: "not ready", "failed to come up".
GOOD = any_of("""
    up ok okay good normal ready alive healthy stable online operational running responding
    reachable available established connected inserted present synchroni[sz]ed forwarding served
""")
# The end of a trouble, whatever else the text says: "loss of signal cleared".
ENDED = any_of("cleared ceased restored recovered resolved resumed deasserted")
# A bad state, which lasts until something ends it.
BAD = any_of("""
    down lost loss dead offline unreachable unavailable unhealthy unstable unresponsive abnormal
    absent degraded faulty disconnected unplugged blocked stalled overheat(?:ed|ing)?
    overtemp throttled asserted raised declare suspended exhausted
""")
# Something went wrong, at one moment.
TROUBLE = any_of("""
    fail(?:s|ed|ing|ures?)? err errors? exception traceback faults? critical fatal timeout timed
    expired refused exceed(?:s|ed)? above removed cannot unable flap(?:s|ped|ping)? abort(?:s|ed)?
    missing problem alarm oom killed
""")
# Good or bad only as the state of a protocol: "Loading to Full", but "disk is full".
GOOD_IN_PROTOCOLS = any_of("full master")
BAD_IN_PROTOCOLS = any_of("idle deleted admindown")
# The steps between.
PASSING = any_of("""
    init initializing attempt way twoway exstart exchange loading connect active opensent
    openconfirm start stop flush unknown backup standby listening learning warning
""")
