"""The widgets of the Video Batch node. Saved workflows hold their values by position, so new ones go last."""

from typing import TypedDict

from ..common.sockets import InputTypes, Socket, choice, decimal, integer, lines, text, toggle

ALL, ONE = "all in turn", "one item"


class BatchOptions(TypedDict, total=False):
    """The widgets that go to the planner."""

    folder: str
    fps: float
    cnet: int
    mask_color: int
    output_folder: str
    index_file: str
    fallback_key: str
    search_root: str


def _line(tooltip: str, default: str = "") -> Socket:
    return text(tooltip, default, multiline=False)


BATCH_INPUTS: InputTypes = {
    "required": {
        "folder": _line("The folder of {stem}.src files: below ComfyUI's input folder, or a full path."),
        "run": choice("In turn, each item queues the next. Cancel ends the batch.", ALL, ONE),
        "index": integer("The item to run, or to start at, counted from 0.", 0, 0, 1_000_000),
        "skip_finished": toggle("Skip items that have a result in output_folder.", True),
    },
    "optional": {
        "negative": lines("Goes after each item's own negative prompt."),
        "fps": decimal("For items that set none.", 16, 1, 1000, step=0.01),
        "cnet": integer("For items that set none. 0: flat colour. -1: the source. Else a preset.", 0, -1, 1000),
        "mask_color": integer("The flat grey level of items that set none.", 255, 0, 255),
        "output_folder": _line("Below ComfyUI's output folder. Empty for video_batches/<the folder's name>."),
        "index_file": _line("Empty for index.json in the folder."),
        "fallback_key": _line("The entry of the index that holds the fallback settings.", "default"),
        "search_root": _line("A folder in which {stem}.txt is also looked for, at any depth."),
    },
    "hidden": {"prompt": "PROMPT", "unique_id": "UNIQUE_ID"},
}
