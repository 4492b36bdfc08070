"""What the operator has said about events: a name, a note, a role."""

from pydantic import BaseModel, TypeAdapter, ValidationError

from ..errors import InputError
from .atomic import write_text
from .folder import Home


class Label(BaseModel, frozen=True):
    """Each part that is given takes the place of the model's."""

    label: str | None = None
    note: str | None = None
    role: str | None = None

    def __str__(self) -> str:
        return self.label or self.note or self.role or ""


_LABELS = TypeAdapter(dict[int, Label])


def read_labels(home: Home) -> dict[int, Label]:
    """The labels by event id."""
    if not home.labels_path.exists():
        return {}
    try:
        return _LABELS.validate_json(home.labels_path.read_bytes())
    except ValidationError as error:
        raise InputError(f"{home.labels_path} is damaged: {error.errors()[0]['msg']}.") from None


def unplaced_labels(home: Home) -> dict[int, Label]:
    """The labels of events that the published tables do not have. They wait for their return."""
    labels = {event: label for event, label in read_labels(home).items() if label != Label()}
    if not (labels and home.warehouse_path.exists()):
        return labels
    with home.connect() as connection:
        placed = {
            event for (event,) in connection.execute("select event_id from events").fetchall()
        }
    return {event: label for event, label in labels.items() if event not in placed}


def change_label(home: Home, event_id: int, **parts: str) -> None:
    """Set these parts of an event's label and keep the others. An empty one is taken back."""
    with home.lock("labels"):
        labels = read_labels(home)
        changes = {name: text or None for name, text in parts.items()}
        labels[event_id] = labels.get(event_id, Label()).model_copy(update=changes)
        text = _LABELS.dump_json(dict(sorted(labels.items())), indent=2, exclude_none=True)
        write_text(home.labels_path, text.decode() + "\n")
