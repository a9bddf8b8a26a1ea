"""What this pack's buttons ask of ComfyUI, at the addresses that the original pack uses."""

import asyncio
from collections.abc import Awaitable, Callable

from aiohttp import web

from ...common.errors import UserError
from ...common.text import decode_text, parse_json
from .channels import read_channels, send_to_channel
from .handover import PreviewToLoad
from .loader import JsonDynamicLoader, output_type, read_entry
from .locations import locate

Route = Callable[[web.Request], Awaitable[object]]


def _keys_of(typed: str, sequence_number: int) -> object:
    path = locate(typed, "input")
    if not path.is_file():
        return {"keys": [], "types": [], "error": "file_not_found"}
    entry = read_entry(path, sequence_number)
    return {"keys": list(entry), "types": [output_type(value) for value in entry.values()]}


async def _get_keys(request: web.Request) -> object:
    try:
        sequence_number = int(request.query.get("sequence_number", "1"))
    except ValueError:
        raise UserError("sequence_number must be a whole number.") from None
    return await asyncio.to_thread(_keys_of, request.query.get("path", ""), sequence_number)


async def _send(request: web.Request) -> object:
    body = parse_json(decode_text(await request.read(), "The request"), "The request")
    fields = body if isinstance(body, dict) else {}
    channel, file_name = fields.get("channel", "default"), fields.get("filename")
    if not (isinstance(channel, str) and isinstance(file_name, str) and file_name):
        raise UserError("The request needs a filename and a channel, both as text.")
    # Not on a thread, where two sends could each write without the other's channel.
    send_to_channel(channel, file_name)
    return {"ok": True, "channel": channel, "filename": file_name}


async def _receive(request: web.Request) -> object:
    channel = request.query.get("channel", "default")
    return {"channel": channel, "filename": read_channels().get(channel, "")}


async def _list(_request: web.Request) -> object:
    return {"channels": list(read_channels())}


def _answering(route: Route) -> Callable[[web.Request], Awaitable[web.Response]]:
    async def answer(request: web.Request) -> web.Response:
        try:
            return web.json_response(await route(request))
        except (UserError, OSError, UnicodeError) as error:
            return web.json_response({"error": str(error)}, status=400)

    return answer


_ROUTES = (
    (JsonDynamicLoader, "GET", "/json_dynamic/get_keys", _get_keys),
    (PreviewToLoad, "POST", "/jdl/channel/send", _send),
    (PreviewToLoad, "GET", "/jdl/channel/receive", _receive),
    (PreviewToLoad, "GET", "/jdl/channel/list", _list),
)


async def add_routes(app: web.Application) -> None:
    import nodes

    for node, method, path, route in _ROUTES:
        if nodes.NODE_CLASS_MAPPINGS.get(node.ID) is node:
            for prefix in ("", "/api"):
                app.router.add_route(method, prefix + path, _answering(route))
