"""Joins the manager to a ComfyUI that is starting. Nothing here waits for the manager."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Coroutine
from functools import partial
from pathlib import Path

from aiohttp import web

from ..common.comfyui import PromptServer
from ..common.errors import UserError
from .client import ManagerError, manager
from .config import config_files, read_config
from .events import pass_events
from .last_image import last_image
from .launcher import Launcher
from .proxy import Proxy, settled_endpoint

log = logging.getLogger(__name__)


def installed_packs() -> list[Path]:
    """Those that ComfyUI loads, whether before this one or after."""
    import folder_paths
    from comfy.cli_args import args

    folders = filter(Path.is_dir, map(Path, folder_paths.get_folder_paths("custom_nodes")))
    packs = [pack for folder in folders for pack in folder.iterdir() if not pack.name.endswith(".disabled")]
    if args.disable_all_custom_nodes:
        return [pack for pack in packs if pack.name in args.whitelist_custom_nodes]
    return packs


def model_folders() -> dict[str, list[str]]:
    """ComfyUI lists folders of its own that may never be made. Any other that is absent may be an absent drive."""
    import folder_paths

    own = (folder_paths.models_dir, folder_paths.get_output_directory())

    def is_real(path: Path) -> bool:
        return not any(map(path.is_relative_to, own)) or path.is_symlink() or path.exists()

    return {
        key: [str(path) for path in paths if is_real(Path(path))]
        for key, (paths, *_) in folder_paths.folder_names_and_paths.items()
    }


def run_while_serving(app: web.Application, work: Callable[[], Coroutine[None, None, None]]) -> None:
    async def context(_app: web.Application) -> AsyncIterator[None]:
        task = asyncio.create_task(work())
        yield
        task.cancel()

    app.cleanup_ctx.append(context)


async def _status(stood_down: bool, _request: web.Request) -> web.Response:
    """For the loader script, which has to explain why the widgets are missing."""
    try:
        await settled_endpoint(manager())
        await asyncio.to_thread(manager().get, "health-check")
    except ManagerError as error:
        return web.json_response({"error": str(error), "stood_down": stood_down})
    return web.json_response({})


def attach(server: PromptServer) -> bool:
    """False if ComfyUI LoRA Manager is installed: it has the same routes and node ids, and they are left to it."""
    import folder_paths

    packs = installed_packs()
    upstream = next((pack for pack in packs if (pack / "py" / "lora_manager.py").is_file()), None)
    server.app.router.add_get("/lora-manager/status", partial(_status, bool(upstream)))
    if upstream:
        manager().fail(
            f"ComfyUI LoRA Manager is installed too, so lora-manager was not started. To switch, rename the folder "
            f"{upstream.name} in custom_nodes to {upstream.name}.disabled and restart ComfyUI."
        )
        return False

    try:
        config = read_config(config_files(Path(folder_paths.get_user_directory()), packs))
    except UserError as error:
        manager().fail(f"lora-manager was not started. {error}")
    else:
        if config.remote:
            log.info("[lora-manager] Using the manager at %s", config.remote.url)
            manager().connect(config.remote)
        else:
            Launcher(manager(), config, model_folders()).start()
    Proxy(manager(), lambda: last_image(server.prompt_queue)).install(server.app)
    run_while_serving(server.app, lambda: pass_events(manager(), server.send_sync))
    return True
