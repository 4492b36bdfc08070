"""The receivers. No error, log line or name that comes from here holds a part of a URL."""

import logging
import math
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import requests

from ..errors import InputError
from ..settings.notify import NotifySettings
from .notices import Notice
from .wording import body, inert, title

TIMEOUT_SECONDS = 15.0
_REFUSALS = (400, 413, 422)  # these blame the message, so that another try would end the same
# Alertmanager waits 30 s by default before it tells anyone, and drops what is over by then.
_LEAST_FIRING_SECONDS = 35.0


class DeliveryError(Exception):
    """A receiver did not take a message. It may have said how many seconds to `wait`."""

    def __init__(self, reason: str, wait: float = 0.0, is_refusal: bool = False) -> None:
        super().__init__(reason)
        self.wait, self.is_refusal = wait, is_refusal


class Channel:
    """One receiver."""

    name: str
    most_backlog = math.inf  # more notices than this go as one digest
    repeat_seconds = math.inf  # how often it needs to hear of what is still open
    groups_itself = False  # then it gets any number of notices at once, and no digest

    def send(self, notices: Sequence[Notice]) -> None:
        """Deliver these in order, or raise `DeliveryError`."""
        raise NotImplementedError


class Webhook(Channel):
    """For programs: values are as they were logged."""

    name = "webhook"

    def __init__(self, url: str) -> None:
        self._url = url

    def send(self, notices: Sequence[Notice]) -> None:
        """POST each as a JSON object."""
        for notice in notices:
            _post(self._url, notice.model_dump(mode="json"))


class Alertmanager(Channel):
    """It knows an alert by its labels, and resolves one that is not sent again."""

    name, repeat_seconds, groups_itself = "alertmanager", 15.0, True

    def __init__(self, address: str, home: str) -> None:
        parts = urlsplit(address)
        path = parts.path.rstrip("/").removesuffix("/alerts").removesuffix("/api/v2")
        self._url, self._home = parts._replace(path=f"{path}/api/v2/alerts").geturl(), home
        self._firing_since: dict[str, float] = {}

    def send(self, notices: Sequence[Notice]) -> None:
        """POST the latest state of each subject."""
        latest, now = {each.subject: each for each in notices}, time.time()
        since = {subject: self._firing_since.get(subject, now) for subject in latest}
        try:
            _post(self._url, [self._alert(each, since[s], now) for s, each in latest.items()])
        except DeliveryError:
            self._firing_since.clear()  # it may have restarted, and then knows no alert
            raise
        self._firing_since |= since
        for subject in (subject for subject, each in latest.items() if each.state != "open"):
            del self._firing_since[subject]

    def _alert(self, notice: Notice, since: float, now: float) -> dict[str, object]:
        labels = {"alertname": "CdldaIncident", "incident_id": str(notice.incident_id)}
        if notice.incident_id is None:
            labels = {"alertname": "CdldaTest" if notice.change == "test" else "CdldaInputStopped"}
        shown = ("summary", "root_source", "root_object", "root_reason", "family_id", "label")
        values = notice.model_dump(include={*shown, "family_is_new", "sources"}, exclude_none=True)
        annotations = {name: inert(str(value)) for name, value in values.items() if value != ""}
        annotations |= {"note": notice.note} if notice.note else {}
        start, end = (min(each, now) for each in notice.span)
        alert: dict[str, object] = {
            "labels": labels | {"home": self._home},
            "annotations": annotations | {"description": body(notice)},
            "startsAt": _rfc3339(start),
        }
        if notice.state != "open":
            earliest = since + _LEAST_FIRING_SECONDS
            alert["endsAt"] = _rfc3339(earliest if earliest > now else max(start, end))
        return alert


class Service(Channel):
    """Mail, chat or pager, by way of Apprise."""

    most_backlog = 10  # a person reads these

    def __init__(self, name: str, url: str, place: int) -> None:
        import apprise  # here, since it takes a while

        self.name, self._apprise = name, apprise.Apprise()
        if not self._apprise.add(url):
            raise InputError(
                f"URL {place} of notify.urls is not one that Apprise can use: its service is "
                "unknown, or a part is missing. `apprise --details` lists the forms."
            )

    def send(self, notices: Sequence[Notice]) -> None:
        """Send each as plain text."""
        for notice in notices:
            kind = {"open": "failure", "cleared": "success", None: "info"}[notice.state]
            if not self._apprise.notify(
                body=body(notice), title=title(notice), notify_type=kind, body_format="text"
            ):
                raise DeliveryError("the service could not be reached, or did not take it")


def channels_of(settings: NotifySettings, home: str) -> list[Channel]:
    """Those that are set. `home` tells this home's alerts from another's."""
    for library in ("apprise", "urllib3", "requests_oauthlib"):  # they log the URLs
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
    channels: list[Channel] = [Webhook(settings.webhook)] if settings.webhook else []
    channels += [Alertmanager(settings.alertmanager, home)] if settings.alertmanager else []
    schemes: Counter[str] = Counter()
    for place, url in enumerate(settings.urls, 1):
        # By service and not by URL, so that what waits still goes out once a token is mended.
        schemes[scheme := url.partition("://")[0].lower()] += 1
        name = f"{scheme} {schemes[scheme]}" if schemes[scheme] > 1 else scheme
        channels.append(Service(name, url, place))
    return channels


def _post(url: str, content: dict | list) -> None:
    try:
        # A redirect would turn the POST into a GET, or take it to a host that nobody has set.
        with requests.post(
            url, json=content, timeout=TIMEOUT_SECONDS, allow_redirects=False, stream=True
        ) as answer:
            status, retry = answer.status_code, answer.headers.get("Retry-After", "")
    except requests.Timeout:
        raise DeliveryError(f"no answer in {TIMEOUT_SECONDS:.0f} s") from None
    except requests.exceptions.SSLError:
        raise DeliveryError("TLS failed; check its certificate") from None
    except (OSError, ValueError):
        raise DeliveryError("cannot connect") from None
    if not 200 <= status < 300:
        raise DeliveryError(f"HTTP {status}", _seconds_until(retry), status in _REFUSALS)


def _seconds_until(retry_after: str) -> float:
    with suppress(ValueError, OverflowError):
        if retry_after.isdecimal():
            return float(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0.0


def _rfc3339(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
