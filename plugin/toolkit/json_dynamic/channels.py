"""Named slots, each holding the name of an image in the input folder. They outlast a restart."""

import json
from pathlib import Path

from ...common.errors import UserError
from ...common.paths import Folders
from ...common.text import read_json
from ...common.writing import replace_file


def channels_file() -> Path:
    return Folders.of_comfyui().setting.with_name("channels.json")


def read_channels() -> dict[str, str]:
    path = channels_file()
    saved = read_json(path) if path.exists() else {}
    if not isinstance(saved, dict):
        raise UserError(f"{path}: expected a JSON object, in {{ }}.")
    return {channel: name for channel, name in saved.items() if isinstance(name, str)}


def send_to_channel(channel: str, file_name: str) -> None:
    Folders.of_comfyui().resolve(file_name)
    replace_file(channels_file(), json.dumps({**read_channels(), channel: file_name}, indent=2).encode())
