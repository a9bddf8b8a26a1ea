"""Loads each pack of nodes on its own, so that one that fails leaves the others and ComfyUI running."""

import logging
from dataclasses import dataclass, field
from importlib import import_module

from .common.own_files import serve_own_files

log = logging.getLogger(__name__)

PACKS = (".library", ".toolkit", ".batches")


@dataclass
class Nodes:
    classes: dict[str, type] = field(default_factory=dict)
    display_names: dict[str, str] = field(default_factory=dict)


def load_packs() -> Nodes:
    import nodes as comfy_nodes
    from server import PromptServer

    serve_own_files(PromptServer.instance.app)
    loaded = Nodes()
    for name in PACKS:
        try:
            pack = import_module(name, __package__)
            if hasattr(pack, "setup") and pack.setup(PromptServer.instance) is False:
                continue
            # A pack that loads later replaces our ids by itself. One that loaded earlier keeps its own.
            for node_id, node in pack.NODE_CLASS_MAPPINGS.items():
                if node_id not in comfy_nodes.NODE_CLASS_MAPPINGS:
                    loaded.classes[node_id] = node
                    if title := getattr(pack, "NODE_DISPLAY_NAME_MAPPINGS", {}).get(node_id):
                        loaded.display_names[node_id] = title
        except Exception:
            log.exception("[lora-manager] The %s nodes could not be loaded. The others still work.", name.lstrip("."))
    return loaded
