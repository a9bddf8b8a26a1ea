"""Between ComfyUI's tensors, Pillow's images and files with metadata."""

import io
import json
from collections.abc import Mapping
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, PngImagePlugin

from .errors import UserError

Pixels = NDArray[np.float32]
"""Values from 0 to 1. An IMAGE is batch, height, width, channels; a MASK has no channels."""

ImageFormat = Literal["png", "jpeg", "webp"]


class Tensor(Protocol):
    """The part of `torch.Tensor` that the plugin uses."""

    def detach(self) -> "Tensor": ...
    def cpu(self) -> "Tensor": ...
    def float(self) -> "Tensor": ...
    def numpy(self) -> Pixels: ...


def to_pixels(tensor: Tensor | Pixels) -> Pixels:
    """Shares the tensor's memory where it can, so treat the result as read-only."""
    return tensor if isinstance(tensor, np.ndarray) else tensor.detach().cpu().float().numpy()


def to_tensor(pixels: Pixels) -> Tensor:
    import torch

    tensor: Tensor = torch.from_numpy(pixels)
    return tensor


def to_bytes(pixels: Pixels) -> NDArray[np.uint8]:
    return np.rint(np.clip(pixels, 0, 1) * 255).astype(np.uint8)


def to_picture(frame: Pixels) -> Image.Image:
    """One image of a batch, or one mask."""
    return Image.fromarray(to_bytes(frame[..., 0] if frame.shape[2:] == (1,) else frame))


def from_picture(picture: Image.Image) -> Pixels:
    return np.asarray(picture, dtype=np.float32) / np.float32(255)


def workflow_text(prompt: object, extra_pnginfo: Mapping[str, object] | None) -> dict[str, str]:
    """What core Save Image embeds, from the hidden inputs of those names. Empty under `--disable-metadata`."""
    from comfy.cli_args import args

    entries = {} if args.disable_metadata else {"prompt": prompt, **(extra_pnginfo or {})}
    return {key: json.dumps(value) for key, value in entries.items() if value is not None}


def encode_image(
    picture: Image.Image, image_format: ImageFormat, text: Mapping[str, str] | None = None, **options: object
) -> bytes:
    """`text` becomes PNG chunks, or EXIF where other tools look for it. `options` are Pillow's, such as `quality`."""
    if image_format == "png":
        chunks = PngImagePlugin.PngInfo()
        for key, value in (text or {}).items():
            chunks.add_text(key, value)
        options = {"compress_level": 4, "pnginfo": chunks, **options}
    elif text:
        options = {"exif": _exif(text), **options}
    if image_format == "jpeg" and picture.mode not in ("RGB", "L"):
        picture = picture.convert("RGB")
    encoded = io.BytesIO()
    try:
        picture.save(encoded, image_format, **options)
    except (OSError, ValueError) as error:
        raise UserError(f"The image cannot be saved as {image_format.upper()}: {error}.") from error
    return encoded.getvalue()


def _exif(text: Mapping[str, str]) -> bytes:
    """`parameters` goes where A1111 puts it. The rest are `key:value` tags, which ComfyUI reads from a WebP."""
    exif = Image.Exif()
    spare = [ExifTags.Base.Make, ExifTags.Base.Model, ExifTags.Base.DocumentName, ExifTags.Base.PageName]
    for key, value in text.items():
        if key == "parameters":
            exif[ExifTags.IFD.Exif] = {ExifTags.Base.UserComment: b"UNICODE\0" + value.encode("utf-16-be", "replace")}
        elif key == "workflow":
            exif[ExifTags.Base.ImageDescription] = f"Workflow:{value}".encode()
        elif spare:
            exif[spare.pop(0)] = f"{key}:{value}".encode()
    return exif.tobytes()
