"""The plugin's own settings: where the manager runs, and how to start it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ..common.errors import UserError
from ..common.text import read_json
from .client import DEFAULT_TIMEOUT_SECONDS, Endpoint

CHECKOUT = Path(__file__).resolve().parents[2]

VARIABLES = {
    "remote_url": "LM_REMOTE_URL",
    "timeout": "LM_REMOTE_TIMEOUT",
    "token": "LM_REMOTE_TOKEN",
    "executable": "LORA_MANAGER_EXECUTABLE",
    "data_dir": "LORA_MANAGER_DATA_DIR",
}


@dataclass(frozen=True)
class Config:
    #: With one, no manager is started.
    remote: Endpoint | None = None
    executable: str = ""
    data_dir: str = ""


def is_lm_remote(pack: Path) -> bool:
    return (pack / "remote_client.py").is_file() and (pack / "web" / "comfyui" / "lm_remote_bootstrap.js").is_file()


def config_files(user_folder: Path, packs: list[Path], env: Mapping[str, str] = os.environ) -> list[Path]:
    """Ours and LM-Remote's. Where two have a key, the later one wins."""
    return [
        *(pack / "config.json" for pack in packs if is_lm_remote(pack)),
        user_folder / "ComfyUI-LM-Remote" / "config.json",
        CHECKOUT / "config.json",
        user_folder / "lora-manager" / "config.json",
        *([Path(env["LM_REMOTE_CONFIG"]).expanduser()] if env.get("LM_REMOTE_CONFIG") else []),
    ]


def read_config(files: list[Path], env: Mapping[str, str] = os.environ) -> Config:
    values: dict[str, object] = {}
    for file in filter(Path.is_file, files):
        document = read_json(file)
        if not isinstance(document, dict):
            raise UserError(f"{file} must hold a JSON object, in {{ }}.")
        values.update(document)
    values.update({key: env[name] for key, name in VARIABLES.items() if env.get(name, "").strip()})

    def text(key: str) -> str:
        return str(values.get(key) or "").strip().strip('"')

    mappings = values.get("path_mappings")
    remote = _endpoint(text("remote_url"), text("token"), text("timeout"), mappings) if text("remote_url") else None
    return Config(remote, text("executable"), text("data_dir"))


def _endpoint(url: str, token: str, timeout: str, mappings: object) -> Endpoint:
    try:
        address = urlsplit(url if "://" in url else f"http://{url}")
        is_usable = address.scheme in ("http", "https") and address.hostname and address.port != 0
    except ValueError:
        is_usable = False
    if not is_usable:
        # The address is not repeated, since it may hold the token.
        raise UserError("remote_url (LM_REMOTE_URL) must be an address such as http://nas:8188.")
    try:
        seconds = float(timeout or DEFAULT_TIMEOUT_SECONDS)
    except ValueError:
        seconds = 0
    if not 0 < seconds <= 86_400:
        raise UserError(f"timeout (LM_REMOTE_TIMEOUT) must be a number of seconds, not {timeout}.")
    if not isinstance(mappings := mappings or {}, dict):
        raise UserError('path_mappings must be like {"/folder/on/the/server": "Z:/the/same/folder/here"}.')
    # People paste the address of the page.
    prefix = address.path.rstrip("/").removesuffix("/loras")
    return Endpoint(
        url=f"{address.scheme}://{address.netloc.rpartition('@')[2]}{prefix}",
        token=token or unquote(address.password or address.username or ""),
        timeout=seconds,
        is_remote=True,
        path_mappings={str(remote): str(local) for remote, local in mappings.items()},
    )
