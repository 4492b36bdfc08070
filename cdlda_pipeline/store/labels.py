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


_LABELS = TypeAdapter(dict[int, Label])


def read_labels(home: Home) -> dict[int, Label]:
    """The labels by event id."""
    if not home.labels_path.exists():
        return {}
    try:
        return _LABELS.validate_json(home.labels_path.read_bytes())
    except ValidationError as error:
        raise InputError(f"{home.labels_path} is damaged: {error.errors()[0]['msg']}.") from None


def change_label(home: Home, event_id: int, **parts: str) -> None:
    """Set these parts of an event's label and keep the others. An empty one is taken back."""
    with home.lock("labels"):
        labels = read_labels(home)
        changes = {name: text or None for name, text in parts.items()}
        labels[event_id] = labels.get(event_id, Label()).model_copy(update=changes)
        text = _LABELS.dump_json(dict(sorted(labels.items())), indent=2, exclude_none=True)
        write_text(home.labels_path, text.decode() + "\n")
