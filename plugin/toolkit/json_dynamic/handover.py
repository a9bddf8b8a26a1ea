"""Handing an image from one run, or one workflow, to the next."""

import uuid
from collections.abc import Mapping
from pathlib import Path

from PIL import Image

from ...common.comfyui import FullReply
from ...common.errors import UserError
from ...common.images import Tensor, encode_image, to_picture, to_pixels, to_tensor, workflow_text
from ...common.paths import Folders, fingerprint, safe_name, typed_path
from ...common.sockets import InputTypes, text, toggle, wire
from ...common.text import read_bytes
from ...common.writing import replace_file
from ..changes import ReadingNode
from ..node import WORKFLOW, Node
from ..pictures import decode_picture, open_picture
from .channels import read_channels

_ACTIVE = toggle("When off, the nodes after this one are skipped.", True)


def _load(path: Path) -> tuple[Tensor, Tensor]:
    picture = open_picture(read_bytes(path), path.name)
    if picture is None:
        raise UserError(f"{path.name} is not an image.")
    colours, mask = decode_picture(picture, path.name)
    return to_tensor(colours), to_tensor(mask)


def _skipped(outputs: int) -> tuple[object, ...]:
    from comfy_execution.graph import ExecutionBlocker

    return (ExecutionBlocker(None),) * outputs


class PreviewToLoad(Node):
    """Previews images, and keeps the first in the input folder, where Load Image and Image Receiver find it."""

    ID = "JDL_PreviewToLoad"
    TITLE = "Preview to Load Image"
    CATEGORY = "JSON Dynamic/image"
    OUTPUT_NODE = True
    REQUIRED = {
        "images": wire("The images to preview.", "IMAGE"),
        "filename": text("The name in the input folder, without .png. Each run replaces that file.", "preview"),
    }
    OPTIONAL = {"mask": wire("Saved as transparency, which Load Image turns back into a mask.", "MASK")}
    HIDDEN = WORKFLOW

    def run(
        self,
        images: Tensor,
        filename: str = "preview",
        mask: Tensor | None = None,
        prompt: object = None,
        extra_pnginfo: Mapping[str, object] | None = None,
    ) -> FullReply:
        folders, frames = Folders.of_comfyui(), to_pixels(images)
        if not len(frames):
            raise UserError("The batch has no images.")
        workflow = workflow_text(prompt, extra_pnginfo)
        previews = [f"preview_{uuid.uuid4().hex}.png" for _ in frames]
        for name, frame in zip(previews, frames, strict=True):
            replace_file(folders.temp / name, encode_image(to_picture(frame), "png", workflow, compress_level=1))

        first = to_picture(frames[0])
        if mask is not None:
            covered = to_pixels(mask)
            alpha = to_picture(1 - covered.reshape(-1, *covered.shape[-2:])[0])
            first = first.convert("RGB")
            first.putalpha(alpha.resize(first.size, Image.Resampling.LANCZOS))
        kept = safe_name(typed_path(filename).rpartition("/")[2].strip(". ") or "preview") + ".png"
        replace_file(folders.input / kept, encode_image(first, "png", workflow))
        shown = [{"filename": name, "subfolder": "", "type": "temp"} for name in previews]
        return {"ui": {"images": shown, "input_filename": [kept]}}


class LoadImage(ReadingNode):
    """Load Image with a switch that skips everything after it."""

    ID = "JDL_LoadImage"
    TITLE = "Load Image (Active Switch)"
    CATEGORY = "JSON Dynamic/image"
    OUTPUTS = {"IMAGE": "IMAGE", "MASK": "MASK"}

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        import nodes

        image = nodes.LoadImage.INPUT_TYPES()["required"]["image"]
        return {"required": {"image": image, "active": _ACTIVE}, "hidden": cls.HIDDEN}

    @classmethod
    def VALIDATE_INPUTS(cls, image: str | None = None, active: bool | None = None) -> bool | str:
        try:
            # None stands for an input that is wired, and not known yet.
            if image is None or not active or Folders.of_comfyui().resolve(image).is_file():
                return True
        except UserError as error:
            return str(error)
        return f"There is no image {image}."

    def run(self, image: str, active: bool = True, unique_id: str | None = None) -> tuple[object, ...]:
        if not active:
            return _skipped(2)
        path = Folders.of_comfyui().resolve(image)
        self.watch(unique_id, path, lambda: fingerprint([path]))
        return _load(path)


class ImageReceiver(ReadingNode):
    """Loads the image that was last sent to a channel. While there is none, the nodes after it are skipped."""

    ID = "JDL_ImageReceiver"
    TITLE = "Image Receiver (Channel)"
    CATEGORY = "JSON Dynamic/image"
    REQUIRED = {"channel": text("The channel that Preview to Load Image sent to.", "default"), "active": _ACTIVE}
    OUTPUTS = {"image": "IMAGE", "mask": "MASK", "filename": "STRING"}

    def run(self, channel: str, active: bool = True, unique_id: str | None = None) -> tuple[object, ...]:
        if not active:
            return _skipped(3)
        self.watch(unique_id, channel, lambda: read_channels().get(channel))
        name = read_channels().get(channel, "")
        path = Folders.of_comfyui().resolve(name)
        if name:
            self.watch(unique_id, path, lambda: fingerprint([path]))
        return (*_load(path), name) if path.is_file() else _skipped(3)
