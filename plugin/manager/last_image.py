"""The image that ComfyUI made last, for saving as a recipe."""

from pathlib import Path
from typing import TypedDict

from ..common.comfyui import PromptQueue
from ..common.shapes import has_shape

RUNS_SEARCHED = 20


class _Place(TypedDict, total=False):
    subfolder: str | None


class ShownImage(_Place):
    filename: str
    type: str


def last_image(prompt_queue: PromptQueue) -> Path | None:
    """Of the latest run that has one, a saved image before a preview."""
    import folder_paths

    for run in reversed(prompt_queue.get_history(max_items=RUNS_SEARCHED).values()):
        shown = (image for output in run["outputs"].values() for image in output.get("images", ()))
        images = [image for image in shown if has_shape(image, ShownImage)]
        for place in ("output", "temp"):
            folder = Path(folder_paths.get_directory_by_type(place))
            for image in reversed(images):
                path = folder / (image.get("subfolder") or "") / image["filename"]
                if image["type"] == place and path.is_file():
                    return path
    return None
