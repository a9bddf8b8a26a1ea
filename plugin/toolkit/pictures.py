"""Image files as the IMAGE and MASK that core Load Image would give."""

import io

import numpy as np
from PIL import Image, ImageOps, ImageSequence

from ..common.errors import UserError
from ..common.images import Pixels, from_picture

MAX_PIXELS = 1_000_000_000
PLACEHOLDER_SIDE = 64


def check_pixels(count: int, what: str) -> None:
    if count > MAX_PIXELS:
        raise UserError(f"{what} would have {count // 10**6:,} megapixels, and the limit is {MAX_PIXELS // 10**6:,}.")


def open_picture(data: bytes, name: str) -> Image.Image | None:
    """None for what is not an image. Only the header is read."""
    # Pillow draws EPS by running it in Ghostscript.
    if data.startswith((b"%!PS", b"\xc5\xd0\xd3\xc6")):
        return None
    try:
        return Image.open(io.BytesIO(data))
    except Image.DecompressionBombError as error:
        raise UserError(f"{name} is too large. {error}") from None
    except (OSError, ValueError):
        return None


def decode_picture(picture: Image.Image, name: str) -> tuple[Pixels, Pixels]:
    """Every frame that has the size of the first, turned upright, and their masks: 1 where it is transparent."""
    colours: list[Pixels] = []
    masks: list[Pixels | None] = []
    try:
        # The further frames of a camera's MPO are thumbnails and depth maps.
        count = 1 if picture.format == "MPO" else getattr(picture, "n_frames", 1)
        check_pixels(picture.width * picture.height * count, name)
        for _, stored in zip(range(count), ImageSequence.Iterator(picture), strict=False):
            frame = ImageOps.exif_transpose(stored)
            if not colours or colours[0].shape[:2] == (frame.height, frame.width):
                colours.append(_colours(frame))
                is_cut_out = "A" in frame.getbands() or (frame.mode == "P" and "transparency" in frame.info)
                masks.append(1 - from_picture(frame.convert("RGBA").getchannel("A")) if is_cut_out else None)
    except (OSError, SyntaxError, EOFError) as error:
        raise UserError(f"{name} is a damaged image: {error}.") from error
    size = next((mask.shape for mask in masks if mask is not None), (PLACEHOLDER_SIDE, PLACEHOLDER_SIDE))
    return np.stack(colours), np.stack([np.zeros(size, np.float32) if mask is None else mask for mask in masks])


def _colours(frame: Image.Image) -> Pixels:
    if frame.mode.startswith("I"):
        # Pillow's own conversion clips 16-bit grey, such as a depth map, to white.
        return np.repeat(np.asarray(frame, np.float32)[..., None] / np.float32(65535), 3, axis=2)
    return from_picture(frame.convert("RGB"))
