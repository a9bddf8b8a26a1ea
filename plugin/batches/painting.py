"""Paints the control video and control mask of a job."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from PIL import Image

from ..common.errors import UserError
from ..common.images import Pixels, from_picture
from .frames import Frames
from .job import Area, Job, Painting

Box = tuple["slice[int, int, None]", "slice[int, int, None]"]


@dataclass(frozen=True)
class Gap:
    """The part of a control frame that waits for a preprocessor. It is black until then."""

    frame: int
    box: Box
    #: Which of the frames that the preprocessor was given.
    source: int
    #: How much of the preprocessor's output shows in each pixel.
    weight: Pixels


@dataclass
class Canvas:
    video: Pixels
    mask: Pixels
    preset: int
    reference: Pixels | None = None
    #: Each source frame that the preprocessor must see, once. Empty without a preset.
    preset_frames: Pixels = field(default_factory=lambda: np.empty(0, np.float32))
    gaps: list[Gap] = field(default_factory=list)

    def composite(self, processed: Pixels) -> Pixels:
        """The control video with the preprocessor's frames, which may have any size, in its gaps."""
        if len(processed) != len(self.preset_frames):
            raise UserError(
                f"Preset {self.preset} gave {len(processed)} frames for {len(self.preset_frames)}. "
                "Connect the preprocessor to preset_frames of the Video Batch node."
            )
        video = self.video.copy()
        for gap in self.gaps:
            video[gap.frame][gap.box] += gap.weight * _scaled(processed[gap.source][..., :3], gap.weight.shape[:2])
        return np.clip(video, 0, 1, out=video)


def _scaled(frame: Pixels, shape: tuple[int, ...]) -> Pixels:
    if frame.shape[:2] == shape:
        return frame
    channels = (Image.fromarray(np.ascontiguousarray(channel)) for channel in np.moveaxis(frame, -1, 0))
    size = shape[1], shape[0]
    return np.stack([np.asarray(channel.resize(size, Image.Resampling.BILINEAR)) for channel in channels], axis=-1)


def _flattened(picture: Image.Image, flat: int) -> Pixels:
    backdrop = Image.new("RGBA", picture.size, (flat, flat, flat, 255))
    return from_picture(Image.alpha_composite(backdrop, picture.convert("RGBA")).convert("RGB"))


def _fitted(picture: Image.Image, size: tuple[int, int]) -> Image.Image:
    return picture if picture.size == size else picture.resize(size, Image.Resampling.LANCZOS)


def _coverage(area: Area, picture: Image.Image) -> Pixels:
    opacity = from_picture(picture.getchannel("A")) if picture.mode == "RGBA" else np.ones(picture.size[::-1], "f")
    coverage = 1 - opacity if area["channel"] == "transparency" else from_picture(picture.convert("L")) * opacity
    return coverage[..., None]


def _has_gap(painting: Painting) -> bool:
    return any(coat["fill"] == "preset" for coat in painting["coats"])


def _key(painting: Painting) -> tuple[str, int]:
    return painting["picture"]["path"], painting["picture"]["index"]


class _Painter:
    def __init__(self, job: Job, frames: Frames) -> None:
        self._job, self._frames = job, frames
        self._flat = np.float32(job["flat"] / 255)
        shape = len(job["frames"]), job["height"], job["width"]
        self.canvas = Canvas(np.full((*shape, 3), self._flat), np.ones(shape, np.float32), job["preset"])
        keys = dict.fromkeys(_key(painting) for painting in job["frames"] if painting and _has_gap(painting))
        self._preset_places = {key: place for place, key in enumerate(keys)}
        if job["reference"]:
            self.canvas.reference = _flattened(frames.take(job["reference"]), job["flat"])[None]

    def paint(self, frame: int, painting: Painting) -> None:
        top, right, bottom, left = painting["borders"]
        width, height = size = self._job["width"] - left - right, self._job["height"] - top - bottom
        box = slice(top, top + height), slice(left, left + width)
        picture = _fitted(self._frames.take(painting["picture"]), size)
        colours = from_picture(picture.convert("RGB"))
        video, mask = self.canvas.video[frame][box], self.canvas.mask[frame][box][..., None]
        video[:], mask[:] = colours, 0
        weight = np.zeros_like(mask)
        fills: dict[str, Pixels | np.float32] = {"flat": self._flat, "picture": colours, "preset": np.float32(0)}
        for coat in painting["coats"]:
            area = coat["area"]
            cover = _coverage(area, _fitted(self._frames.take(area["frame"]), size)) if area else np.ones_like(mask)
            if not cover.any():
                continue
            video *= 1 - cover
            video += cover * fills[coat["fill"]]
            weight += cover * ((coat["fill"] == "preset") - weight)
            np.maximum(mask, cover, out=mask)
        if _has_gap(painting):
            if not self.canvas.gaps:
                self.canvas.preset_frames = np.empty((len(self._preset_places), height, width, 3), np.float32)
            source = self._preset_places[_key(painting)]
            self.canvas.preset_frames[source] = _flattened(picture, self._job["flat"])
            self.canvas.gaps.append(Gap(frame, box, source, weight))


def paint(job: Job, files: Mapping[str, Path], on_frame: Callable[[], object] = lambda: None) -> Canvas:
    with closing(Frames(job, files)) as frames:
        painter = _Painter(job, frames)
        for frame, painting in enumerate(job["frames"]):
            if painting:
                painter.paint(frame, painting)
            on_frame()
        return painter.canvas
