"""Nodes that build prompts and run comparisons. All but the library list work without the manager."""

import logging
from importlib.util import find_spec

from ..common.comfyui import PromptServer
from . import json_dynamic, output_lists, string_constructor
from .json_dynamic.routes import add_routes
from .library_list import LibraryOutputList

log = logging.getLogger(__name__)

_NODES = (*string_constructor.NODES, *output_lists.NODES, *json_dynamic.NODES, LibraryOutputList)

NODE_CLASS_MAPPINGS = {node.ID: node for node in _NODES}
NODE_DISPLAY_NAME_MAPPINGS = {node.ID: node.TITLE for node in _NODES}


def setup(server: PromptServer) -> None:
    # Only at start-up have all packs loaded, and is it known whether an original has claimed its ids and routes.
    server.app.on_startup.append(add_routes)
    for node in _NODES:
        if node.NEEDS and find_spec(node.NEEDS.module) is None:
            log.warning("[lora-manager] %s needs the Python package %s.", node.NEEDS.purpose, node.NEEDS.name)
