"""The first stage over the window, on which all others rest: its templates."""

from typing import TYPE_CHECKING

from ..store.outputs import Parts
from ..templates import build_catalog
from .day_shapes import add_up_shapes
from .day_stages import templated_messages
from .stage import stage

if TYPE_CHECKING:
    from .window import Window


@stage(
    templated_messages,
    settings=lambda settings: (settings.method, settings.templates),
    code=["templates/**/*.py", "words.py"],
)
def template_catalog(window: "Window") -> Parts:
    """The shapes of all days, merged into templates."""
    shapes = add_up_shapes([window.days.gather(templated_messages, "shapes", window.held)])
    shapes = shapes.merge(build_catalog(shapes, window.settings), on="shape_id")
    templates = shapes.groupby(["template_id", "template"], as_index=False)["messages"].sum()
    ranked = templates.sort_values(["messages", "template"], ascending=[False, True])
    return Parts(tables={"shapes": shapes, "templates": ranked})
