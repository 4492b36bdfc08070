"""Where the records of a JSON object are, and which of its values hold what.

It is worked out on the object's *skeleton* (see `splitting.json_tokens`), in which each value
is replaced by its place among the values. So it holds for all objects with the same keys.
"""

import json
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

from ...settings.input import InputSettings
from ..cells import Style
from ..columns import Columns, find_columns, is_text_name

# An API's answer may have a time and a message of its own, beside its records.
_RECORD_LISTS = """data result results items records events logs alarms alerts messages rows
    entries value"""
_DEEPEST = 12


class Value(NamedTuple):
    """The first and last place of a value. They differ for a list of numbers."""

    first: int
    last: int
    is_number: bool


class Pick(NamedTuple):
    """One record."""

    style: Style
    values: dict[str, Value]


Flat = dict[str, Value | None]


class Picker:
    """Finds the records of skeletons, under one file's settings."""

    def __init__(self, settings: InputSettings) -> None:
        self._settings = settings
        self._columns: dict[tuple[str, ...], Columns] = {}

    def records(self, skeleton: bytes) -> list[Pick]:
        """None if it is no JSON, or has no time and text."""
        places = count()

        def value(mark: str) -> Value | None:
            if mark not in ("0", "1", "2"):
                raise ValueError("two values in a row")
            return None if mark == "2" else Value(place := next(places), place, mark == "1")

        text = skeleton.decode().removesuffix(",").replace(",}", "}").replace(",]", "]")
        try:
            return self._within(json.loads(text, parse_int=value, strict=False), {}, 0)
        except (ValueError, RecursionError):
            return []

    def _within(self, node: Any, around: Flat, depth: int) -> list[Pick]:
        if type(node) is list and depth:
            node = {f"[{place}]": item for place, item in enumerate(node[:2])}
        if type(node) is not dict or depth > _DEEPEST:
            return []
        flat = dict(_flatten(node, ""))
        own, is_sure = self._record(node, flat, around)
        lists = [key for key, item in node.items() if _is_list_of_records(item)]
        if is_sure:
            lists = [key for key in lists if key in _RECORD_LISTS.split() and len(node[key]) > 1]
            if not lists:
                return own
        around = around | {name: v for name, v in flat.items() if name.split(".")[0] not in lists}
        found = [pick for key in lists for pick in self._among(node[key], around, depth + 1)]
        if found or is_sure:
            return found or own
        inner = (
            self._within(item, around, depth + 1) for item in node.values() if type(item) is dict
        )
        return next(filter(None, inner), own)

    def _among(self, items: list[Any], around: Flat, depth: int) -> list[Pick]:
        """An item that is no record, among others that are, is one without a text."""
        found = [self._within(item, around, depth) for item in items]
        if not (some := next(filter(None, found), None)):
            return []
        blank = [Pick(some[0].style, {})]
        return [
            pick
            for item, picks in zip(items, found, strict=True)
            for pick in picks or ([] if _is_empty_holder(item) else blank)
        ]

    def _record(self, node: dict[str, Any], flat: Flat, around: Flat) -> tuple[list[Pick], bool]:
        """The node as a record, and whether it is surely that and holds no others."""
        keys = around | flat
        columns, names = self._find(keys)
        if not columns.style.entry:
            keys = {name: v for name, v in flat.items() if name.count(".") < 2 or name in node}
            keys |= {name: flat[name] for _, name in self._settings.columns if name in flat}
            columns, names = self._find(keys)
        chosen = {field: names[place] for field, place in columns.places.items()}
        if columns.missing or not (chosen["timestamp"] in flat and chosen["text"] in flat):
            return [], False
        values = {field: value for field, name in chosen.items() if (value := keys[name])}
        if "source" not in values and around:
            outer, names = self._find(around)
            if "source" in outer.places and (value := around[names[outer.places["source"]]]):
                values["source"] = value
        is_sure = columns.style.entry or chosen["timestamp"] in node or chosen["text"] in node
        return [Pick(columns.style, values)], bool(is_sure)

    def _find(self, keys: Flat) -> tuple[Columns, tuple[str, ...]]:
        names = tuple(name for name, value in keys.items() if value or is_text_name(name))
        if names not in self._columns:
            self._columns[names] = find_columns(names, self._settings)
        return self._columns[names], names


def _is_list_of_records(item: Any) -> bool:
    return type(item) is list and bool(item) and type(item[0]) in (dict, list) and not _named(item)


def _is_empty_holder(item: Any) -> bool:
    return type(item) is dict and any(
        type(inner) is list and all(map(_is_empty_holder, inner)) for inner in item.values()
    )


def _named(items: list[Any]) -> bool:
    """Whether these are attributes, as in `[{"key": "a", "value": ...}]`."""
    return all(type(item) is dict and type(item.get("key")) is str for item in items)


def _flatten(node: dict[str, Any], prefix: str) -> Iterator[tuple[str, Value | None]]:
    """The values by their dotted paths. A list's first item stands for it."""
    for key, item in node.items():
        if type(item) is list and item and _named(item):
            item = {each["key"]: _only(each.get("value")) for each in item}
        elif type(item) is list and item:
            is_bytes = all(type(each) is Value and each.is_number for each in item)
            item = item[0]._replace(last=item[-1].last) if is_bytes else item[0]
        if type(item) is dict:
            if prefix.count(".") < 4:
                yield from _flatten(item, f"{prefix}{key}.")
        else:
            yield prefix + key, item if type(item) is Value else None


def _only(value: Any) -> Any:
    """The value inside `{"stringValue": ...}`."""
    return next(iter(value.values())) if type(value) is dict and len(value) == 1 else value
