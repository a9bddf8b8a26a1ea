"""The proxy on a bare aiohttp server, in front of the real manager."""

import asyncio
import io
from contextlib import asynccontextmanager

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from PIL import Image, PngImagePlugin

from plugin.manager.client import Endpoint, Manager
from plugin.manager.events import pass_events
from plugin.manager.proxy import Proxy
from tests.plugin.hosts import free_port
from tests.plugin.library.support import lora


def connected(url):
    client = Manager()
    client.connect(Endpoint(url))
    return client


@asynccontextmanager
async def browser(url, last_image=None):
    app = web.Application(client_max_size=1024)
    Proxy(connected(url), lambda: last_image).install(app)
    async with TestClient(TestServer(app)) as client:
        yield client


def picture():
    text, encoded = PngImagePlugin.PngInfo(), io.BytesIO()
    text.add_text("parameters", "a heron\nSteps: 20, Seed: 1, Sampler: Euler")
    Image.effect_noise((256, 256), 64).save(encoded, "png", pnginfo=text)
    return encoded.getvalue()


def test_pages_files_and_sockets_pass_through(standalone_manager, tmp_path):
    name, image = "proxied 100% #1+墨", picture()
    standalone_manager.write({f"models/loras/{name}.safetensors": lora(), f"models/loras/{name}.png": image})
    standalone_manager.rescan()
    (tmp_path / "last 墨.png").write_bytes(image)

    async def story():
        async with browser(standalone_manager.url, tmp_path / "last 墨.png") as client:
            page = await client.get("/loras")
            assert "<main" in await page.text() and "script-src" in page.headers["Content-Security-Policy"]
            assert (await client.get("/embeddings")).status == 404
            (item,) = (await (await client.get("/api/lm/loras/list", params={"search": "proxied"})).json())["items"]
            part = await client.get(item["preview_url"], headers={"Range": "bytes=10-19"})
            assert (part.status, await part.read()) == (206, image[10:20])

            saved = await (await client.post("/api/lm/recipes/save-from-widget", json={})).json()
            recipe = await (await client.get(f"/api/lm/recipe/{saved['recipe_id']}")).json()
            assert recipe["gen_params"]["prompt"] == "a heron"

            async with client.ws_connect("/ws/init-progress") as socket:
                assert "stage" in await socket.receive_json()
            # Larger than this server would hold in memory.
            assert (await client.post("/api/lm/wildcards/expand", json={"text": "long " * 9000})).status == 200

    asyncio.run(story())


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Origin": "http://other.test"}, 403),
        ({"Host": "rebound.test"}, 403),
        ({"Host": "192.0.2.7:8188"}, 401),
        ({"X-Forwarded-For": "192.0.2.9"}, 401),
        (
            {"X-Real-IP": "192.0.2.9", "X-Lora-Manager-Relay": '{"peer":"::1","host":"localhost","forwarded":false}'},
            401,
        ),
    ],
)
def test_the_guards_judge_the_browser_and_not_the_proxy(standalone_manager, headers, status):
    async def story():
        async with browser(standalone_manager.url) as client:
            assert (await client.get("/api/lm/loras/list", headers=headers)).status == status
            assert (await client.get("/loras_static/comfyui/main.js", headers={"Host": "rented.test"})).status == 200
            if status != 200:
                with pytest.raises(aiohttp.WSServerHandshakeError):
                    await client.ws_connect("/ws/fetch-progress", headers=headers)

    asyncio.run(story())


def test_an_absent_manager_is_explained():
    url = f"http://127.0.0.1:{free_port()}"

    async def story():
        async with browser(url) as client:
            reply = await client.get("/api/lm/loras/list")
            assert reply.status == 502 and f"cannot be reached at {url}" in (await reply.json())["error"]
            assert "Run a workflow first" in await (await client.post("/api/lm/recipes/save-from-widget")).text()

    asyncio.run(story())


def test_what_a_standalone_manager_sends_reaches_comfyuis_socket(standalone_manager):
    async def story():
        events, client = {}, connected(standalone_manager.url)
        passing = asyncio.create_task(pass_events(client, events.__setitem__))
        while "lora_code_update" not in events:
            await asyncio.to_thread(client.post, "update-lora-code", {"lora_code": "<lora:ink:1>"})
        passing.cancel()
        assert events["lora_code_update"] == {"id": -1, "lora_code": "<lora:ink:1>", "mode": "append"}

    asyncio.run(asyncio.wait_for(story(), 180))
