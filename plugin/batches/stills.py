"""Decodes chosen frames of a picture file, and chosen layers of a PSD."""

from collections.abc import Generator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageChops

from ..common.errors import require

if TYPE_CHECKING:
    from psd_tools.api.layers import Layer


def _with_alpha(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):
        # Pillow would clip 16-bit grey instead of scaling it.
        picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    return picture.convert("RGBA")


def picture_frames(path: Path, indexes: Sequence[int]) -> Generator[tuple[int, Image.Image], None, None]:
    with Image.open(path) as picture:
        # An APNG may begin with a picture for programs that cannot play it.
        first = 1 if picture.info.get("default_image") else 0
        for index in indexes:
            picture.seek(first + index)
            yield index, _with_alpha(picture)


def _layer_alone(layer: "Layer", size: tuple[int, int]) -> Image.Image:
    """Its pixels on the whole canvas, through its layer mask and opacity."""
    canvas = Image.new("RGBA", size)
    if (pixels := layer.topil()) is not None:
        canvas.paste(_with_alpha(pixels), layer.offset)
    alpha = canvas.getchannel("A")
    if (mask := layer.mask) is not None and not mask.disabled:
        shown = Image.new("L", size, mask.background_color)
        if (drawn := mask.topil()) is not None:
            shown.paste(drawn, (mask.left, mask.top))
        alpha = ImageChops.multiply(alpha, shown)
    canvas.putalpha(ImageChops.multiply(alpha, Image.new("L", size, layer.opacity)))
    return canvas


def psd_frames(path: Path, indexes: Sequence[int]) -> Generator[tuple[int, Image.Image], None, None]:
    document = require("psd_tools", "psd-tools", "Reading a PSD").PSDImage.open(path)
    layers = [layer for layer in document.descendants() if not layer.is_group()]
    for index in indexes:
        yield index, _layer_alone(layers[index], document.size) if layers else _with_alpha(document.topil())
