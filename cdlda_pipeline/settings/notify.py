"""Where `cdlda watch` sends incidents. A URL often holds a token, so each value is a secret."""

import os
from urllib.parse import urlsplit

from pydantic import ConfigDict, Field, ValidationError, field_validator

from ..errors import InputError
from .section import Section


class NotifySettings(Section):
    """The channels. Nothing is sent unless one is set."""

    model_config = ConfigDict(hide_input_in_errors=True)

    webhook: str | None = Field(
        default=None, repr=False, description="A URL that gets a JSON object for each change."
    )
    alertmanager: str | None = Field(
        default=None, repr=False, description="An Alertmanager's address."
    )
    urls: tuple[str, ...] = Field(
        default=(), repr=False, description="Apprise URLs, for mail, Slack, Teams and the like."
    )

    @field_validator("webhook", "alertmanager")
    @classmethod
    def _is_http(cls, url: str | None) -> str | None:
        if url and not _is_web_address(url):
            raise ValueError("give a URL such as https://HOST:PORT/PATH, without blanks")
        return url or None

    @field_validator("urls", mode="before")
    @classmethod
    def _from_text(cls, urls: object) -> object:
        return urls.split() if isinstance(urls, str) else urls

    @field_validator("urls")
    @classmethod
    def _name_services(cls, urls: tuple[str, ...]) -> tuple[str, ...]:
        if not all(url.partition("://")[0].isalnum() and "://" in url for url in urls):
            raise ValueError("each must be an Apprise URL, such as slack://TOKEN/CHANNEL")
        return urls

    def under(self, other: "NotifySettings") -> "NotifySettings":
        """These, but for each that the other names."""
        return self.model_copy(update=other.model_dump(exclude_unset=True))


def notify_from_environment() -> NotifySettings:
    """What `CDLDA_NOTIFY_WEBHOOK` and its like say. An empty one says nothing."""
    variables = {name: f"CDLDA_NOTIFY_{name.upper()}" for name in NotifySettings.model_fields}
    values = {name: os.environ.get(variable, "").strip() for name, variable in variables.items()}
    try:
        return NotifySettings.model_validate({name: text for name, text in values.items() if text})
    except ValidationError as error:
        problem = error.errors()[0]
        reason = problem["msg"].removeprefix("Value error, ")
        raise InputError(f"{variables[str(problem['loc'][0])]} is not valid: {reason}.") from None


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = bool((parts.hostname or "").encode("idna")) and parts.port != 0
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and has_host and url.isprintable() and " " not in url
