"""The launcher, with the real manager as its child."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from aiohttp import web

from plugin.manager import ManagerError, manager
from plugin.manager.client import Endpoint, Manager
from plugin.manager.config import Config
from plugin.manager.host import attach
from plugin.manager.launcher import PROGRAM, Launcher, find_command
from tests.plugin.hosts import CHECKOUT, environment, eventually, write_tree
from tests.plugin.library.support import lora

PARENT = """
import sys
from plugin.manager.client import Manager
from plugin.manager.config import Config
from plugin.manager.launcher import Launcher
client = Manager()
Launcher(client, Config(data_dir=sys.argv[1]), {}).start()
print(client.endpoint(patience=600).url, flush=True)
sys.stdin.read()
"""


@pytest.fixture
def launch(needs_deno, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", environment(tmp_path, None))
    launchers = []

    def start(folders=None, **config):
        client = Manager()
        launchers.append(Launcher(client, Config(**{"data_dir": str(tmp_path / "data"), **config}), folders or {}))
        launchers[-1].start()
        return client, launchers[-1]

    yield start
    for launcher in launchers:
        launcher.stop()
        launcher.join()


def answer(client, path="health-check"):
    try:
        return client.get(path)
    except ManagerError:
        return None


def test_the_manager_gets_comfyuis_folders_and_comes_back_after_a_crash(launch, tmp_path):
    write_tree(tmp_path, {"loras/ink.safetensors": lora()})
    client, launcher = launch({"loras": [str(tmp_path / "loras")], "custom_nodes": [str(tmp_path)]})
    eventually(lambda: (answer(client, "loras/list") or {}).get("total") == 1)
    crashed = launcher.child
    crashed.kill()
    eventually(lambda: launcher.child is not crashed and answer(client))
    assert client.get("loras/roots")["roots"] == [(tmp_path / "loras").as_posix()]


def test_a_manager_that_owns_the_data_folder_is_used(launch, standalone_manager):
    client, _ = launch(data_dir=str(standalone_manager.base / "manager"))
    assert client.endpoint(patience=600).url == standalone_manager.url


def test_the_manager_ends_when_comfyui_is_killed(needs_deno, tmp_path):
    command, pipe = [sys.executable, "-c", PARENT, str(tmp_path / "data")], subprocess.PIPE
    with subprocess.Popen(command, cwd=CHECKOUT, env=environment(tmp_path, None), stdin=pipe, stdout=pipe) as parent:
        client = Manager()
        client.connect(Endpoint(parent.stdout.readline().decode().strip()))
        assert answer(client)
        parent.kill()
    eventually(lambda: not answer(client))


def test_a_failure_is_one_message_with_the_cause(launch, tmp_path, caplog):
    write_tree(tmp_path, {"broken.js": 'console.error("The disk is full."); Deno.exit(1);'})
    for program, cause in (("broken.js", "could not start: The disk is full."), ("absent", "which is absent")):
        caplog.clear()
        client, launcher = launch(executable=str(tmp_path / program))
        launcher.join()
        with pytest.raises(ManagerError, match=cause):
            client.get("health-check")
        assert [cause in message for message in caplog.messages] == [True]


def test_the_program_is_looked_for_beside_the_plugin_then_on_the_path(needs_deno, tmp_path, monkeypatch):
    assert find_command(Config(), tmp_path)[-1] == str(tmp_path / "main.ts")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    for place in (tmp_path / "bin" / PROGRAM, tmp_path / PROGRAM):
        write_tree(place.parent, {PROGRAM: ""})
        place.chmod(0o755)
        assert find_command(Config(), tmp_path) == [str(place)]


def test_upstream_keeps_its_routes(tmp_path, monkeypatch, caplog):
    write_tree(tmp_path, {"any-name/py/lora_manager.py": ""})
    monkeypatch.setitem(sys.modules, "folder_paths", SimpleNamespace(get_folder_paths=lambda _key: [str(tmp_path)]))
    monkeypatch.setitem(
        sys.modules, "comfy.cli_args", SimpleNamespace(args=SimpleNamespace(disable_all_custom_nodes=False))
    )
    server = SimpleNamespace(app=web.Application())
    assert attach(server) is False
    manager.cache_clear()
    assert [resource.canonical for resource in server.app.router.resources()] == ["/lora-manager/status"]
    assert "any-name.disabled" in caplog.text
