"""Real programs for the tests to talk to, on loopback: ComfyUI and the manager."""

import json
import os
import shutil
import socket
import struct
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
#: Not a Python name, and not the repository's: the plugin's folder may be called anything.
PACK_FOLDER = "my lora-manager.v2"


def eventually(check, seconds=180):
    """Repeats a check until it gives something true. The deadline only ends a test that would otherwise hang."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def safetensors(tensors, metadata=None):
    """A model file from `{name: (shape, values)}`."""
    header, data = {"__metadata__": metadata or {}}, b""
    for name, (shape, values) in tensors.items():
        packed = struct.pack(f"<{len(values)}f", *values)
        header[name] = {"dtype": "F32", "shape": shape, "data_offsets": [len(data), len(data) + len(packed)]}
        data += packed
    encoded = json.dumps(header).encode()
    return struct.pack("<Q", len(encoded)) + encoded + data


def write_tree(folder, tree):
    """Writes bytes, text, or anything else as JSON."""
    for name, content in tree.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, (str, bytes)) else json.dumps(content)
        path.write_bytes(text.encode() if isinstance(text, str) else text)


class Server:
    def __init__(self, url, base, process, log_file):
        self.url, self.base, self.process, self.log_file = url, base, process, log_file

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def write(self, tree):
        write_tree(self.base, tree)

    def request(self, path, body=None, headers=None):
        """The status and the body, parsed if it is JSON. With a body it is a POST."""
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, {"Content-Type": "application/json", **(headers or {})})
        try:
            response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=180)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            content = response.read()
            is_json = response.headers.get_content_type() == "application/json"
            return response.status, json.loads(content) if is_json else content

    def get(self, path):
        status, reply = self.request(path)
        assert status == 200, reply
        return reply

    def post(self, path, body):
        status, reply = self.request(path, body)
        assert status == 200, reply
        return reply

    def answers(self, path):
        assert self.process.poll() is None, self.log
        try:
            return self.request(path)[0] == 200
        except OSError:
            return False

    def token(self):
        command = ["deno", "run", "-A", "--config", str(CHECKOUT / "deno.json"), str(CHECKOUT / "main.ts"), "token"]
        command += ["--data-dir", str(self.base / "manager")]
        return subprocess.check_output(command, env=environment(self.base, None), text=True).strip()

    def rescan(self):
        """Resolves when the library lists, and has hashed, what is on disk now."""
        eventually(lambda: self.answers("/api/lm/health-check"))
        for kind in ("loras", "checkpoints", "embeddings"):
            self.get(f"/api/lm/{kind}/scan")
        self.post("/api/lm/hashing/finish", {})


class PromptFailed(Exception):
    """Its text is ComfyUI's own account of a refused or failed prompt."""


def node(class_type, **inputs):
    return {"class_type": class_type, "inputs": inputs}


class ComfyUI(Server):
    def run(self, prompt, extra_data=None):
        """Runs a prompt to its end, and gives the `ui` data of each node by its id."""
        status, queued = self.request("/prompt", {"prompt": prompt, "extra_data": extra_data or {}})
        if status != 200 or queued["node_errors"]:
            raise PromptFailed(json.dumps(queued, ensure_ascii=False))
        entry = eventually(lambda: self.get(f"/history/{queued['prompt_id']}"))[queued["prompt_id"]]
        for event, details in entry["status"]["messages"]:
            if event == "execution_error":
                raise PromptFailed(details["exception_message"] + "".join(details["traceback"][-3:]))
        return entry["outputs"]

    def show(self, prompt, *links):
        """What core `PreviewAny` shows for each `(node id, slot)`: one text for each item of a list."""
        previews = {f"show{i}": node("PreviewAny", source=list(link)) for i, link in enumerate(links)}
        outputs = self.run({**prompt, **previews})
        return [outputs.get(name, {}).get("text", []) for name in previews]


def environment(home, extra):
    """A home of its own, so that nothing of the developer's is read or written. Only Deno's cache is shared."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(("LM_REMOTE", "LORA_MANAGER"))}
    if deno := shutil.which("deno"):
        inherited["DENO_DIR"] = json.loads(subprocess.check_output([deno, "info", "--json"], cwd=home))["denoDir"]
    folders = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME", "LOCALAPPDATA"), str(home))
    return {**inherited, **folders, "NO_COLOR": "1", **(extra or {})}


@contextmanager
def _running(kind, command, base, port, env, ready_path):
    log_file = base / "output.log"
    with log_file.open("wb") as log:
        process = subprocess.Popen(command, cwd=base, env=environment(base, env), stdout=log, stderr=log)
    try:
        server = kind(f"http://127.0.0.1:{port}", base, process, log_file)
        eventually(lambda: server.answers(ready_path), seconds=600)
        yield server
    finally:
        process.kill()
        process.wait()


def start_comfyui(base, env=None, packs=None):
    """`packs` maps further folder names in `custom_nodes` to their sources; None leaves one of the usual out."""
    test_nodes = {path.parent.name + "_test_nodes.py": path for path in Path(__file__).parent.glob("*/comfy_nodes.py")}
    models = (f"models/{key}" for key in ("loras", "checkpoints", "diffusion_models", "embeddings"))
    for folder in ("custom_nodes", "input", "output", *models):
        (base / folder).mkdir(parents=True, exist_ok=True)
    for name, source in {PACK_FOLDER: CHECKOUT, **test_nodes, **(packs or {})}.items():
        if source:
            (base / "custom_nodes" / name).symlink_to(source, target_is_directory=source.is_dir())
    port = free_port()
    command = [os.environ.get("COMFYUI_PYTHON", "python"), str(Path(os.environ["COMFYUI_DIR"]) / "main.py")]
    command += ["--cpu", "--listen", "127.0.0.1", "--port", str(port), "--disable-auto-launch", "--disable-api-nodes"]
    command += ["--base-directory", str(base), "--database-url", f"sqlite:///{base}/comfyui.db"]
    if front_end := os.environ.get("COMFYUI_FRONT_END"):
        command += ["--front-end-root", front_end]
    env = {"LORA_MANAGER_DATA_DIR": str(base / "manager"), **(env or {})}
    return _running(ComfyUI, command, base, port, env, "/system_stats")


def start_manager(base, env=None):
    """A standalone manager on `base/models`, with its data in `base/manager`."""
    folders = {key: base / "models" / key for key in ("loras", "checkpoints", "unet", "embeddings")}
    for folder in folders.values():
        folder.mkdir(parents=True, exist_ok=True)
    write_tree(base, {"manager/settings.json": {"folder_paths": {key: [str(path)] for key, path in folders.items()}}})
    port = free_port()
    command = ["deno", "run", "-A", "--config", str(CHECKOUT / "deno.json"), str(CHECKOUT / "main.ts")]
    command += ["--data-dir", str(base / "manager"), "--port", str(port), "--no-open"]
    return _running(Server, command, base, port, env, "/api/lm/health-check")
