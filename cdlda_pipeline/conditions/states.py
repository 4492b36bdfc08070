"""What the words of a template say: a bad state, a recovery, a passing trouble, or a cause."""

import re
from dataclasses import dataclass
from functools import lru_cache

from .. import words as lists

_WORD = re.compile(r"[A-Z]?[a-z]+(?:'t)?|[A-Z]+(?![a-z])|->|=>")
_GOOD, _ENDED, _BAD, _TROUBLE = map(re.compile, (lists.GOOD, lists.ENDED, lists.BAD, lists.TROUBLE))
_GOOD_TARGET = re.compile(f"{lists.GOOD}|{lists.GOOD_IN_PROTOCOLS}")
_BAD_TARGET = re.compile(f"{lists.BAD}|{lists.BAD_IN_PROTOCOLS}|{lists.TROUBLE}")
_ANY_STATE = f"(?:{_GOOD_TARGET.pattern}|{_BAD_TARGET.pattern}|{lists.PASSING})"
# Who speaks, which unrelated lines have in common: a program, or a level and a logger.
_LOGGER = re.compile(r"^(?:\S+ )?(?P<level>[A-Z]{4,8}) [a-z]\w+\.[\w.]+")
_PROGRAM = re.compile(rf"^[\w./-]+(?:\[<\*>\]|\(<\*>\))?: |{_LOGGER.pattern}")

# These patterns read a text's words, in lower case and with one blank between them.
_RESPELLED = (
    (r"\b(?:up ?down|down ?up)\b", ""),  # a mnemonic that names both
    (r"\b(adj|nbr|link|if|port)(up|down)\b", r"\1 \2"),
    (r"\bopen (sent|confirm)\b|\bex (start)\b", "exchange"),
    (r"\bshut down\b", "shutdown"),
    (r"\bshutting down\b", "exiting"),
    (r"\bfull duplex\b|\bno errors?\b|\bwithout errors?\b", ""),
    (r"\b(?:is|are|system|disk|queue|table|buffer) (?:\w+ )?full\b|\bout of (?=mem|serv)", "down "),
    (r"\balarm clear\b|(?<=down )clear\b|\bclear$", "cleared"),
    (r"\bback (?:to|within|below)\b|\breturned to\b|\bfell below\b", "recovered"),
    (r"\bto recover from(?=.* err disable)|\bgained(?= carrier)|(?<=carrier )acquired", "restored"),
    # A port leaves and joins a bundle.
    (r"\bno longer active\b|\bunbundled?\b", "down"),
    (r"\bactive(?= as part of)|(?<=interface )(?:has )?joined\b", "up"),
)
_CHANGES = (
    rf"\b(?:from )?(?P<old>{_ANY_STATE}) (?:to|->|=>) (?:state )?(?P<new>{_ANY_STATE})\b",
    rf"\b(?:old|prev\w*|last) state (?P<old>\w+) .*?"
    rf"\b(?:new|curr?\w*) state (?P<new>{_ANY_STATE})\b",
    rf"\b(?:in)?to (?:state )?(?P<new>\w+) from (?:state )?(?P<old>{_ANY_STATE})\b",
    rf"\b(?:state to|state|changed to|status to) (?P<old>)(?P<new>{lists.GOOD_IN_PROTOCOLS})\b",
    rf"\b(?:state to|changed to|status to) (?P<old>)(?P<new>{lists.BAD_IN_PROTOCOLS})\b",
)
# What follows tells how it came about, or how it was before.
_EXPLANATION = re.compile(r" (?:reason|due to|because|after|previously|prior|was|last)\b")
_NEGATION = re.compile(
    r"\b(?:not|no|never|non|cannot|\w+n't|(?:fail\w*|unable) to)(?: (?:longer|yet|be|been|come"
    r"|bring|become|get|go|currently|fully|[a-z]{1,3}))* $"
)
_RECEIVED = re.compile(r"\b(?:received from|rcvd|notification received|by (?:peer|remote))\b")
# In the order of their strength as the start of a fault.
_CAUSES = {
    "crash": r"crash\w*|panic|seg ?fault|segmentation|sigsegv|sigabrt|core (?:dump|file)\w*"
    r"|dump\w* core|(?:received|caught|by|with) signal|signal number|aborting"
    r"|abnormally terminated|terminated abnormally|code killed|(?:error|fatal)\b.*\bexiting",
    "boot": r"(?:re)?boot(?:ed|ing)|reboot|cold ?start|system restart\w*|linux version|power on",
    "removal": r"(?:card|module|fpc|pic|board|lpu|fru|oir|slot|node)\b.{0,40}"
    r"\b(?:remov\w+|pulled|offline|powered (?:off|down))",
    "reset": r"user (?:clear|reset)|(?:clear|reset|restart) (?:ip )?(?:bgp|ospf|isis|ldp|bfd)"
    r"|administrative(?:ly)? reset|restarting",
    "stop": r"exiting|terminating|sigterm|(?:process|daemon|service) (?:exited|terminated|stopped)",
    "change": r"(?:re)?config\w*|commit\w*|cfg\w*|shutdown|admin\w* down|disabl(?:ed|ing)",
}
_FILLER = lists.any_of("an? the is are was has have been to of in on for at by now not?")
_NO_TOPIC = re.compile(f"{_ANY_STATE}|{lists.ENDED}|{_FILLER}")


@dataclass(frozen=True)
class Reading:
    """`state` is `bad` (it lasts), `trouble` (it passes), `good` or empty.

    `cause` is one of `CAUSES` or empty. `topic` holds the words that are not about the state.
    """

    state: str
    cause: str
    topic: frozenset[str]

    @property
    def troubled(self) -> bool:
        """Whether something is wrong."""
        return self.state in ("bad", "trouble")


CAUSES = tuple(_CAUSES)


@lru_cache(maxsize=1 << 16)
def read_state(template: str) -> Reading:
    """Read English words. Other languages get their states from how templates alternate."""
    logged = _LOGGER.match(template)
    text = " ".join(_WORD.findall(template, logged.end() if logged else 0)).lower()
    for spelling, meaning in _RESPELLED:
        text = re.sub(spelling, meaning, text)
    # What a neighbour announces is no cause on this device.
    own = "" if _RECEIVED.search(text) else text
    cause = next((name for name, it in _CAUSES.items() if re.search(rf"\b(?:{it})\b", own)), "")
    state = _state(text)
    if state == "good" and logged and logged["level"] not in ("INFO", "DEBUG", "NOTICE"):
        state = ""  # such as a function's name in a stack trace
    return Reading(state, cause, _topic(_PROGRAM.sub("", template)) or _topic(template))


def _topic(template: str) -> frozenset[str]:
    words = {word.lower() for word in _WORD.findall(template)}
    return frozenset(word for word in words if not _NO_TOPIC.fullmatch(word))


def _state(text: str) -> str:
    for pattern in _CHANGES:
        if change := re.search(pattern, text):
            return _after_change(change["old"], change["new"])
    explained = _EXPLANATION.search(text)
    return (explained and _last_state(text[: explained.start()])) or _last_state(text)


def _after_change(old: str, new: str) -> str:
    if _GOOD_TARGET.fullmatch(new):
        return "good"
    if _GOOD_TARGET.fullmatch(old):
        return "bad"
    # From one step of a start to the next, or back again, nothing that worked is lost.
    return "" if old else "bad"


def _last_state(text: str) -> str:
    """The last state that is named holds now: "admin status up, oper status down"."""
    state = ""
    for word in re.finditer(r"\S+", text):
        negated = bool(_NEGATION.search(text, max(word.start() - 40, 0), word.start()))
        if _ENDED.fullmatch(word[0]):
            if not negated:
                return "good"
            state = "bad"
        elif _GOOD.fullmatch(word[0]):
            state = "bad" if negated else "good"
        elif _BAD.fullmatch(word[0]):
            state = "good" if negated else "bad"
        elif _TROUBLE.fullmatch(word[0]) and state != "bad":
            if negated and "no longer" in text:
                return "good"
            # "Link up, 0 errors" is a recovery, and "set up failed" is not.
            state = "trouble" if not state or word[0].startswith("fail") else state
    return state
