"""Video Batch gives one item to WanVaceToVideo. Video Batch Presets adds the output of a preprocessor to it."""

import json
import logging
import uuid
from collections.abc import Mapping

from typing_extensions import Unpack

from ..common.comfyui import FullReply, Prompt, show_on_node
from ..common.errors import UserError
from ..common.images import Tensor, to_pixels, to_tensor
from ..common.paths import Folders, fingerprint
from ..common.sockets import InputTypes
from ..manager import ManagerError
from .chain import Chain
from .inputs import ALL, BATCH_INPUTS, ONE, BatchOptions
from .job import Job
from .painting import Canvas, paint
from .planner import Batch, Item, Turn
from .status import problems_of, status_of

log = logging.getLogger(__name__)

CATEGORY = "Lora Manager/video"
ITEM = "VIDEO_BATCH_ITEM"
PRESET_INPUTS = 6
OTHER_PRESET = "other_preset"

OUTPUTS = {
    "control_video": ("IMAGE", "For items with a preset, take it from Video Batch Presets instead."),
    "control_masks": ("MASK", "1 where the video is generated, 0 where it is kept."),
    "reference_image": ("IMAGE", "Nothing if the item has none, which WanVaceToVideo accepts."),
    "positive": ("STRING", "The item's prompt."),
    "negative": ("STRING", "The item's negative prompt, then this node's."),
    "width": ("INT", "With the borders."),
    "height": ("INT", "With the borders."),
    "length": ("INT", "The number of frames."),
    "fps": ("FLOAT", "The rate to save the result at."),
    "stem": ("STRING", "The item's name."),
    "filename_prefix": ("STRING", "For the save node. A result that is saved under it marks the item as finished."),
    "item": (ITEM, "For Video Batch Presets."),
    "preset_frames": ("IMAGE", "The source frames to preprocess."),
    "preset": ("INT", "The number of the preprocessor that the item needs, or 0."),
}


def _is_connected(prompt: Prompt, node_id: str, output: str) -> bool:
    link = [node_id, list(OUTPUTS).index(output)]
    return any(value == link for node in prompt.values() for value in node["inputs"].values())


def _preset_advice(item: Item, job: Job) -> str:
    return (
        f"{item['stem']} uses preset {job['preset']}. Connect `item` to a Video Batch Presets node, "
        "and take control_video from that node instead of this one."
    )


def _outputs(batch: Batch, item: Item, job: Job, negative: str) -> tuple[object, ...]:
    from comfy.utils import ProgressBar
    from comfy_execution.graph_utils import ExecutionBlocker

    progress = ProgressBar(len(job["frames"]))
    canvas = paint(job, batch.files_of(job), lambda: progress.update(1))
    values = {
        # A node that is connected later finds this in ComfyUI's cache.
        "control_video": ExecutionBlocker(_preset_advice(item, job)) if canvas.preset else to_tensor(canvas.video),
        "control_masks": to_tensor(canvas.mask),
        "reference_image": None if canvas.reference is None else to_tensor(canvas.reference),
        "positive": item["positive"],
        "negative": ", ".join(filter(None, (item["negative"].strip().rstrip(","), negative.strip()))),
        "width": job["width"],
        "height": job["height"],
        "length": len(job["frames"]),
        "fps": float(item["fps"]),
        "stem": item["stem"],
        "filename_prefix": batch.filename_prefix(item["stem"]),
        "item": canvas,
        # A preview of a preprocessor runs for every item, and needs something to show.
        "preset_frames": to_tensor(canvas.preset_frames if canvas.preset else canvas.video[:1]),
        "preset": canvas.preset,
    }
    return tuple(values[name] for name in OUTPUTS)


def _pass_over(turn: Turn, is_first: bool) -> list[str]:
    """The stems that have problems. They are an error only if a batch would otherwise end without doing anything."""
    failed = [task for task in turn.tasks if task["item"]["problems"]]
    problems = [problem for task in failed for problem in problems_of(task)]
    for problem in problems:
        log.warning("[lora-manager] %s", problem)
    if problems and is_first and not turn.tasks[-1]["job"]:
        raise UserError("\n".join(problems[:20]))
    return [task["item"]["stem"] for task in failed]


class VideoBatch:
    DESCRIPTION = "Turns a folder of assets into inputs for WanVaceToVideo, one item at a time."
    CATEGORY = CATEGORY
    FUNCTION = "load"
    RETURN_NAMES = tuple(OUTPUTS)
    RETURN_TYPES = tuple(kind for kind, _ in OUTPUTS.values())
    OUTPUT_TOOLTIPS = tuple(tooltip for _, tooltip in OUTPUTS.values())

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return BATCH_INPUTS

    @classmethod
    def IS_CHANGED(
        cls,
        run: str,
        index: int,
        skip_finished: bool,
        negative: str = "",
        prompt: object = None,
        unique_id: object = None,
        **options: Unpack[BatchOptions],
    ) -> str:
        """One item is loaded again only if its plan or its files differ. An input that is wired shows as None."""
        if run != ONE or None in (index, skip_finished, *options.values()):
            return uuid.uuid4().hex
        try:
            batch = Batch(Folders.of_comfyui(), **options)
            (task,) = batch.next(index, only=True, skip_finished=skip_finished).tasks
            files = sorted(batch.files_of(task["job"]).values()) if task["job"] else []
        except (UserError, ManagerError):
            return uuid.uuid4().hex
        return json.dumps([task["job"], {**task["item"], "finished": None}]) + fingerprint(files)

    def load(
        self,
        run: str,
        index: int,
        skip_finished: bool,
        prompt: Prompt,
        unique_id: str,
        negative: str = "",
        **options: Unpack[BatchOptions],
    ) -> FullReply:
        from comfy_execution.graph_utils import ExecutionBlocker
        from server import PromptServer

        def tell(status: str) -> FullReply:
            log.info("[lora-manager] %s", status)
            show_on_node(status, unique_id)
            return {"ui": {"text": [status]}, "result": ExecutionBlocker(None)}

        chain = Chain(PromptServer.instance) if run == ALL else None
        link = chain.link if chain else None
        if chain and chain.was_cancelled():
            return tell("The batch was cancelled. Run it again to go on.")
        batch = Batch(Folders.of_comfyui(), **options)
        turn = batch.next(index, link["after"] if link else "", only=not chain, skip_finished=skip_finished)
        failed = (link["failed"] if link else []) + _pass_over(turn, is_first=not link)
        reply = tell(status_of(turn, failed))
        if not turn.tasks or not (job := turn.tasks[-1]["job"]):
            return reply
        item = turn.tasks[-1]["item"]
        # Before anything can fail, so that the other items still run.
        if chain and turn.tasks[-1]["index"] + 1 < turn.total:
            chain.continue_after(item["stem"], failed)
        if job["preset"] and _is_connected(prompt, unique_id, "control_video"):
            raise UserError(_preset_advice(item, job))
        return {**reply, "result": _outputs(batch, item, job, negative)}


def _input_for(item: Canvas, connected: Mapping[str, object]) -> str:
    for name in (f"preset_{item.preset}", OTHER_PRESET):
        if name in connected:
            return name
    name = f"preset_{item.preset}" if item.preset <= PRESET_INPUTS else OTHER_PRESET
    raise UserError(f"The item uses preset {item.preset}. Pass preset_frames through a preprocessor into {name}.")


class VideoBatchPresets:
    DESCRIPTION = "Fills an item's control mask with the output of your preprocessor. Only the one it needs is run."
    CATEGORY = CATEGORY
    FUNCTION = "composite"
    RETURN_NAMES = ("control_video",)
    RETURN_TYPES = ("IMAGE",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        uses = {f"preset_{number}": f"For items with cnet {number}." for number in range(1, PRESET_INPUTS + 1)}
        uses[OTHER_PRESET] = "For any preset that is not connected above, such as from a switch on `preset`."
        optional = {name: ("IMAGE", {"lazy": True, "tooltip": tooltip}) for name, tooltip in uses.items()}
        return {"required": {"item": (ITEM,)}, "optional": optional}

    def check_lazy_status(self, item: Canvas, **presets: Tensor | None) -> list[str]:
        return [_input_for(item, presets)] if item.preset else []

    def composite(self, item: Canvas, **presets: Tensor) -> tuple[Tensor]:
        video = item.composite(to_pixels(presets[_input_for(item, presets)])) if item.preset else item.video
        return (to_tensor(video),)
