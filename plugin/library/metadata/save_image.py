"""Saves images with their settings, in the text that Civitai and other tools read."""

import base64
import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PIL import Image, ImageOps

from ...common.comfyui import FullReply, Prompt
from ...common.images import ImageFormat, Tensor, encode_image, to_picture, to_pixels, workflow_text
from ...common.paths import Folders
from ...common.sockets import InputTypes, Socket, gathered, integer, toggle
from ...common.writing import next_counter, replace_file, write_numbered
from ...manager import ManagerError, manager
from .file_names import pattern_values, place_of
from .runs import IMAGE_INPUTS, described, image_report

log = logging.getLogger(__name__)

#: EXIF has to fit into one segment of a JPEG.
MAX_JPEG_TEXT_BYTES = 65_000
RECIPE_SIDE = 1536


@dataclass(frozen=True)
class Options:
    """The node's widgets, under their own names."""

    filename_prefix: str = "ComfyUI"
    file_format: ImageFormat = "png"
    lossless_webp: bool = False
    quality: int = 100
    webp_method: int = 6
    jpeg_subsampling: int = 0
    embed_workflow: bool = False
    save_with_metadata: bool = True
    add_loras_to_prompt: bool = False
    add_counter_to_filename: bool = True
    save_as_recipe: bool = False

    def encode(self, picture: Image.Image, text: Mapping[str, str]) -> bytes:
        settings: dict[ImageFormat, dict[str, object]] = {
            "png": {},
            "jpeg": {"quality": self.quality, "subsampling": self.jpeg_subsampling, "optimize": True},
            "webp": {"quality": self.quality, "lossless": self.lossless_webp, "method": self.webp_method},
        }
        return encode_image(picture, self.file_format, text, **settings[self.file_format])

    def write(self, folder: Path, name: str, counter: int, data: bytes) -> Path:
        extension = "jpg" if self.file_format == "jpeg" else self.file_format
        if self.add_counter_to_filename:
            return write_numbered(lambda number: folder / f"{name}_{number:05}_.{extension}", counter, data)
        replace_file(path := folder / f"{name}.{extension}", data)
        return path


_PATTERNS = (
    "%seed%, %width%, %height%, %model%, %pprompt:30%, %nprompt%, %date:yyyy-MM-dd% and %batch_num% are filled in."
)
_REQUIRED: dict[str, Socket] = {
    "images": ("IMAGE",),
    "filename_prefix": ("STRING", {"default": Options.filename_prefix, "tooltip": _PATTERNS}),
    "file_format": (["png", "jpeg", "webp"], {}),
}
_OPTIONAL = {
    "lossless_webp": toggle("Keep every pixel of a WebP exactly.", Options.lossless_webp),
    "quality": integer("For JPEG and WebP. Higher is better and larger.", Options.quality, 1, 100),
    "webp_method": integer("Higher is slower and smaller.", Options.webp_method, 0, 6),
    "jpeg_subsampling": integer("0 keeps all colour detail, and 2 a quarter.", Options.jpeg_subsampling, 0, 2),
    "embed_workflow": toggle("Store the workflow too. A JPEG has no room for it.", Options.embed_workflow),
    "save_with_metadata": toggle("Store the prompt, settings and models.", Options.save_with_metadata),
    "add_loras_to_prompt": toggle("End the stored prompt with <lora:…> tags.", Options.add_loras_to_prompt),
    "add_counter_to_filename": toggle("Off, a file of the same name is replaced.", Options.add_counter_to_filename),
    "save_as_recipe": toggle("Also keep each image as a recipe.", Options.save_as_recipe),
}


def _as_shown(path: Path) -> list[dict[str, str]]:
    """ComfyUI's page can show only what lies in its output folder."""
    output = Path(os.path.realpath(Folders.of_comfyui().output))
    if not path.is_relative_to(output):
        return []
    return [{"filename": path.name, "subfolder": "/".join(path.parent.relative_to(output).parts), "type": "output"}]


class SaveImage:
    CATEGORY = "Lora Manager/utils"
    DESCRIPTION = "Saves images with their prompt, settings and models, as Civitai reads them."
    FUNCTION = "run"
    OUTPUT_NODE = True
    RETURN_TYPES = ("IMAGE",)
    RETURN_NAMES = ("images",)
    OPTIONAL = _OPTIONAL
    LISTS_LORA_HASHES = False

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": _REQUIRED, "optional": cls.OPTIONAL, "hidden": IMAGE_INPUTS}

    def run(
        self,
        images: Tensor,
        prompt: Prompt | None = None,
        unique_id: str | None = None,
        extra_pnginfo: Mapping[str, object] | None = None,
        **widgets: object,
    ) -> FullReply:
        options, pixels, now = gathered(Options, widgets), to_pixels(images), datetime.now()
        report = image_report(prompt, unique_id, extra_pnginfo)
        warnings: list[str] = []
        metadata, text = self._described(report, options, warnings)
        workflow = workflow_text(None, extra_pnginfo).get("workflow")
        if workflow and options.embed_workflow and options.file_format != "jpeg":
            text["workflow"] = workflow

        shown: list[dict[str, str]] = []
        counters: dict[tuple[Path, str], int] = {}
        for number, frame in enumerate(pixels if pixels.ndim == 4 else pixels[None]):
            picture = to_picture(frame)
            values = {**pattern_values(metadata, *picture.size), "batch_num": number}
            place = place_of(options.filename_prefix, values, now)
            counters[place] = counters[place] + 1 if place in counters else next_counter(*place)
            shown += _as_shown(options.write(*place, counters[place], options.encode(picture, text)))
            if options.save_as_recipe:
                _keep_recipe(report, picture, text, warnings)

        for warning in dict.fromkeys(warnings):
            log.warning("[lora-manager] %s", warning)
        return {"result": (images,), "ui": {"images": shown, **({"warnings": warnings[:2]} if warnings else {})}}

    def _described(
        self, report: Mapping[str, object], options: Options, warnings: list[str]
    ) -> tuple[Mapping[str, object], dict[str, str]]:
        """Nothing that goes wrong here may cost the image."""
        from comfy.cli_args import args

        style = {"add_loras_to_prompt": options.add_loras_to_prompt, "list_lora_hashes": self.LISTS_LORA_HASHES}
        try:
            reply = described({**report, **style})
        except ManagerError as error:
            warnings.append(f"The image was saved without its settings. {error}")
            return {}, {}
        parameters = reply["parameters"] if options.save_with_metadata and not args.disable_metadata else ""
        if options.file_format == "jpeg" and len(parameters.encode("utf-16", "replace")) > MAX_JPEG_TEXT_BYTES:
            warnings.append("The image was saved without its settings: they are too long for a JPEG.")
            parameters = ""
        return reply["metadata"], {"parameters": parameters} if parameters else {}


def _keep_recipe(
    report: Mapping[str, object], picture: Image.Image, text: Mapping[str, str], warnings: list[str]
) -> None:
    if max(picture.size) > RECIPE_SIDE:
        picture = ImageOps.contain(picture, (RECIPE_SIDE, RECIPE_SIDE))
    image = base64.b64encode(encode_image(picture, "png", text, compress_level=1)).decode()
    try:
        manager().post("comfy/images/recipe", {**report, "image_base64": image})
    except ManagerError as error:
        warnings.append(f"No recipe was made of the image. {error}")


class RemoteSaveImage(SaveImage):
    OPTIONAL = {
        name: _OPTIONAL[name] for name in ("lossless_webp", "quality", "embed_workflow", "add_counter_to_filename")
    }
    LISTS_LORA_HASHES = True
