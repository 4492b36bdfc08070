"""Message texts become shapes, and shapes become templates."""

from .catalog import add_templates, build_catalog
from .muting import is_muted
from .shapes import Shapes, find_shapes, shape_settings

__all__ = ["Shapes", "add_templates", "build_catalog", "find_shapes", "is_muted", "shape_settings"]
