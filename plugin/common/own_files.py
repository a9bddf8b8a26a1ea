"""The plugin's scripts and example workflows, for a folder whose name keeps ComfyUI from serving them.

aiohttp never matches a fixed address that needs percent-encoding, such as that of `lora-manager (1)`.
"""

from pathlib import Path

from aiohttp import web
from yarl import URL

_SERVED = {"/extensions": "plugin/web", "/api/workflow_templates": "example_workflows"}


def serve_own_files(app: web.Application, plugin_folder: Path = Path(__file__).parents[2]) -> None:
    name = plugin_folder.name
    if URL.build(path=name).raw_path != name:
        # A pattern does match, and this spelling of the name holds nothing that a route would misread.
        pattern = "".join(f"\\U{ord(character):08x}" for character in name)
        for prefix, folder in _SERVED.items():
            _serve(app, f"{prefix}/{{pack:{pattern}}}", plugin_folder / folder)


def _serve(app: web.Application, prefix: str, folder: Path) -> None:
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}

    async def send(request: web.Request) -> web.FileResponse:
        if path := files.get(request.match_info["file"]):
            return web.FileResponse(path)
        raise web.HTTPNotFound

    app.router.add_get(f"{prefix}/{{file:.+}}", send)
