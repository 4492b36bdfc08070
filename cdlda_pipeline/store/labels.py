"""What the operator has said about events and families: a name, a note, a role."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, TypeAdapter, ValidationError

from ..errors import InputError
from .atomic import write_text
from .folder import Home

Kind = Literal["event", "family"]
TABLES: dict[Kind, str] = {"event": "events", "family": "families"}


class Label(BaseModel, frozen=True):
    """Each part that is given takes the place of the model's."""

    label: str | None = None
    note: str | None = None
    role: str | None = None

    def __str__(self) -> str:
        return self.label or self.note or self.role or ""


_LABELS = TypeAdapter(dict[int, Label])


def _path(home: Home, kind: Kind) -> Path:
    return home.labels_path if kind == "event" else home.path / "family_labels.json"


def read_labels(home: Home, kind: Kind = "event") -> dict[int, Label]:
    """The labels by id."""
    path = _path(home, kind)
    if not path.exists():
        return {}
    try:
        return _LABELS.validate_json(path.read_bytes())
    except ValidationError as error:
        raise InputError(f"{path} is damaged: {error.errors()[0]['msg']}.") from None


def all_labels(home: Home) -> tuple[dict[int, Label], dict[int, Label]]:
    """Those of events, and those of families."""
    return read_labels(home), read_labels(home, "family")


def unplaced_labels(home: Home, kind: Kind = "event") -> dict[int, Label]:
    """The labels of what the published tables do not have. They wait for its return."""
    labels = {
        number: label for number, label in read_labels(home, kind).items() if label != Label()
    }
    if not (labels and home.warehouse_path.exists()):
        return labels
    with home.connect() as connection:
        placed = {
            row[0] for row in connection.execute(f"select {kind}_id from {TABLES[kind]}").fetchall()
        }
    return {number: label for number, label in labels.items() if number not in placed}


def change_label(home: Home, number: int, kind: Kind = "event", **parts: str) -> None:
    """Set these parts of a label and keep the others. An empty one is taken back."""
    with home.lock("labels"):
        labels = read_labels(home, kind)
        changes = {name: text or None for name, text in parts.items()}
        labels[number] = labels.get(number, Label()).model_copy(update=changes)
        text = _LABELS.dump_json(dict(sorted(labels.items())), indent=2, exclude_none=True)
        write_text(_path(home, kind), text.decode() + "\n")
