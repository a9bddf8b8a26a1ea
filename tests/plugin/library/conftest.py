import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def comfy_folders(monkeypatch, tmp_path):
    """For nodes that are called without ComfyUI: the folder that would be its `models`."""

    def get_full_path(key, name):
        return str(path) if (path := tmp_path / key / name).is_file() else None

    stand_in = SimpleNamespace(get_full_path=get_full_path, get_filename_list=lambda _key: [])
    monkeypatch.setitem(sys.modules, "folder_paths", stand_in)
    return tmp_path
