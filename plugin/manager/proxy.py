"""Streams the manager's pages, API and sockets through ComfyUI's port."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress
from pathlib import Path

import aiohttp
from aiohttp import web
from yarl import URL

from .client import CONNECT_SECONDS, Endpoint, Manager, ManagerError

#: `/embeddings` is ComfyUI's own, so that page is at `/loras/embeddings`.
PATHS = (
    "/loras",
    "/loras/{rest:.*}",
    "/checkpoints",
    "/statistics",
    "/api/lm/{rest:.*}",
    "/loras_static/{rest:.*}",
    "/example_images_static/{rest:.*}",
    "/ws/fetch-progress",
    "/ws/download-progress",
    "/ws/init-progress",
    "/ws/batch-import-progress",
)

#: The first start of a checkout downloads its packages.
START_PATIENCE_SECONDS = 120.0
HEARTBEAT_SECONDS = 30.0

HOP_HEADERS = ("connection", "keep-alive", "transfer-encoding", "upgrade", "te", "trailer", "host", "expect")
HOP_PREFIXES = ("proxy-", "sec-websocket-", "x-lora-manager-relay")
FORWARDING_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP")


def _passed_on(headers: Mapping[str, str]) -> list[tuple[str, str]]:
    return [
        (name, value)
        for name, value in headers.items()
        if name.lower() not in HOP_HEADERS and not name.lower().startswith(HOP_PREFIXES)
    ]


def _relay_headers(request: web.Request, endpoint: Endpoint) -> list[tuple[str, str]]:
    """Tells the manager who asked, so that its guards judge the browser and not this proxy."""
    forwarded = any(name in request.headers for name in FORWARDING_HEADERS)
    hop = {"peer": request.remote or "", "host": request.headers.get("Host", ""), "forwarded": forwarded}
    moved = {name.lower() for name in FORWARDING_HEADERS}
    return [
        *((name, value) for name, value in _passed_on(request.headers) if name.lower() not in moved),
        ("X-Lora-Manager-Relay", json.dumps(hop)),
        ("X-Lora-Manager-Relay-Token", endpoint.token),
    ]


def _failure(request: web.Request, status: int, error: ManagerError) -> web.Response:
    headers = {"Cache-Control": "no-store"}
    if request.path.startswith("/api/"):
        return web.json_response({"success": False, "error": str(error)}, status=status, headers=headers)
    return web.Response(text=str(error), status=status, headers=headers)


async def settled_endpoint(manager: Manager, patience: float = START_PATIENCE_SECONDS) -> Endpoint:
    deadline = asyncio.get_running_loop().time() + patience
    while manager.is_starting and asyncio.get_running_loop().time() < deadline:
        await asyncio.sleep(0.05)
    return manager.endpoint(patience=0)


def open_session() -> aiohttp.ClientSession:
    """No limit on a reply's time, since a scan or a download answers when it is done."""
    return aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(limit=0),
        cookie_jar=aiohttp.DummyCookieJar(),
        timeout=aiohttp.ClientTimeout(total=None, sock_connect=CONNECT_SECONDS),
        auto_decompress=False,
        skip_auto_headers=("Accept-Encoding", "Content-Type"),
    )


class Proxy:
    _session: aiohttp.ClientSession

    def __init__(self, manager: Manager, last_image: Callable[[], Path | None]) -> None:
        self._manager = manager
        self._last_image = last_image

    def install(self, app: web.Application) -> None:
        app.cleanup_ctx.append(self._keep_session)
        app.router.add_post("/api/lm/recipes/save-from-widget", self._save_recipe)
        for path in PATHS:
            app.router.add_route("*", path, self._relay)

    async def _keep_session(self, _app: web.Application) -> AsyncIterator[None]:
        async with open_session() as self._session:
            yield

    async def _save_recipe(self, request: web.Request) -> web.StreamResponse:
        if not (image := self._last_image()):
            return _failure(request, 400, ManagerError("ComfyUI has not made an image yet. Run a workflow first."))
        form = aiohttp.FormData(quote_fields=False)
        form.add_field("image", await asyncio.to_thread(image.read_bytes), filename=image.name)
        return await self._relay(request, "/api/lm/recipes/import", form())

    async def _relay(
        self, request: web.Request, path: str = "", form: aiohttp.Payload | None = None
    ) -> web.StreamResponse:
        """`path` and `form` take the place of the request's own."""
        try:
            endpoint = await settled_endpoint(self._manager)
        except ManagerError as error:
            return _failure(request, 503, error)
        url = URL(str(URL(endpoint.url)).rstrip("/") + (path or request.rel_url.raw_path_qs), encoded=True)
        headers = _relay_headers(request, endpoint)
        try:
            if form:
                headers = [(name, value) for name, value in headers if not name.lower().startswith("content-")]
                headers.append(("Content-Type", form.content_type))
            elif request.headers.get("Upgrade", "").lower() == "websocket":
                return await self._relay_socket(request, url, headers)
            body = form or (request.content.iter_any() if request.body_exists else None)
            return await self._relay_request(request, url, headers, body)
        except aiohttp.WSServerHandshakeError as refusal:
            return web.Response(status=refusal.status)
        except (aiohttp.ClientError, asyncio.TimeoutError) as error:
            return _failure(request, 502, endpoint.unreachable(error))

    async def _relay_request(
        self, request: web.Request, url: URL, headers: list[tuple[str, str]], body: object
    ) -> web.StreamResponse:
        async with self._session.request(
            request.method, url, headers=headers, data=body, allow_redirects=False
        ) as reply:
            response = web.StreamResponse(status=reply.status, headers=_passed_on(reply.headers))
            try:
                await response.prepare(request)
                async for chunk in reply.content.iter_any():
                    await response.write(chunk)
            except (aiohttp.ClientError, ConnectionError):
                # One side has gone. A cut connection keeps the other from taking a part for the whole.
                if request.transport:
                    request.transport.close()
            return response

    async def _relay_socket(self, request: web.Request, url: URL, headers: list[tuple[str, str]]) -> web.StreamResponse:
        async with self._session.ws_connect(url, headers=headers, heartbeat=HEARTBEAT_SECONDS) as source:
            browser = web.WebSocketResponse()
            await browser.prepare(request)

            async def pass_messages() -> None:
                with suppress(ConnectionError):
                    async for message in source:
                        if message.type is aiohttp.WSMsgType.TEXT:
                            await browser.send_str(message.data)
                await browser.close()

            passing = asyncio.create_task(pass_messages())
            try:
                # The manager's sockets only send, so this just waits for the browser to leave.
                async for _ in browser:
                    pass
            finally:
                passing.cancel()
            return browser
