"""Routes that describe themselves, and the OpenAPI document made from them."""

import re
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

import msgspec
from aiohttp import web

from kdpw_sim.errors import InputError, quoted, unknown

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
WORLD = "/v1/worlds/{world}"
MEMBER = WORLD + "/members/{code}"
XML, JSON, CSV = "application/xml", "application/json", "text/csv"


class Problem(msgspec.Struct):
    type: str
    title: str
    status: int
    detail: str


@dataclass
class Route:
    method: str
    path: str
    handler: Handler
    status: int
    takes: Mapping[str, Any]
    """The type of the body, by media type; `bytes` for a file."""
    gives: Mapping[str, Any]
    query: Mapping[str, str]


@dataclass
class Routes:
    table: list[Route] = field(default_factory=list)

    def __call__(
        self,
        line: str,
        *,
        status: int = 200,
        takes: Mapping[str, Any] | None = None,
        gives: Mapping[str, Any] | None = None,
        query: Mapping[str, str] | None = None,
    ) -> Callable[[Handler], Handler]:
        """Declare a route. The handler's docstring is its summary."""

        def declare(handler: Handler) -> Handler:
            method, path = line.split()
            self.table.append(
                Route(method, path, handler, status, takes or {}, gives or {}, query or {})
            )
            return handler

        return declare

    def add_to(self, app: web.Application) -> None:
        app.add_routes(web.route(route.method, route.path, route.handler) for route in self.table)


def reply(data: object, status: int = 200) -> web.Response:
    # The line end keeps one curl's output apart from the next.
    return web.Response(body=msgspec.json.encode(data) + b"\n", status=status, content_type=JSON)


def document_reply(content: bytes) -> web.Response:
    # A member's document could be a web page in disguise.
    headers = {
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "X-Content-Type-Options": "nosniff",
    }
    return web.Response(body=content, content_type=XML, headers=headers)


def query_of(request: web.Request, kind: type[Any]) -> Any:
    """The query string as a record."""
    for key in request.query:
        if key not in kind.__struct_encode_fields__:
            raise InputError(unknown("parameter", key, kind.__struct_encode_fields__))
    try:
        return msgspec.convert(dict(request.query), kind, strict=False)
    except msgspec.ValidationError as error:
        key = str(error).rpartition("$.")[2].rstrip("`")
        cause = str(error).partition(" - at")[0].replace("`", "").removesuffix(", got str")
        raise InputError(f"{key}={quoted(request.query.get(key))}: {cause}") from None


def openapi(routes: list[Route]) -> dict[str, Any]:
    kinds = [
        Problem,
        *(k for r in routes for k in (*r.takes.values(), *r.gives.values()) if k is not bytes),
    ]
    schemas, components = msgspec.json.schema_components(
        kinds, ref_template="#/components/schemas/{name}"
    )
    schema_of = dict(zip(kinds, schemas, strict=True))

    def content(bodies: Mapping[str, Any]) -> dict[str, Any]:
        return {
            "content": {
                media: {"schema": schema_of.get(kind, {})} for media, kind in bodies.items()
            }
        }

    paths: dict[str, dict[str, Any]] = {}
    for route in routes:
        text = {"schema": {"type": "string"}}
        parameters = [
            {"name": name, "in": "path", "required": True, **text}
            for name in re.findall(r"{(\w+)}", route.path)
        ]
        parameters += [
            {"name": name, "in": "query", "description": what, **text}
            for name, what in route.query.items()
        ]
        success = {"description": HTTPStatus(route.status).phrase}
        operation = paths.setdefault(route.path, {})[route.method.lower()] = {
            "operationId": route.handler.__name__,
            "summary": route.handler.__doc__,
            "parameters": parameters,
            "responses": {
                str(route.status): success | (content(route.gives) if route.gives else {}),
                "default": {"description": "An error of the API itself"}
                | content({"application/problem+json": Problem}),
            },
        }
        if route.takes:
            operation["requestBody"] = {"required": True, **content(route.takes)}
    return {
        "openapi": "3.1.0",
        "info": {"title": "kdpw-sim", "version": version("kdpw-sim")},
        "paths": paths,
        "security": [{}, {"token": []}],
        "components": {
            "schemas": components,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }
