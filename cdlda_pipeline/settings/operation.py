"""Settings for running day after day, on one machine or many."""

from typing import Literal

from pydantic import Field

from .section import Section


class WindowSettings(Section):
    """The days that the model learns on."""

    days: int | None = Field(
        default=None, ge=1, description="Only the last so many days; unset for all."
    )


class ExecutionSettings(Section):
    """Where the steps run. No result depends on it."""

    mode: Literal["embedded", "cluster"] = Field(
        default="embedded", description="In one process, or on Celery workers."
    )
    days_per_run: int = Field(
        default=7, ge=1, description="On a cluster, the most days in one run."
    )
    retry_seconds: int = Field(
        default=3600,
        ge=1,
        description="On a cluster, when a step whose worker is gone goes to another.",
    )
