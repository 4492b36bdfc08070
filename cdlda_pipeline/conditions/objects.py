"""What a line is about: the port, address, part and other device that its variables name."""

import ipaddress
import re
import socket
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

from ..words import any_of
from .ports import looks_like_port, one_spelling

KINDS = ("address", "port", "name", "peer")  # the most exact first
SPEAKS_OF_LINK = re.compile(r"(?i)link|carrier|interface|\bports?\b")
_TOKEN = re.compile(
    r"(?P<skipped>(?<=\w)\[\d+\]|\b(?:[0-9A-Fa-f]{2}:){5}[0-9A-Fa-f]{2}\b|(?<![\w)\]])/\S+)"
    r"|(?P<address>(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?!\.?\d)"
    r"|\b[0-9A-Fa-f]{1,4}:[0-9A-Fa-f]{0,4}:[0-9A-Fa-f:]+)"
    r"|(?P<word>\w(?:[\w./-]|:(?=\d+\b(?!\.\d+\.)))*)"
)
_MOST_CHARACTERS = 600  # a line names its object before this
_BEFORE_PORT = re.compile(
    any_of(r"interface port intf iface if \w*ifname \w*(?:interface|port)name")
)
_BEFORE_PEER = re.compile(any_of(r"\w*(?:neighbou?r|peer|nbr)\w* remote to from dst with"))
_BEFORE_PART = re.compile(
    any_of("""
        fan tray psu pem supply slot module card board fpc pic sensor cpu disk unit vlan node
        location process service daemon tunnel peer neighbou?r protocol instance component device
        entphysicalname physicalname
    """)
)
_BEFORE_ID, _WHERE = ("process", "instance", "service"), ("on", "via", "dev")
_MOST_PORT_DIGITS = 2
_NAME = re.compile(r"[A-Za-z][a-z_-]*\d[a-z\d_.-]{0,12}|[A-Z]{2,5}\d{1,3}|[a-z]+_[a-z_\d-]+")
_CODE = re.compile(r"[0-9a-f-]{6,}|.*[0-9a-f]{8}.*|[vV]\d.*")  # ids and versions


def name_objects(lines: pd.DataFrame, sources: Iterable[str]) -> pd.DataFrame:
    """For each line its `address`, `port`, `name` and `peer`; empty where it has none.

    A port has one spelling on its source. An `object` that the input gave comes before the text.
    """
    devices = _Devices(sources)
    given = lines["object"].fillna("")
    said = lines[["template", "text"]].assign(given=given)
    rows = said.groupby(list(said), sort=False).ngroup().to_numpy()
    distinct = said.drop_duplicates()
    found = [
        _read(template, text, given, devices)
        for template, text, given in zip(*(distinct[name].tolist() for name in said), strict=True)
    ]
    table = pd.DataFrame(found, columns=[*KINDS, "other"], dtype=object)
    # What one line shows to be a port is one in every line.
    ports = table["name"].isin(set(table["port"]) - {""}) & (table["port"] == "")
    table.loc[ports, "port"], table.loc[ports, "name"] = table.loc[ports, "name"], ""
    table = table.iloc[rows].set_axis(lines.index)
    itself = table["peer"] == lines["source"].astype(object)
    table["peer"] = table["peer"].mask(itself, table["other"])
    table["port"] = one_spelling(lines["source"], table["port"])
    return table[list(KINDS)]


class _Devices:
    """The sources, under the names by which other devices call them."""

    def __init__(self, sources: Iterable[str]) -> None:
        full = {source.lower().replace("_", "-"): source for source in sources}
        short = pd.Series(list(full.values()), [name.split(".")[0] for name in full], object)
        names = short[~short.index.duplicated(keep=False)].to_dict() | full
        self._names = {name: it for name, it in names.items() if re.search(r"[a-z]|\d\.", name)}
        self.find = lru_cache(maxsize=1 << 16)(self._find)
        self.plain_words = lru_cache(maxsize=1 << 16)(self._plain_words)

    def _plain_words(self, template: str) -> dict[str, str]:
        """Its fixed words that name no device, in lower case. Most words of a line are such."""
        fixed, _ = _fixed_words(template)
        words = (word for word in fixed if word[:1].isalpha() and ":" not in word)
        return {word: word.lower() for word in words if not self.find(word)}

    def _find(self, word: str) -> str:
        """The device core-1 in `core-1`, `core-1.example.net`, `to_core_1` or `core-1_v6`."""
        spelled = word.lower().replace("_", "-")
        if "-" not in spelled and "." not in spelled:
            return self._names.get(spelled, "")
        starts = [0, *(at + 1 for at, mark in enumerate(spelled) if mark == "-")]
        ends = [len(word), *(at for at in reversed(range(len(word))) if word[at] in "_.")]
        parts = (spelled[start:end] for end in ends for start in starts if start < end)
        return next((self._names[part] for part in parts if part in self._names), "")


def _read(template: str, text: str, given: str, devices: _Devices) -> tuple[str, ...]:
    fixed, of_link = _fixed_words(template)
    found: dict[str, str] = {}  # the first of each kind
    peers, before, plain = [], "", devices.plain_words(template)
    for token in _TOKEN.finditer(text, 0, _MOST_CHARACTERS):
        if (word := token[0]) in plain:
            before = plain[word]
            continue
        word = word.rstrip("./-")
        is_prefix = text[token.end() : token.end() + 1] == "/"  # a route, or its own address
        if token.lastgroup == "address" and not is_prefix and (address := _address(word)):
            found.setdefault(
                "far address" if _BEFORE_PEER.fullmatch(before) else "address", address
            )
        elif token.lastgroup == "word":
            varies, peer = word not in fixed, devices.find(word)
            if peer and (varies or _has_digit(word) or _BEFORE_PEER.fullmatch(before)):
                peers.append(peer)
            if varies and not peer.lower().startswith(word.lower().partition(".")[0]):
                after = text[token.end() : token.end() + 1] if token.start() else "["
                kind = _kind(word, before, of_link, after)
                found.setdefault(
                    kind, f"{before} {word}" if kind == "name" and word[0].isdigit() else word
                )
        before = word.lower() if token.lastgroup == "word" else ""
    if given:
        found = {
            "address" if _address(given) else "port" if looks_like_port(given) else "name": given
        }
    address = found.get("far address") or found.get("address", "")
    port = found.get("port") or found.get("likely port", "")
    peers = [*dict.fromkeys([*peers, devices.find(address)]), ""]
    return address, port, found.get("name", ""), *peers[:2]


@lru_cache(maxsize=1 << 16)
def _kind(word: str, before: str, of_link: bool, after: str) -> str:
    """`port`, `likely port`, `name` or nothing, by a variable's looks and the words around it."""
    is_tcp_port = before == "port" and word.isdigit() and len(word) > _MOST_PORT_DIGITS
    if looks_like_port(word) or (_BEFORE_PORT.fullmatch(before) and not is_tcp_port):
        return "port"
    if _BEFORE_PART.fullmatch(before):
        return "" if word.isdigit() and before in _BEFORE_ID else "name"
    if after == "[" or _CODE.fullmatch(word):  # a program, or its process id
        return ""
    if _NAME.fullmatch(word):
        return "likely port" if (of_link or before in _WHERE) and word[-1].isdigit() else "name"
    return "name" if after == ":" and word[0].isalpha() else ""


@lru_cache(maxsize=1 << 16)
def _fixed_words(template: str) -> tuple[frozenset[str], bool]:
    words = frozenset(token[0].rstrip("./-") for token in _TOKEN.finditer(template))
    return words, bool(SPEAKS_OF_LINK.search(template))


@lru_cache(maxsize=1 << 16)
def _has_digit(word: str) -> bool:
    return any(map(str.isdigit, word))


@lru_cache(maxsize=1 << 16)
def _address(word: str) -> str:
    """The word, if it can be one other device's address."""
    word = word if word.endswith("::") else word.rstrip(":")
    try:
        # The system's parser is ten times as quick, and as strict.
        packed = socket.inet_pton(socket.AF_INET, word) if ":" not in word else word
        address = ipaddress.ip_address(packed)
    except (OSError, ValueError):
        return ""
    special = address.is_multicast or address.is_loopback or address.is_unspecified
    return "" if special or word.startswith("255.") else word
