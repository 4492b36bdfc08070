"""The byte loop that masks whatever is a variable by its looks alone.

A text is a row of words and gaps. A word is a run of ASCII letters, digits and the punctuation
that occurs inside names, numbers and paths. It is either copied or replaced by one byte, `MASK`.
The rules stay in the kernel's file, since numba's cache would miss a change in any other.
"""

import string

import numpy as np
import pyarrow as pa

from ..kernels import Items, inlined, lazy_kernel, unsigned

MASK = 1
MAX_SHAPE_BYTES = 2000
_MAX_WORD_BYTES = 120

_LOWER, _UPPER, _DIGIT, _NOT_HEX, _DOT, _SLASH, _DASH, _UNDERSCORE, _SIGN, _MASKED = (
    1 << bit for bit in range(10)
)
_LETTER = _LOWER | _UPPER
_WORD = (1 << 10) - 1
_WORD_START = _WORD ^ _DOT
_BLANK, _JOINER, _IN_URL = 1 << 10, 1 << 11, 1 << 12
_SPACE, _NEWLINE, _COLON, _PERCENT, _QUOTE, _OPEN_SQUARE, _OPEN_ROUND, _CLOSE_ROUND = b' \n:%"[()'


def _byte_classes() -> np.ndarray:
    classes = np.zeros(256, np.int64)
    for flag, members in {
        _LOWER: string.ascii_lowercase,
        _UPPER: string.ascii_uppercase,
        _DIGIT: string.digits,
        _NOT_HEX: string.ascii_lowercase[6:] + string.ascii_uppercase[6:],
        _DOT: ".",
        _SLASH: "/\\",
        _DASH: "-",
        _UNDERSCORE: "_",
        _SIGN: "%+~$",
        _MASKED: "@" + chr(MASK),
        _BLANK: "".join(chr(code) for code in range(33) if code != MASK),
        _JOINER: " ,:.#|*",
        _IN_URL: ":?&=#*",
    }.items():
        classes[list(members.encode())] |= flag
    return classes


def _packed(words: str) -> np.ndarray:
    """Words of up to seven bytes as numbers, for `_is_among`."""
    return np.array([int.from_bytes(word.encode()) for word in words.split()], np.int64)


_CLASSES = _byte_classes()
_CALENDAR = _packed("mon tue wed thu fri sat sun jan feb mar apr may jun jul aug sep oct nov dec")
_DOMAINS = _packed("com net org edu gov mil int info biz arpa local lan corp home example cloud")
_TERMS = _packed("ipv4 ipv6 md5 ssh2 2way ospfv2 ospfv3 ikev1 ikev2")
_STATES = _packed("up down on off ok fail failed full half open closed started stopped")
_PAST = _packed("ed")
_SEVERITIES = _packed("criti major minor warni info- clear indet")
_CODE_FIELDS, _SMALL_D = _packed("logid"), ord("d")


@inlined
def _is_among(text: Items, start: int, end: int, words: np.ndarray) -> bool:
    if end - start > 7:
        return False
    packed = 0
    for at in range(start, end):
        packed = packed << 8 | text[at] | 32
    found = False
    for word in words:
        found |= word == packed
    return found


@inlined
def _count(text: Items, classes: Items, start: int, end: int, flag: int) -> int:
    total = 0
    for at in range(start, end):
        total += classes[text[unsigned(at)]] & flag != 0
    return total


@inlined
def _find(text: Items, classes: Items, start: int, end: int, flag: int) -> int:
    while start < end and not classes[text[unsigned(start)]] & flag:
        start += 1
    return start


@inlined
def _skip(text: Items, classes: Items, start: int, end: int, flag: int) -> int:
    while start < end and classes[text[unsigned(start)]] & flag:
        start += 1
    return start


@inlined
def _is_mnemonic(text: Items, classes: Items, start: int, end: int, flags: int, after: int) -> bool:
    if text[start] == _PERCENT:  # %LINK-3-UPDOWN, %%01IFNET/4/IF_STATE
        return flags & _LETTER != 0 and flags & (_DASH | _SLASH | _UNDERSCORE) != 0
    if not classes[text[start]] & _UPPER or flags & _DOT or end - start < 8:
        return False
    if not flags & (_LOWER | _DASH | _SLASH):  # L2ALD_MAC_LIMIT_REACHED
        ends_well = after == _COLON or classes[text[end - 1]] & _UPPER != 0
        digits = _count(text, classes, start, end, _DIGIT)
        return flags & _UNDERSCORE != 0 and ends_well and digits <= 3
    second = _skip(text, classes, start, end, _UPPER | _DIGIT | _UNDERSCORE) + 1
    if second + 2 >= end or not classes[text[second - 1]] & (_DASH | _SLASH):
        return False
    if classes[text[second]] & _DIGIT:  # ASA-6-302014:, but no node such as RP/0/RP0/CPU0:
        is_node = _count(text, classes, start, end, _SLASH) > 2
        return text[second + 1] == text[second - 1] and after == _COLON and not is_node
    # SVCMGR-MINOR-sapStatusChanged-2203
    return _is_among(text, second, min(second + 5, end), _SEVERITIES)


@inlined
def _is_identifier(text: Items, classes: Items, start: int, end: int, flags: int) -> bool:
    """Whether a word's digit belongs to its spelling, as in IPv6, l2tpd and ext4_lookup."""
    if flags & ~(_LETTER | _DIGIT | _NOT_HEX | _UNDERSCORE) or not flags & _NOT_HEX:
        return False
    if _is_among(text, start, end, _TERMS):
        return True
    digit = _find(text, classes, start, end, _DIGIT)
    return start < digit < end - 2 and _count(text, classes, digit, end, _DIGIT) == 1


@inlined
def _is_code(text: Items, first: int, start: int, end: int, stop: int) -> bool:
    """Whether a word is the value of a field that names the kind of message."""
    equals = start - 1 - (end < stop and text[unsigned(end)] == _QUOTE)
    if equals - first <= 4 or text[unsigned(equals - 1)] | 32 != _SMALL_D:
        return False
    return _is_among(text, equals - 5, equals, _CODE_FIELDS)


@inlined
def _before_state(text: Items, classes: Items, start: int, end: int) -> int:
    """Where a variable ends that may have a state attached, as Gi0/1-down has."""
    tail = end
    while tail > start and classes[text[tail - 1]] & _LETTER:
        tail -= 1
    is_attached = start + 1 < tail < end and classes[text[tail - 1]] & (_DASH | _UNDERSCORE)
    return tail - 1 if is_attached and _is_among(text, tail, end, _STATES) else end


@inlined
def _after_state(text: Items, classes: Items, start: int, end: int) -> int:
    """Where the id begins in a word such as link-down-7 or vif-plugged-3f2a; else `start`."""
    part = _skip(text, classes, start, end, _LETTER)
    while start < part < end and classes[text[part]] & (_DASH | _UNDERSCORE):
        last = _skip(text, classes, part + 1, end, _LETTER)
        is_past = last - part > 5 and _is_among(text, last - 2, last, _PAST)
        is_whole = last < end and classes[text[last]] & (_DASH | _UNDERSCORE)
        if is_whole and (is_past or _is_among(text, part + 1, last, _STATES)):
            return last + 1
        part = last
    return start


@inlined
def _is_host(text: Items, classes: Items, start: int, end: int) -> bool:
    label = end
    while not classes[text[label - 1]] & _DOT:
        label -= 1
    is_country = end - label == 2 and _count(text, classes, start, end, _DOT) > 1
    return is_country or _is_among(text, label, end, _DOMAINS)


@inlined
def _is_path(text: Items, classes: Items, start: int, end: int, stop: int, flags: int) -> bool:
    """Whether a path or a URL starts here. One inner slash, as in I/O, makes none."""
    if flags & _SLASH:
        is_rooted = end - start > 1 and classes[text[start]] & _SLASH != 0
        return is_rooted or _count(text, classes, start, end, _SLASH) > 1
    if end + 2 >= stop or text[end] != _COLON or not classes[text[end + 1]] & _SLASH:
        return False
    return end - start == 1 or text[end + 2] == text[end + 1]  # a drive or a scheme


@inlined
def _path_end(text: Items, classes: Items, end: int, stop: int) -> int:
    last = _skip(text, classes, end, stop, _WORD | _IN_URL)
    while last > end and classes[text[last - 1]] & _JOINER:
        last -= 1
    return last


@inlined
def _address_end(text: Items, classes: Items, start: int, stop: int) -> int:
    """Where the MAC or IPv6 address at `start` ends; `start` if there is none."""
    end, colons = start, 0
    while True:
        group = _skip(text, classes, end, stop, _LETTER | _DIGIT)
        if group - end > 4 or _count(text, classes, end, group, _NOT_HEX):
            return end - 1 if colons > 2 else start
        if group + 1 >= stop or text[group] != _COLON:
            return group if colons > 1 else start
        end, colons = group + 1, colons + 1


@inlined
def _variable_end(
    text: Items, classes: Items, first: int, start: int, end: int, stop: int, flags: int
) -> int:
    """Where the variable that starts with the word at `start` ends; `start` if it is none."""
    after = text[end] if end < stop else _SPACE
    second = text[end + 1] if end + 1 < stop else _SPACE
    if end - start > _MAX_WORD_BYTES or flags & _MASKED:
        return end
    is_tag = after == _OPEN_SQUARE or (after == _COLON and not flags & _DIGIT and second == _SPACE)
    is_tag = is_tag and start == first and flags & _NOT_HEX != 0
    if is_tag and _count(text, classes, start, end, _DIGIT) <= 3:
        return start
    if flags & (_DIGIT | _SLASH) and _is_mnemonic(text, classes, start, end, flags, after):
        return start
    if _is_path(text, classes, start, end, stop, flags):
        return _path_end(text, classes, end, stop) if flags & _LETTER else end
    if after == _COLON and not flags & _NOT_HEX and end - start <= 4:
        address_end = _address_end(text, classes, start, stop)
        if address_end > end:
            return address_end
    if flags & _DIGIT:
        is_call = after == _OPEN_ROUND and second == _CLOSE_ROUND and flags & _NOT_HEX
        is_code = _is_code(text, first, start, end, stop)
        is_kept = is_call or is_code or _is_identifier(text, classes, start, end, flags)
        return start if is_kept else _before_state(text, classes, start, end)
    if flags & _LETTER and not flags & _NOT_HEX and end - start > 5:
        return end
    if flags & _DOT:
        has_port = after == _COLON and classes[second] & _DIGIT
        return end if has_port or _is_host(text, classes, start, end) else start
    is_in_sentence = after == _SPACE and classes[second] & _LOWER
    is_date = end - start == 3 and flags & _UPPER and not is_in_sentence
    return end if is_date and _is_among(text, start, end, _CALENDAR) else start


@inlined
def _scan_word(
    text: Items, classes: Items, at: int, stop: int, out: Items, size: int
) -> tuple[int, int]:
    """Copy the word at `at`. Returns where it ends, and the classes of its bytes."""
    flags = 0
    while at < stop:
        flag = classes[text[unsigned(at)]]
        if not flag & _WORD_START:
            if not flag & _DOT or at + 1 == stop:
                break
            if not classes[text[unsigned(at + 1)]] & _WORD_START:
                break
        out[unsigned(size)] = text[unsigned(at)]
        flags |= flag
        at, size = at + 1, size + 1
    return at, flags & _WORD


@lazy_kernel
def _mask(text: Items, offsets: Items, classes: Items, ends: Items, out: Items) -> None:
    """Each word is copied as it is scanned, and written over if it proves to be a variable."""
    size = 0
    for row in range(len(offsets) - 1):
        stop = offsets[row + 1]
        at = first = _skip(text, classes, offsets[row], stop, _BLANK)
        begin = size
        run = -1  # where the last mask ends, while only joiners have followed it
        while at < stop:
            byte = text[unsigned(at)]
            if byte == _NEWLINE or (size - begin >= MAX_SHAPE_BYTES and byte & 0xC0 != 0x80):
                break
            if not classes[byte] & _WORD_START:
                at += 1
                if classes[byte] & _BLANK:
                    if out[unsigned(size - 1)] == _SPACE:
                        continue
                    byte = _SPACE
                if not classes[byte] & _JOINER:
                    run = -1
                out[unsigned(size)] = byte
                size += 1
                continue
            start = end = at
            at, flags = _scan_word(text, classes, start, stop, out, size)
            # Most words are plain, or numbers that stand alone, and need no further look.
            no_colon = at == stop or text[unsigned(at)] != _COLON
            if (
                no_colon
                and flags | _DOT == _DIGIT | _DOT
                and not _is_code(text, first, start, at, stop)
            ):
                end = at
            elif flags != _LOWER | _NOT_HEX or not no_colon:
                end = _variable_end(text, classes, first, start, at, stop, flags)
            if end == start:
                size, run = size + at - start, -1
                continue
            if flags & (_DASH | _UNDERSCORE) and not flags & (_DOT | _SLASH | _MASKED):
                kept = _after_state(text, classes, start, end) - start
                size, run = size + kept, -1 if kept else run
            if run < 0:
                out[unsigned(size)] = MASK
                run = size + 1
            at, size = end, run
        if size > begin and out[size - 1] == _SPACE:
            size -= 1
        ends[row + 1] = size


def mask_variables(texts: pa.LargeStringArray) -> pa.LargeStringArray:
    """Each text's first line, with single spaces and `MASK` for each run of variables."""
    _, offset_buffer, text_buffer = texts.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64)[texts.offset :][: len(texts) + 1].copy()
    text = np.frombuffer(text_buffer or b"", np.uint8)[: offsets[-1]]
    text.flags.writeable = False  # numba would compile once more for a writeable array
    out = np.frombuffer(pa.allocate_buffer(int(offsets[-1] - offsets[0])), np.uint8)
    ends = np.zeros(len(offsets), np.int64)
    _mask(text, offsets, _CLASSES, ends, out)
    return pa.LargeStringArray.from_buffers(len(texts), pa.py_buffer(ends), pa.py_buffer(out))
