import os
import shutil

import pytest

from plugin.manager.client import Endpoint, manager
from tests.plugin.hosts import start_comfyui, start_manager


@pytest.fixture(scope="session")
def needs_comfyui():
    if not os.environ.get("COMFYUI_DIR"):
        pytest.skip("COMFYUI_DIR does not name a ComfyUI checkout")


@pytest.fixture(scope="session")
def needs_deno():
    if not shutil.which("deno"):
        pytest.skip("deno is not on PATH")


@pytest.fixture(scope="session")
def comfyui(needs_comfyui, tmp_path_factory):
    """Real ComfyUI with this checkout as a pack, shared by all tests."""
    with start_comfyui(tmp_path_factory.mktemp("comfyui")) as running:
        yield running


@pytest.fixture(scope="session")
def standalone_manager(needs_deno, tmp_path_factory):
    with start_manager(tmp_path_factory.mktemp("manager")) as running:
        yield running


@pytest.fixture
def library(standalone_manager):
    """A real manager, which nodes that are called in this process reach. It needs no ComfyUI."""
    manager().connect(Endpoint(standalone_manager.url))
    yield standalone_manager
    manager.cache_clear()
