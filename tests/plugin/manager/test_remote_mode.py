"""Real ComfyUI with a manager that it did not start, behind a gateway that makes it a stranger there."""

import http.client
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from plugin.manager.client import Endpoint, Manager, ManagerError
from tests.plugin.hosts import PromptFailed, node, start_comfyui, write_tree
from tests.plugin.library.support import listing, lm, lora, lora_files, row


@pytest.fixture(scope="module")
def gateway(standalone_manager):
    class Forwarding(BaseHTTPRequestHandler):
        def do_GET(self):
            if "Upgrade" in self.headers:
                return self.send_error(501)
            connection = http.client.HTTPConnection(standalone_manager.url.removeprefix("http://"))
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))) or None
            connection.request(self.command, self.path, body, {**self.headers, "X-Forwarded-For": "192.0.2.9"})
            reply = connection.getresponse()
            self.send_response(reply.status)
            self.send_header("Content-Type", reply.headers["Content-Type"])
            self.end_headers()
            return self.wfile.write(reply.read())

        do_POST = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Forwarding) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_wrong_token_is_explained(gateway):
    client = Manager()
    client.connect(Endpoint(gateway, token="wrong", is_remote=True))
    with pytest.raises(ManagerError, match="needs its access token.*LM_REMOTE_TOKEN"):
        client.get("loras/list")


def test_the_nodes_use_the_remote_library_and_local_files(needs_comfyui, standalone_manager, gateway, tmp_path):
    many = {f"models/loras/far/a{number:03}.safetensors": lora(number) for number in range(120)}
    standalone_manager.write({**many, **lora_files("far/deep/zebra", 0, "stripes"), **lora_files("near/kept", 0)})
    standalone_manager.rescan()
    mappings = {str(standalone_manager.base / "models/loras/far"): str(tmp_path / "share")}
    config = {"remote_url": gateway, "token": standalone_manager.token(), "path_mappings": mappings}
    here = {"share/deep/zebra.safetensors": lora(100), "models/loras/near/kept.safetensors": lora(10)}
    write_tree(tmp_path, {**here, "user/ComfyUI-LM-Remote/config.json": config})

    with start_comfyui(tmp_path) as comfy:
        prompt = {
            "tiny": node("TinyModel"),
            "pool": node("Lora Pool (Remote, LoraManager)", pool_config={"filters": {"folders": {"include": ["far"]}}}),
            "last": node(
                "Lora Cycler (Remote, LoraManager)", cycler_config={"current_index": 121}, pool_config=["pool", 0]
            ),
            "load": node(
                "Lora Loader (Remote, LoraManager)", model=["tiny", 0], lora_stack=["last", 0], **listing(row("kept"))
            ),
            "weight": node("PatchedWeight", model=["load", 0]),
        }
        weight, words, stack = comfy.show(prompt, ("weight", 0), ("load", 2), ("last", 0))
        assert (weight, words, json.loads(stack[0])) == (["111.0"], ["stripes"], [["far/deep/zebra.safetensors", 1, 1]])
        with pytest.raises(PromptFailed, match="a007.*this machine has no file.*path_mappings"):
            comfy.show({"stack": lm("Lora Stacker", **listing(row("a007")))}, ("stack", 0))

        assert comfy.get("/api/lm/loras/list?search=zebra")["total"] == 1
        assert comfy.request("/api/lm/loras/list", headers={"Sec-Fetch-Site": "cross-site"})[0] == 403
        assert comfy.get("/embeddings") == []
        assert not (tmp_path / "manager").exists()
