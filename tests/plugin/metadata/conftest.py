from tests.plugin.toolkit.conftest import base

__all__ = ["base"]
