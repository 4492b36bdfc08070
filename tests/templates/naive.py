"""The masking rules once more, as regular expressions applied word by word."""

import re

CHAR = r"[A-Za-z0-9/\\_%+~$@\x01-]"
WORD = re.compile(rf"{CHAR}(?:\.?{CHAR})*")
PATH_TAIL = re.compile(rf"(?:(?:{CHAR}|[.:?&=#*])*(?:{CHAR}|[?&=]))?")
GROUP = "[0-9a-fA-F]{0,4}"
CALENDAR = "mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
DOMAINS = "com|net|org|edu|gov|mil|int|info|biz|arpa|local|lan|corp|home|example|cloud"
TERMS = "ipv4|ipv6|md5|ssh2|2way|ospfv2|ospfv3|ikev1|ikev2"
STATES = "up|down|on|off|ok|fail|failed|full|half|open|closed|started|stopped"


def has(pattern, text):
    return re.search(pattern, text) is not None


def is_mnemonic(word, rest):
    if word[0] == "%":
        return has("[A-Za-z]", word) and has(r"[-/\\_]", word)
    if not word[0].isupper() or "." in word or len(word) < 8:
        return False
    if not has(r"[a-z/\\-]", word):
        ends_well = rest.startswith(":") or word[-1].isupper()
        return "_" in word and ends_well and len(re.findall(r"\d", word)) <= 3
    if has(r"^[A-Z0-9_]+([-/\\])\d\1.", word):
        return rest.startswith(":") and len(re.findall(r"[/\\]", word)) <= 2
    return has(r"^[A-Z0-9_]+[-/\\](?i:criti|major|minor|warni|info-|clear|indet)", word)


def has_own_digit(word, before, rest):
    is_wordy = has("[g-zG-Z]", word)
    is_identifier = has(rf"^(?:(?i:{TERMS})|[A-Za-z_]+\d[A-Za-z_]{{2,}})$", word)
    is_code = has("(?is)logid..$" if rest.startswith('"') else "(?is)logid.$", before)
    return is_code or (is_wordy and (is_identifier or rest.startswith("()")))


def address_length(text):
    whole = re.match(rf"{GROUP}(?::(?=.){GROUP}(?![A-Za-z0-9])){{2,}}", text, re.DOTALL)
    return whole.end() if whole else 0


def variable_length(word, before, rest):
    has_digit, is_wordy = has(r"\d", word), has("[g-zG-Z]", word)
    slashes = len(re.findall(r"[/\\]", word))
    if len(word) > 120 or has("[@\x01]", word):
        return len(word)
    is_tag = rest.startswith("[") or (has(r"^:( |\Z)", rest) and not has_digit)
    if is_tag and not before and is_wordy and len(re.findall(r"\d", word)) <= 3:
        return 0
    if (has_digit or slashes) and is_mnemonic(word, rest):
        return 0
    scheme = r"(?s)^:[/\\]." if len(word) == 1 else r"^:([/\\])\1"
    if slashes > 1 or has(r"^[/\\].", word) or (not slashes and has(scheme, rest)):
        return len(word) + (PATH_TAIL.match(rest).end() if has("[A-Za-z]", word) else 0)
    if rest.startswith(":") and len(word) <= 4 and address_length(word + rest) > len(word):
        return address_length(word + rest)
    if has_digit:
        kept = has_own_digit(word, before, rest)
        return 0 if kept else len(re.sub(rf"(?i)(?<=.)[-_](?:{STATES})$", "", word))
    if has("[A-Za-z]", word) and not is_wordy and len(word) > 5:
        return len(word)
    if "." in word:
        is_host = has(rf"(?i)\.(?:{DOMAINS})$|\..*\.[^.]{{2}}$", word) or has(r"^:\d", rest)
        return len(word) * is_host
    is_date = has(f"(?i)^(?:{CALENDAR})$", word) and not word.islower()
    return len(word) * (is_date and not has("^ [a-z]", rest))


def state_prefix(word, length):
    state = rf"(?i)[a-z]+(?:[-_][a-z]*)*?[-_](?:{STATES}|[a-z]{{3,}}ed)[-_]"
    found = re.match(state, word[:length])
    return found[0] if found and not has(r"[./\\@\x01]", word) else ""


def mask(text):
    text = re.sub(r"^[\x00\x02-\x20]+", "", text)
    shape, at = "", 0
    while at < len(text) and text[at] != "\n":
        word = WORD.match(text, at)
        if not word:
            shape, at = shape + text[at], at + 1
        elif length := variable_length(word[0], text[:at], text[word.end() :]):
            shape, at = shape + state_prefix(word[0], length) + "\x01", at + length
        else:
            shape, at = shape + word[0], word.end()
    shape = re.sub(r"[\x00\x02-\x20]+", " ", shape).rstrip(" ")
    return re.sub(r"\x01(?:[ ,:.#|*]*\x01)+", "\x01", shape)
