"""What ComfyUI imports when this folder lies in `custom_nodes`."""

from importlib import import_module

# By name, because this folder's own name need not be one that tools accept as a package.
_nodes = import_module(".plugin.packs", __name__).load_packs()

NODE_CLASS_MAPPINGS: dict[str, type] = _nodes.classes
NODE_DISPLAY_NAME_MAPPINGS: dict[str, str] = _nodes.display_names
WEB_DIRECTORY = "./plugin/web"
