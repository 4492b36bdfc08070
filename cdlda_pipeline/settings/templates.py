"""Settings for template mining."""

from .section import Section


class TemplateSettings(Section):
    """How texts become templates, and which messages the model ignores."""
