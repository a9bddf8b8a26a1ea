"""What other packs and other versions of the manager put where the plugin reads."""

import asyncio
import sys
from types import SimpleNamespace

from aiohttp import web
from aiohttp.test_utils import TestServer

from plugin.manager.client import Endpoint, Manager
from plugin.manager.events import pass_events
from plugin.manager.last_image import last_image
from tests.plugin.hosts import write_tree


def test_the_last_image_is_found_among_other_things_called_images(tmp_path, monkeypatch):
    write_tree(tmp_path, {"output/a.png": b"", "temp/b.png": b""})
    folders = SimpleNamespace(get_directory_by_type=lambda place: str(tmp_path / place))
    monkeypatch.setitem(sys.modules, "folder_paths", folders)
    saved = {"filename": "a.png", "subfolder": None, "type": "output"}
    images = [saved, {"filename": "b.png", "type": "temp"}, {"type": "output", "url": "c"}, "base64"]
    queue = SimpleNamespace(get_history=lambda max_items: {"run": {"outputs": {"1": {"images": images}, "2": {}}}})
    assert last_image(queue) == tmp_path / "output/a.png"


def test_events_go_on_after_a_message_of_another_shape():
    event = {"type": "comfyui", "event": "lm_widget_update"}

    async def feed(request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        for message in ([], event, {**event, "event": "executed", "data": 0}, {**event, "data": 1}):
            await socket.send_json(message)
        await socket.receive()
        return socket

    async def first_event():
        app, client, events = web.Application(), Manager(), asyncio.Queue()
        app.router.add_get("/ws/fetch-progress", feed)
        async with TestServer(app) as server:
            client.connect(Endpoint(f"http://127.0.0.1:{server.port}"))
            passing = asyncio.create_task(pass_events(client, lambda *sent: events.put_nowait(sent)))
            done, _ = await asyncio.wait([passing, asyncio.create_task(events.get())], return_when="FIRST_COMPLETED")
            passing.cancel()
            return done.pop().result()

    assert asyncio.run(first_event()) == ("lm_widget_update", 1)
