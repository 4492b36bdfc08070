"""The one typed model of all settings."""

import re
from typing import Literal

from pydantic import Field, field_validator

from .input import InputSettings
from .method import ModelSettings, PaperSettings, TopologySettings
from .notify import NotifySettings
from .operation import ExecutionSettings, WindowSettings
from .section import Section
from .templates import TemplateSettings

_UNIT_SECONDS = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600}


def _seconds(rounding: str) -> int:
    match = re.fullmatch(r"\s*(\d+)\s*([a-z]+)\s*", rounding)
    seconds = int(match[1]) * _UNIT_SECONDS.get(match[2], 0) if match else 0
    if not seconds or 86_400 % seconds:
        raise ValueError("give a length that divides a day, such as 10s, 1min, 5min or 1h")
    return seconds


class Settings(Section):
    """Everything that can be set. Nothing has to be."""

    method: Literal["adaptive", "paper"] = Field(
        default="adaptive", description="Which CD-LDA to run."
    )
    rounding: str = Field(default="1min", description="The length of a time bucket.")
    sensitivity: float = Field(
        default=1.0,
        ge=0.01,
        le=10,
        description="Above 1 finds weaker faults and more false alarms.",
    )
    input: InputSettings = InputSettings()
    templates: TemplateSettings = TemplateSettings()
    topology: TopologySettings = TopologySettings()
    model: ModelSettings = ModelSettings()
    paper: PaperSettings = PaperSettings()
    window: WindowSettings = WindowSettings()
    execution: ExecutionSettings = ExecutionSettings()
    # Secrets: no dump, fingerprint or printout of the settings holds them.
    notify: NotifySettings = Field(default=NotifySettings(), exclude=True, repr=False)

    @field_validator("rounding")
    @classmethod
    def _divides_a_day(cls, rounding: str) -> str:
        _seconds(rounding)
        return rounding

    @property
    def bucket_seconds(self) -> int:
        """The length of a bucket."""
        return _seconds(self.rounding)
