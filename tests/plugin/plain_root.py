"""Keeps pytest from importing the checkout as a package: its `__init__.py` is for ComfyUI alone."""

import pytest


def pytest_collect_directory(path, parent):
    if path == parent.config.rootpath:
        return pytest.Dir.from_parent(parent, path=path)
    return None
