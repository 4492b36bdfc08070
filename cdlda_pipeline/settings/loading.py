"""Settings from a TOML file and `KEY=VALUE` pairs, with mistakes put in the user's terms."""

import copy
import difflib
import json
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError
from .notify import NotifySettings
from .root import Settings


def load_settings(
    config: Path | None = None, pairs: Sequence[str] = (), remembered: Settings | None = None
) -> Settings:
    """A file replaces what was remembered; pairs go on top; `KEY=` restores a default."""
    values = _read_toml(config) if config else given_values(remembered or Settings())
    if isinstance(values.get("notify"), dict):  # a file that names no channel leaves them alone
        values["notify"] = NotifySettings().model_dump() | values["notify"]
    for pair in pairs:
        values = _with_pair(values, pair)
    settings = validate_settings(values)
    if edges := settings.topology.edges:  # to be found again from any folder
        beside_config = config.parent / edges if config else Path(edges)
        found = beside_config if beside_config.exists() else Path(edges).expanduser()
        return override_settings(settings, {"topology.edges": str(found.absolute())})
    return settings


def override_settings(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """The settings with these changes, whose keys may be nested or dotted."""
    values = given_values(settings)
    if secrets := settings.notify.model_dump(exclude_unset=True):
        values["notify"] = secrets
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(values.get(key), Mapping)
        values = _with_value(values, key, {**values[key], **value} if nested else value)
    return validate_settings(values)


def given_values(settings: Settings) -> dict[str, Any]:
    """Only what the user set, as JSON's types, so that a later release's defaults apply.

    The secrets of `notify` are left out.
    """
    return settings.model_dump(mode="json", by_alias=True, exclude_unset=True)


def validate_settings(values: Mapping[str, Any]) -> Settings:
    """Build the typed settings, or say what is wrong with each faulty one."""
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        problems = dict.fromkeys(_explain(problem) for problem in error.errors())
        raise InputError(" ".join(problems)) from None


def setting_keys(section: type[BaseModel] = Settings, prefix: str = "") -> Iterator[str]:
    """The dotted name of every setting."""
    for name, field in section.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from setting_keys(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + (field.alias or name)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the settings file {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"The settings file {path} is not TOML in UTF-8: {error}") from None
    return dict(json.loads(json.dumps(values, default=_as_text)))


def _as_text(moment: date) -> str:
    """TOML has types for dates and times; the settings take them as text."""
    return moment.isoformat()


def _with_pair(values: dict[str, Any], pair: str) -> dict[str, Any]:
    """Read the value as TOML where the setting takes that, and else as the text it is."""
    key, equals, text = pair.partition("=")
    key = key.strip()
    if not equals or not key or ("://" in key and not key.startswith("input.")):
        shown = "a URL" if "://" in pair else repr(pair)
        raise InputError(f"--set takes KEY=VALUE, such as rounding=5min, not {shown}.")
    if not text and key in setting_keys():
        return _with_value(values, key, "" if key.startswith("notify.") else None)
    try:
        value = json.loads(json.dumps(tomllib.loads(f"value = {text}")["value"]))
    except (ValueError, TypeError):
        value = text
    readings = [_with_value(values, key, reading) for reading in (value, text, [text])]
    # If none will do, the complaint about the text is the one that helps.
    return next((reading for reading in readings if _accepts(reading, key)), readings[1])


def _accepts(values: dict[str, Any], key: str) -> bool:
    try:
        Settings.model_validate(values)
    except ValidationError as error:
        return not any(_key_of(problem).startswith(key) for problem in error.errors())
    return True


def _with_value(values: dict[str, Any], key: str, value: object) -> dict[str, Any]:
    changed = section = copy.deepcopy(values)
    *parents, name = key.split(".")
    for parent in parents:
        section = section.setdefault(parent, {})
        if not isinstance(section, dict):
            raise InputError(_unknown(key))
    if value is None and key in setting_keys():
        section.pop(name, None)
    else:
        section[name] = value
    return changed


def _key_of(problem: ErrorDetails) -> str:
    return ".".join(str(part) for part in problem["loc"])


def _explain(problem: ErrorDetails) -> str:
    key, value = _key_of(problem), problem["input"]
    if problem["type"] == "extra_forbidden":
        inner = f".{next(iter(value))}" if isinstance(value, dict) and value else ""
        return _unknown(key + inner)
    reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if problem["type"] == "model_type":
        members = [known for known in setting_keys() if known.startswith(f"{key}.")]
        reason = f"it is a group of settings: {', '.join(members)}" if members else reason
    if isinstance(value, dict):
        return f"In {key or 'the settings'}: {reason}."
    # Where a setting takes several types, pydantic adds the one that it tried to the key.
    key = next((known for known in setting_keys() if f"{key}.".startswith(f"{known}.")), key)
    if key.startswith("notify"):
        return f"Setting {key} is not valid: {reason}."
    return f"Setting {key} cannot be {value!r}: {reason}."


def _unknown(key: str) -> str:
    keys = list(setting_keys())
    same_name = [known for known in keys if known.split(".")[-1] == key.split(".")[-1]]
    close = same_name or difflib.get_close_matches(key, keys, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"The settings are: {', '.join(keys)}."
    return f"Unknown setting {key}. {hint}"
