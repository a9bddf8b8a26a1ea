"""The image that ComfyUI made last, for saving as a recipe."""

from pathlib import Path
from typing import Any

RUNS_SEARCHED = 20


def last_image(prompt_queue: Any) -> Path | None:
    """Of the latest run that has one, a saved image before a preview."""
    import folder_paths

    for run in reversed(prompt_queue.get_history(max_items=RUNS_SEARCHED).values()):
        images = [image for output in run["outputs"].values() for image in output.get("images", ())]
        for place in ("output", "temp"):
            folder = Path(folder_paths.get_directory_by_type(place))
            for image in reversed(images):
                is_there = isinstance(image, dict) and image.get("type") == place
                if is_there and (path := Path(folder / image.get("subfolder", "") / image["filename"])).is_file():
                    return path
    return None
