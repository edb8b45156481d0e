"""The least that a validating server can do: parse, validate, and answer 202."""

import sys
from pathlib import Path

import uvloop
from aiohttp import web
from lxml import etree

SCHEMA = etree.XMLSchema(file=str(Path(__file__).parent.parent / "schemas/tprp.ins.001.02.xsd"))


async def take(request: web.Request) -> web.Response:
    valid = SCHEMA.validate(etree.fromstring(await request.read()))
    return web.Response(status=202 if valid else 400)


app = web.Application()
app.router.add_post("/{path:.*}", take)
loop = uvloop.new_event_loop()
web.run_app(app, host="127.0.0.1", port=int(sys.argv[1]), access_log=None, print=None, loop=loop)
