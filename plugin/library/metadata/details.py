"""The nodes that show and correct what Save Image will write."""

from collections.abc import Mapping

from ...common.comfyui import FullReply, Prompt
from ...common.results import Result, plain, record
from ...common.sockets import InputTypes, Socket, lines, text
from ...manager import ManagerError
from .runs import IMAGE_INPUTS, described, image_report

CLIP_SKIP_NOT_SET = -25


def _text_or(socket_type: str, tooltip: str) -> Socket:
    return f"STRING,{socket_type}", {"default": "", "tooltip": tooltip, "widgetType": "STRING"}


_FIELDS: dict[str, Socket] = {
    "prompt": lines("The prompt."),
    "negative_prompt": lines("The negative prompt."),
    "seed": ("INT", {"default": 0, "min": 0, "max": 2**64 - 1, "control_after_generate": False}),
    "steps": ("INT", {"default": 0, "min": 0, "max": 10_000}),
    "cfg_scale": ("FLOAT", {"default": 0.0, "min": 0.0, "max": 100.0}),
    "sampler": _text_or("SAMPLER", "A name, or a wired sampler."),
    "scheduler": text("A name, such as karras."),
    "model": _text_or("MODEL", "A file's name, or a wired model."),
    "loras": lines("Tags such as <lora:name:0.8>."),
    "size": text("Such as 832x1216."),
    "clip_skip": ("INT", {"default": CLIP_SKIP_NOT_SET, "min": -25, "max": 24, "tooltip": "-25 changes nothing."}),
    "additional_data": lines("Further settings, such as Author: Kim."),
}


class MetadataOverwrite:
    CATEGORY = "Lora Manager/utils"
    DESCRIPTION = "Each field that is not empty or 0 replaces what Save Image would write. It needs no wire."
    FUNCTION = "run"
    OUTPUT_NODE = True
    RETURN_TYPES = ("METADATA",)
    RETURN_NAMES = ("metadata",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        # The usual name of the hidden prompt is taken by a field.
        hidden = {"graph": "PROMPT", "unique_id": "UNIQUE_ID"}
        return {"required": {}, "optional": _FIELDS, "hidden": hidden}

    def run(self, graph: Prompt | None = None, unique_id: str | None = None, **fields: object) -> tuple[object]:
        given = {name: known for name, value in fields.items() if (known := plain(value)) is not None}
        record(graph, unique_id, Result(inputs=given))
        unset = {"clip_skip": (CLIP_SKIP_NOT_SET,)}
        return ({name: value for name, value in given.items() if value not in unset.get(name, ("", 0))},)


class DebugMetadata:
    CATEGORY = "Lora Manager/utils"
    DESCRIPTION = "Shows what Save Image would write about these images."
    FUNCTION = "run"
    OUTPUT_NODE = True
    RETURN_TYPES = ()

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": {"images": ("IMAGE",)}, "hidden": IMAGE_INPUTS}

    def run(
        self,
        images: object,
        prompt: Prompt | None = None,
        unique_id: str | None = None,
        extra_pnginfo: Mapping[str, object] | None = None,
    ) -> FullReply:
        report = image_report(prompt, unique_id, extra_pnginfo)
        try:
            shown = described(report)["metadata"]
        except ManagerError as error:
            shown = {"error": str(error)}
        return {"ui": {"metadata": [shown]}, "result": ()}
