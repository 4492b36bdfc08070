"""What a line is about: the port, address, part and other device that its variables name."""

import ipaddress
import re
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

from ..words import any_of
from .ports import looks_like_port, one_spelling

KINDS = ("address", "port", "name", "peer")  # the most exact first
SPEAKS_OF_LINK = re.compile(r"(?i)link|carrier|interface|\bports?\b")
_TOKEN = re.compile(
    r"(?P<skipped>(?<=\w)\[\d+\]|\b(?:[0-9A-Fa-f]{2}:){5}[0-9A-Fa-f]{2}\b|(?<![\w)\]])/\S+)"
    r"|(?P<address>\b\d{1,3}(?:\.\d{1,3}){3}\b|\b[0-9A-Fa-f]{1,4}:[0-9A-Fa-f]{0,4}:[0-9A-Fa-f:]+)"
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
        full = {source.lower(): source for source in sources}
        short = pd.Series(list(full.values()), [name.split(".")[0] for name in full], object)
        names = short[~short.index.duplicated(keep=False)].to_dict() | full
        self._names = {name: it for name, it in names.items() if re.search("[a-z]|\\d\\.", name)}
        self.find = lru_cache(maxsize=1 << 16)(self._find)

    def _find(self, word: str) -> str:
        """The device in `core1`, `core1.example.net`, `peer_core1` or `to-core1`."""
        word = word.lower()
        edges = [mark.start() for mark in re.finditer(r"[_.-]", word)]
        parts = [word, *(word[at + 1 :] for at in edges if word[at] != ".")]
        parts += [word[:at] for at in reversed(edges) if word[at] != "-"]
        return next((self._names[part] for part in parts if part in self._names), "")


def _read(template: str, text: str, given: str, devices: _Devices) -> tuple[str, ...]:
    fixed, of_link = _fixed_words(template)
    address = port = name = before = ""
    peers, of_peer = [], False
    if given:
        address, port = _address(given), given if looks_like_port(given) else ""
        name = "" if address or port else given
    for token in _TOKEN.finditer(text, 0, _MOST_CHARACTERS):
        word = token[0].rstrip("./-")
        if token.lastgroup == "address":
            if (not address or not of_peer) and not given and (valid := _address(word)):
                of_peer = bool(_BEFORE_PEER.fullmatch(before))
                address = valid if of_peer else address or valid
        elif token.lastgroup == "word":
            varies = word not in fixed
            peer = devices.find(word)
            if peer and (varies or _has_digit(word) or _BEFORE_PEER.fullmatch(before)):
                peers.append(peer)
            if varies and not given and not peer.lower().startswith(word.lower()):
                kind = _kind(word, before.lower(), of_link, text[token.end() : token.end() + 1])
                port = port or (word if kind == "port" else "")
                part = f"{before} {word}" if word[0].isdigit() else word
                name = name or (part if kind == "name" and token.start() else "")
        before = word if token.lastgroup == "word" else ""
    peers = list(dict.fromkeys([*peers, devices.find(address) if address else ""]))
    return address, port, name, *[*peers, ""][:2]


@lru_cache(maxsize=1 << 16)
def _kind(word: str, before: str, of_link: bool, after: str) -> str:
    """`port`, `name` or nothing, by a variable's looks and the words around it."""
    if looks_like_port(word):
        return "port"
    if _BEFORE_PORT.fullmatch(before) and not (
        before == "port" and word.isdigit() and len(word) > 2
    ):
        return "port"
    if _BEFORE_PART.fullmatch(before):
        return "" if word.isdigit() and before in ("process", "instance", "service") else "name"
    if after == "[" or _CODE.fullmatch(word):  # a program before its process id
        return ""
    if _NAME.fullmatch(word):
        return (
            "port" if (of_link or before in ("on", "via", "dev")) and word[-1].isdigit() else "name"
        )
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
    try:
        address = ipaddress.ip_address(word.rstrip(":"))
    except ValueError:
        return ""
    special = address.is_multicast or address.is_loopback or address.is_unspecified
    return "" if special or word.startswith("255.") else word.rstrip(":")
