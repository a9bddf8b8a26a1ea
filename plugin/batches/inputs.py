"""The widgets of the Video Batch node. Saved workflows hold their values by position, so new ones go last."""

from ..common.sockets import InputTypes, Socket

ALL, ONE = "all in turn", "one item"


def _text(tooltip: str, default: str = "", multiline: bool = False) -> Socket:
    return "STRING", {"default": default, "multiline": multiline, "tooltip": tooltip}


def _number(tooltip: str, default: int, low: int, high: int) -> Socket:
    return "INT", {"default": default, "min": low, "max": high, "tooltip": tooltip}


BATCH_INPUTS: InputTypes = {
    "required": {
        "folder": _text("The folder of {stem}.src files: below ComfyUI's input folder, or a full path."),
        "run": ([ALL, ONE], {"tooltip": "In turn, each item queues the next. Cancel ends the batch."}),
        "index": _number("The item to run, or to start at, counted from 0.", 0, 0, 1_000_000),
        "skip_finished": ("BOOLEAN", {"default": True, "tooltip": "Skip items that have a result in output_folder."}),
    },
    "optional": {
        "negative": _text("Goes after each item's own negative prompt.", multiline=True),
        "fps": ("FLOAT", {"default": 16, "min": 1, "max": 1000, "step": 0.01, "tooltip": "For items that set none."}),
        "cnet": _number("For items that set none. 0: flat colour. -1: the source. Else a preset.", 0, -1, 1000),
        "mask_color": _number("The flat grey level of items that set none.", 255, 0, 255),
        "output_folder": _text("Below ComfyUI's output folder. Empty for video_batches/<the folder's name>."),
        "index_file": _text("Empty for index.json in the folder."),
        "fallback_key": _text("The entry of the index that holds the fallback settings.", "default"),
        "search_root": _text("A folder in which {stem}.txt is also looked for, at any depth."),
    },
    "hidden": {"prompt": "PROMPT", "unique_id": "UNIQUE_ID"},
}
