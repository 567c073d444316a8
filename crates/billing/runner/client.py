# HTTP: sending a request, and when to send it again.

from __future__ import annotations

import email.utils
import http.client
import ipaddress
import json
import random
import ssl
import time
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import dataclass, field
from typing import Any

from .console import Stop, warn

MOST_ATTEMPTS = 6
FIRST_WAIT_SECONDS = 0.5
# Past this, it is better to stop and be run again than to seem to hang.
LONGEST_WAIT_SECONDS = 300
LARGEST_REPLY_BYTES = 64 * 1024 * 1024
LONGEST_QUOTED_REPLY = 600


@dataclass
class Call:
    method: str
    path: str
    query: dict[str, Any] = field(default_factory=dict)
    body: bytes | None = None
    headers: dict[str, str] = field(default_factory=dict)


def json_post(path: str, body: Any) -> Call:
    headers = {"Content-Type": "application/json"}
    return Call("POST", path, body=json.dumps(body).encode(), headers=headers)


@dataclass
class Reply:
    # None if no whole reply came. The request may still have taken effect.
    status: int | None
    # What to tell the user if it is a failure. It never holds the key.
    summary: str
    # By their names in lower case.
    headers: dict[str, str] = field(default_factory=dict)
    content: Any = None

    def is_success(self) -> bool:
        return self.status is not None and 200 <= self.status < 300

    def seconds_to_wait(self) -> float:
        """The wait that the system asks for, or 0."""
        asked = self.headers.get("retry-after")
        if asked is None and self.status == 429:
            asked = self.headers.get("x-ratelimit-reset")
        if asked is None:
            return 0
        try:
            return max(0.0, float(asked))
        except ValueError:
            date = email.utils.parsedate_tz(asked)
            return max(0.0, email.utils.mktime_tz(date) - time.time()) if date else 0


def checked_address(url: str, allow_http: bool) -> str:
    """The API's address, if a key may be sent there."""
    remedy = "Give the API's address as https://HOST, with no user, password or query."
    try:
        parts = urllib.parse.urlsplit(url)
        has_host = bool((parts.hostname or "").encode("idna")) and parts.port != 0
    except ValueError:
        raise Stop(remedy) from None
    is_plain = url.isascii() and url.isprintable() and not any(char in url for char in " @?#")
    if parts.scheme not in ("http", "https") or not has_host or not is_plain:
        raise Stop(remedy)
    if parts.scheme == "http" and not is_this_machine(parts.hostname or ""):
        risk = f"{url} is plain HTTP, so the key would cross the network unencrypted."
        if not allow_http:
            raise Stop(risk, "Use https, or add --allow-http if you trust that network.")
        warn(risk)
    return url.rstrip("/")


def is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following a redirect would take the key to wherever it points."""

    def redirect_request(self, *_arguments: Any, **_named: Any) -> None:
        return None


class Client:
    def __init__(self, address: str, key: str, timeout: float, retries_conflicts: bool) -> None:
        self.address = address
        self._key = key
        self._timeout = timeout
        self._retries_conflicts = retries_conflicts
        # A proxy could read a plain request, key and all. One for HTTPS sees only a tunnel.
        is_plain = urllib.parse.urlsplit(address).scheme == "http"
        proxies = urllib.request.ProxyHandler({} if is_plain else None)
        self._opener = urllib.request.build_opener(proxies, NoRedirects)

    def send(self, call: Call) -> Reply:
        """Sends `call` once."""
        query = f"?{urllib.parse.urlencode(call.query)}" if call.query else ""
        headers = {
            "Authorization": f"Bearer {self._key}",
            "Accept": "application/json",
            "User-Agent": "tokenmenu-export",
            **call.headers,
        }
        url = self.address + call.path + query
        request = urllib.request.Request(url, call.body, headers, method=call.method)
        try:
            return self._exchange(request)
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
            summary = f"no reply from {self.address} ({self._quoted(str(cause))})"
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise Stop(summary, "Name the certificates to trust in SSL_CERT_FILE.") from None
            return Reply(None, summary)

    def _exchange(self, request: urllib.request.Request) -> Reply:
        try:
            response = self._opener.open(request, timeout=self._timeout)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            text = response.read(LARGEST_REPLY_BYTES).decode("utf-8", "replace")
        headers = {name.lower(): value for name, value in response.headers.items()}
        reply = Reply(response.status, f"HTTP {response.status}: {self._quoted(text)}", headers)

        if 300 <= response.status < 400:
            target = self._quoted(headers.get("location", "another address"))
            raise Stop(
                f"{self.address} redirects to {target}, and the key is never sent on a redirect.",
                "If that is the API's address, give it with --base-url.",
            )
        if reply.is_success():
            try:
                reply.content = json.loads(text)
            except ValueError:
                return Reply(None, f"the reply is cut short, or is not JSON: {self._quoted(text)}")
        return reply

    def _quoted(self, text: str) -> str:
        """A server's words, which may repeat the key."""
        return " ".join(text.replace(self._key, "[key]").split())[:LONGEST_QUOTED_REPLY]

    def may_pass(self, reply: Reply) -> bool:
        """Whether the same request may succeed later."""
        advice = reply.headers.get("stripe-should-retry")
        if advice in ("true", "false"):
            return advice == "true"
        if reply.status == 409:
            return self._retries_conflicts
        return reply.status is None or reply.status in (408, 429) or reply.status >= 500

    def read(self, call: Call, may_be_missing: bool = False) -> Any:
        """The answer to a request that changes nothing. With `may_be_missing`, a 404 is None."""
        for attempt in range(1, MOST_ATTEMPTS + 1):
            reply = self.send(call)
            if reply.is_success():
                return reply.content
            if reply.status == 404 and may_be_missing:
                return None
            if not self.may_pass(reply) or attempt == MOST_ATTEMPTS:
                break
            back_off(reply, attempt)
        raise failure(call, reply)


def back_off(reply: Reply, attempt: int) -> None:
    """Waits as long as the system asks, and longer after each failed attempt."""
    asked = reply.seconds_to_wait()
    if asked > LONGEST_WAIT_SECONDS:
        raise Stop(reply.summary, f"The system asks for a wait of {asked:.0f} seconds.")
    # The random part keeps clients that failed together from coming back together.
    seconds = max(asked, FIRST_WAIT_SECONDS * 2 ** (attempt - 1)) * random.uniform(1, 1.25)
    warn(f"  Waiting {seconds:.1f} s after {reply.summary}")
    time.sleep(seconds)


def failure(call: Call, reply: Reply) -> Stop:
    what = f"{call.method} {call.path} failed: {reply.summary}"
    if reply.status in (401, 403):
        return Stop(what, "Check that the key is for this address, and may read and write plans.")
    if reply.status == 404:
        return Stop(what, "Check the API's address. It takes no /v1 or /api/v1 at its end.")
    return Stop(what)
