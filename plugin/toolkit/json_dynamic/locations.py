"""Paths as this pack's workflows write them."""

import re
from pathlib import Path

from ...common.paths import Folders, Home, typed_path

_FROM_INSTALLATION = re.compile(r"(?:\./)?(?:ComfyUI/)?(input|output|temp)(?:/+(.*))?", re.DOTALL)


def locate(typed: str, home: Home) -> Path:
    """`output/frames` starts at ComfyUI's own folder. Any other relative path starts at `home`."""
    relative = _FROM_INSTALLATION.fullmatch(typed_path(typed))
    return Folders.of_comfyui().resolve(f"{relative[2] or ''} [{relative[1]}]" if relative else typed, home)
