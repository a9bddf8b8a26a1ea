"""The nodes that tell how an image was made, and the report of each run for the usage counts."""

from ...common.comfyui import PromptServer
from ...manager.host import run_while_serving
from ..remote_ids import SUFFIX
from .details import DebugMetadata, MetadataOverwrite
from .save_image import RemoteSaveImage, SaveImage
from .usage import RunReporter

NODE_CLASS_MAPPINGS: dict[str, type] = {
    "Save Image (LoraManager)": SaveImage,
    f"Save Image{SUFFIX}": RemoteSaveImage,
    "Metadata Overwrite (LoraManager)": MetadataOverwrite,
    "Debug Metadata (LoraManager)": DebugMetadata,
}


def setup(server: PromptServer) -> None:
    run_while_serving(server.app, lambda: RunReporter(server.prompt_queue).watch())
