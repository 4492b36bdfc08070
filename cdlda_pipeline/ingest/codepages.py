"""Which legacy code page some bytes are in.

Nearly any bytes are valid in several, so each is scored by how many of the characters that it
gives are common in its language. That works on the few words that a log has outside ASCII, where
charset-normalizer's statistics do not; those decide between scores that are close.
"""

import re
from collections.abc import Callable
from functools import partial

WESTERN = "cp1252"

_LEAST_SCORE = 0.6  # below it nothing fits, and the bytes may be damage
_CLOSE = 0.04
_SAMPLE_BYTES = 4000
_WORD = re.compile(rb"[\x40-\x7e]{0,12}[\x80-\xff][\x40-\xff]{0,200}")
_USUAL_IN_UTF8 = re.compile("[\xc0-\u017f\u0410-\u044f\u2000-\ud7ff]")  # and seldom by chance
_SIGNS = "°µ€£§±·«»\u2018\u2019“”„\u2013—…\xa0²©®™¿¡º"
_FREQUENT_HANGUL = (
    "이다의는에을가하고를지기로사한리서자스은도시대인어정들수해있나전그일상적보아부니습됨되었없"
    "장트포크운연결실패오류경원신호링중단터페치생발복구태변접속간명알람과온팬광손음용버선회통"
)


def _double_byte_score(text: str, encoding: str, common: str) -> float:
    """`common` matches the bytes of the characters that the standard puts first."""
    wide = [each for each in text if not each.isascii()]
    is_common = re.compile(common.encode()).match
    score = sum(bool(is_common(each.encode(encoding, "ignore"))) for each in wide) / len(wide)
    if encoding == "cp949":  # Chinese gives valid syllables too, but odd ones
        score *= 1 if 3 * sum(each in _FREQUENT_HANGUL for each in wide) > len(wide) else 0.97
    elif encoding == "euc_jp" and not re.search("[\u3041-\u30ff]", text):
        score *= 0.9
    return score - 0.02 * (encoding == "gb18030")


def _latin_score(text: str, encoding: str, letters: str) -> float:
    """Accented letters stand among plain ones, and signs outside words."""
    fits = []
    for found in re.finditer(r"[^\0-\x7f]", text):
        each, at = found[0], found.start()
        around = text[max(at - 1, 0) : at] + text[at + 1 : at + 2]
        if each in _SIGNS:
            fits.append(each in "\u2019\xa0" or not (around.isalpha() and len(around) == 2))
        else:
            has_plain = any(other.isascii() for other in text[max(at - 2, 0) : at + 3])
            fits.append(each.lower() in letters and has_plain)
    return sum(fits) / len(fits) + 0.001 * (encoding == WESTERN)


def _alphabet_score(text: str, encoding: str, letters: str) -> float:
    """Words are wholly in the alphabet, in one case or with a capital, and half common letters."""
    words = [word for word in re.findall(r"[^\s\0-@\[-`{-\x7f]+", text) if not word.isascii()]
    score = 0.0
    for word in words:
        if len(word) > 1 and re.fullmatch("[\u0386-\u03ce\u0401-\u0457\u0491]+", word):
            case = 1 if word.islower() or word.istitle() else 0.85 if word.isupper() else 0.3
            score += case * (0.7 * len(word) + 0.4 * sum(each in letters for each in word.lower()))
    return min(score / max(sum(map(len, words)), 1), 0.99)


_RUSSIAN = partial(_alphabet_score, letters="оеаинтсрвлкмдпуяы")
_SCORES: dict[str, Callable[[str, str], float]] = {
    WESTERN: partial(_latin_score, letters="àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"),
    "cp932": partial(_double_byte_score, common=r"[\x81-\x83\x88-\x98]."),
    "cp949": partial(_double_byte_score, common=r"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]"),
    "gb18030": partial(_double_byte_score, common=r"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "euc_jp": partial(_double_byte_score, common=r"[\xa1\xa3-\xa5\xb0-\xcf]."),
    "cp950": lambda text, name: _double_byte_score(text, name, r"[\xa1\xa4-\xc5].") - 0.03,
    "cp1251": _RUSSIAN,
    "koi8_r": _RUSSIAN,
    "cp866": _RUSSIAN,
    "cp1253": partial(_alphabet_score, letters="αοιετνσςρπκμάέίόή"),
    "cp1250": partial(_latin_score, letters="áäąćčďéęěíłńňóôöőřśšťúůüűýźżžăâîşţ"),
    "cp1254": partial(_latin_score, letters="çğ\u0131öşüâi\u0307"),
}


def likely_code_pages(data: bytes) -> list[str]:
    """The likeliest for bytes that are not UTF-8, and then any that fit nearly as well."""
    words = b" ".join(dict.fromkeys(_WORD.findall(data[: 100 * _SAMPLE_BYTES])))[:_SAMPLE_BYTES]
    as_utf8 = words.decode(errors="replace")
    if len(_USUAL_IN_UTF8.findall(as_utf8)) >= as_utf8.count("\ufffd"):
        return [WESTERN]  # a few stray bytes in UTF-8
    scores = {name: score(words.decode(name, "replace"), name) for name, score in _SCORES.items()}
    ranked = sorted(scores, key=lambda name: -scores[name])
    if ranked[0] == WESTERN or scores[ranked[0]] < _LEAST_SCORE:
        return [WESTERN]
    close = [name for name in ranked if scores[name] > scores[ranked[0]] - _CLOSE]
    if len(close) == 1:
        return close
    from charset_normalizer import from_bytes  # seldom needed

    matches = [match for match in from_bytes(words, cp_isolation=close) if match.coherence > 0.2]
    return [max(matches, key=lambda match: match.coherence).encoding] if matches else close
