import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def base(tmp_path, monkeypatch):
    """ComfyUI's folders without ComfyUI. Where there is no torch, arrays stand in for tensors."""
    getters = {}
    for name in ("input", "output", "temp", "user"):
        (tmp_path / name).mkdir()
        getters[f"get_{name}_directory"] = (tmp_path / name).__str__
    monkeypatch.setitem(sys.modules, "folder_paths", SimpleNamespace(**getters))
    monkeypatch.setitem(sys.modules, "comfy.cli_args", SimpleNamespace(args=SimpleNamespace(disable_metadata=False)))
    monkeypatch.setitem(sys.modules, "torch", SimpleNamespace(from_numpy=lambda array: array))
    return tmp_path
