"""What the mocks share: a server on 127.0.0.1, keys, idempotency, schemas and staged failures."""

import functools
import json
import os
import re
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

# A folder of the vendors' JSON Schemas. Without it, bodies are not held to them.
SCHEMAS = os.environ.get("BILLING_SCHEMAS")


@dataclass
class Request:
    method: str
    path: str
    query: dict[str, str]
    headers: dict[str, str]
    raw: bytes
    body: Any = None
    # The part of the path that names an object.
    name: str = ""
    is_write: bool = False


@dataclass
class Response:
    status: int
    content: Any = None
    headers: dict[str, str] = field(default_factory=dict)


class Refusal(Exception):
    def __init__(self, status: int, content: Any) -> None:
        self.response = Response(status, content)


@dataclass
class Route:
    method: str
    # `*` stands for an object's name.
    path: str
    handler: Callable[[Request], Any]
    is_write: bool = False
    schema: str | None = None


class Fault(Enum):
    # The connection closes before, or after, the request takes effect.
    DROPPED = auto()
    REPLY_LOST = auto()
    # A 500, which an idempotency key keeps, before or after the request takes effect.
    ERROR = auto()
    ERROR_AFTER_EFFECT = auto()


@dataclass
class Stored:
    raw: bytes
    response: Response


@functools.cache
def validator(schema: str) -> Any:
    import jsonschema  # type: ignore[import-untyped, unused-ignore]

    text = Path(SCHEMAS or "", f"{schema}.schema.json").read_text()
    return jsonschema.Draft202012Validator(json.loads(text))


class Mock(ABC):
    system: str
    key_variable: str
    key = "a-secret-key-0123456789"
    # The status for an idempotency key that comes back with other parameters, if it takes keys.
    changed_parameters_status: int | None = None

    def __init__(self) -> None:
        self.requests: list[Request] = []
        self.idempotency_keys: dict[str, Stored] = {}
        self.largest_page = 100
        self.checked_schemas: set[str] = set()
        # Meter units by event name, and the ids of the events that were counted.
        self.usage: dict[str, int] = {}
        self.event_ids: set[str] = set()
        # By the number of the write that they strike, from 1.
        self.faults: dict[int, Fault] = {}
        self.goes_down_after_a_fault = False
        self.is_down = False
        # It may answer a request before the system sees it, as a gateway does.
        self.gateway: Callable[[Request], Response | None] | None = None

        self._routes = self.routes()
        self._server = HTTPServer(("127.0.0.1", 0), handler_for(self))
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()

    def stop_answering(self) -> None:
        """Connections are still queued, and never read."""
        self._server.shutdown()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    @abstractmethod
    def routes(self) -> list[Route]: ...

    @abstractmethod
    def objects(self) -> list[Any]:
        """Everything that has been created."""

    @abstractmethod
    def plan_names(self) -> list[str]: ...

    @abstractmethod
    def subscribe(self, ids: list[str]) -> Any:
        """A subscription, from the `field: value` lines that a script prints for a plan."""

    @abstractmethod
    def invoice(self, subscription: Any, usage: dict[str, int]) -> Decimal:
        """A month's bill by the account's present state, for meter units by event name."""

    @abstractmethod
    def spoil_meter(self) -> None:
        """Makes the first meter count events, and not add up their values."""

    @abstractmethod
    def spoil_price(self) -> None:
        """Changes what the first plan charges for usage."""

    def writes(self) -> list[Request]:
        return [request for request in self.requests if request.is_write]

    def parse(self, request: Request) -> Any:
        if "json" not in request.headers.get("content-type", ""):
            raise Refusal(415, {"message": "JSON is expected"})
        return json.loads(request.raw)

    def count_event(self, identifier: str, name: str, value: Any) -> None:
        if identifier not in self.event_ids:
            self.event_ids.add(identifier)
            self.usage[name] = self.usage.get(name, 0) + int(value)

    def answer(self, request: Request) -> Response | None:
        """None closes the connection."""
        route = self._route(request)
        self.requests.append(request)
        if self.is_down:
            return Response(503, {"message": "unavailable"})
        if self.gateway and (response := self.gateway(request)):
            return response
        authorization = request.headers.get("authorization")
        if authorization != f"Bearer {self.key}":
            return Response(401, {"message": f"not a key: {authorization}"})
        if route is None:
            return Response(404, {"message": "no such route"})

        fault = self.faults.get(len(self.writes())) if request.is_write else None
        self.is_down = fault is not None and self.goes_down_after_a_fault
        if fault is Fault.DROPPED:
            return None
        response = self._once(route, request, fault)
        return None if fault is Fault.REPLY_LOST else response

    def _route(self, request: Request) -> Route | None:
        for route in self._routes:
            match = re.fullmatch(route.path.replace("*", "([^/]+)"), request.path)
            if match and route.method == request.method:
                request.name = "".join(match.groups())
                request.is_write = route.is_write
                return route
        return None

    def _once(self, route: Route, request: Request, fault: Fault | None) -> Response:
        key = request.headers.get("idempotency-key")
        if key is None or self.changed_parameters_status is None:
            return self._execute(route, request, fault)
        if key not in self.idempotency_keys:
            self.idempotency_keys[key] = Stored(request.raw, self._execute(route, request, fault))
        stored = self.idempotency_keys[key]
        if stored.raw != request.raw:
            return Response(self.changed_parameters_status, {"message": "other parameters"})
        return stored.response

    def _execute(self, route: Route, request: Request, fault: Fault | None) -> Response:
        error = Response(500, {"message": "internal error"})
        if fault is Fault.ERROR:
            return error
        try:
            request.body = self.parse(request) if request.raw else {}
            if SCHEMAS and route.schema:
                self._check(route.schema, request.body)
            # A copy, so that a reply that is replayed shows the object as it was.
            content = json.loads(json.dumps(route.handler(request)))
        except Refusal as refusal:
            return refusal.response
        if fault is Fault.ERROR_AFTER_EFFECT:
            return error
        return Response(204 if content is None else 200, content)

    def _check(self, schema: str, body: Any) -> None:
        self.checked_schemas.add(schema)
        for error in validator(f"{self.system}/{schema}").iter_errors(body):
            raise Refusal(400, {"message": f"{error.json_path}: {error.message}"})


def handler_for(mock: Mock) -> type[BaseHTTPRequestHandler]:
    class Handler(BaseHTTPRequestHandler):
        def serve(self) -> None:
            url = urlsplit(self.path)
            headers = {name.lower(): value for name, value in self.headers.items()}
            raw = self.rfile.read(int(headers.get("content-length", 0)))
            query = dict(parse_qsl(url.query))
            response = mock.answer(Request(self.command, url.path, query, headers, raw))
            if response is None:
                return
            body = b"" if response.content is None else json.dumps(response.content).encode()
            self.send_response(response.status)
            for name, value in {"Content-Length": str(len(body)), **response.headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST = do_PUT = do_DELETE = serve

        def log_message(self, format: str, *arguments: Any) -> None:
            pass

    return Handler


@dataclass
class Tier:
    end: Decimal | None
    price: Decimal


def graduated(units: int, tiers: list[Tier]) -> Decimal:
    total = start = Decimal(0)
    for tier in tiers:
        end = Decimal(units) if tier.end is None else min(Decimal(units), tier.end)
        total += (end - start) * tier.price
        start = end
    return total


def exact(amount: Any) -> Decimal:
    return Decimal(str(amount))


def value_of(line: str, field_name: str) -> str:
    """The id in a line such as `price: price_1 (...)`."""
    name, value = line.split()[:2]
    assert name == f"{field_name}:", line
    return value
