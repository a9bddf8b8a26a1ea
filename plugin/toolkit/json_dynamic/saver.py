"""Saves a batch as numbered images or as one video, in any allowed folder."""

import os
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from ...common.comfyui import FullReply
from ...common.errors import UserError
from ...common.images import Pixels, Tensor, encode_image, to_picture, to_pixels, workflow_text
from ...common.paths import Folders, safe_name, typed_path
from ...common.sockets import choice, gathered, integer, text, toggle, wire
from ...common.writing import claiming, next_counter, replace_file, replacing, write_numbered
from ..node import WORKFLOW, Node
from .latents import encode_latent
from .locations import locate
from .video import PRORES_PROFILES, VIDEO, VIDEO_FORMATS, Audio, Encoding, write_video

_SCORE = re.compile(r"F:(\d{1,12})[^\n]{0,200}?Score:\s*(\d{1,18}(?:\.\d+)?)")
_PIXEL_FORMATS = ("yuv420p", "yuv422p", "yuv444p", "yuv420p10le", "rgb24", "bgra")
_DITHERS = ("sierra2_4a", "floyd_steinberg", "bayer", "sierra2", "sierra3", "burkes", "atkinson", "heckbert", "none")


class Score(NamedTuple):
    #: The frame's number in its source video, or 0 where that is not known.
    frame: int
    value: float


@dataclass(frozen=True)
class Saving:
    """The node's widgets, under their own names."""

    output_path: str
    filename_prefix: str = "frame"
    save_format: str = "png"
    use_timestamp: bool = False
    auto_increment: bool = True
    counter_digits: int = 4
    filename_with_score: bool = False
    metadata_key: str = "sharpness_score"
    save_workflow_metadata: bool = False
    save_metadata_png: bool = False
    save_latent: bool = True
    max_threads: int = 0
    webp_lossless: bool = True
    webp_quality: int = 100
    webp_method: int = 4
    video_fps: int = 24
    video_crf: int = 18
    video_pixel_format: str = _PIXEL_FORMATS[0]
    video_bitrate: int = 10
    prores_profile: str = PRORES_PROFILES[0]
    gif_dither: str = _DITHERS[0]
    workflow: Mapping[str, str] = field(default_factory=dict)

    def place(self) -> tuple[Path, str]:
        """The folder and the start of each name. The prefix may lead into a subfolder."""
        subfolder, _, prefix = typed_path(self.filename_prefix).rpartition("/")
        folder = Folders.of_comfyui().confine(locate(self.output_path, "output") / subfolder)
        return folder, safe_name(prefix) if prefix else ""

    def text(self, score: float | None, with_workflow: bool) -> dict[str, str]:
        scored = {self.metadata_key: str(score)} if score is not None and self.metadata_key else {}
        return {**(self.workflow if with_workflow else {}), **scored}

    def images(self, frames: Pixels, scores: Sequence[Score]) -> Iterator[Path]:
        folder, prefix = self.place()
        is_counted = self.auto_increment and not self.use_timestamp and not any(score.frame for score in scores)
        first = next_counter(folder, prefix) if is_counted else 0
        stem = f"{prefix}_{int(time.time())}" if self.use_timestamp else prefix

        def encode(index: int) -> bytes:
            with_workflow = self.save_workflow_metadata or (self.save_metadata_png and index == 0)
            picture, text = to_picture(frames[index]), self.text(scores[index].value if scores else None, with_workflow)
            if self.save_format == "png":
                return encode_image(picture, "png", text, compress_level=1)
            quality = {"lossless": self.webp_lossless, "quality": self.webp_quality, "method": self.webp_method}
            return encode_image(picture, "webp", text, **quality)

        def write(index: int, data: bytes) -> Path:
            suffix = f"_{int(scores[index].value)}" if scores and self.filename_with_score else ""
            number = (scores[index].frame if scores else 0) or first + index

            def path_for(number: int) -> Path:
                return folder / f"{stem}_{number:0{self.counter_digits}}{suffix}.{self.save_format}"

            if self.auto_increment or self.use_timestamp:
                return write_numbered(path_for, number, data) if is_counted else _beside(path_for(number), data)
            replace_file(path_for(number), data)
            return path_for(number)

        with ThreadPoolExecutor(self.max_threads or os.cpu_count()) as threads:
            for index, data in enumerate(threads.map(encode, range(len(frames)))):
                yield write(index, data)

    def video(self, frames: Pixels, scores: Sequence[Score], audio: Audio | None) -> Path:
        folder, prefix = self.place()
        extension = VIDEO_FORMATS[self.save_format].extension
        tags = self.text(None, self.save_workflow_metadata)
        if scores:
            tags[f"{self.metadata_key}_avg"] = f"{fmean(score.value for score in scores):.2f}"
            tags[f"{self.metadata_key}_all"] = ",".join(f"{score.value:.2f}" for score in scores)
        encoding = Encoding(
            fps=self.video_fps,
            crf=self.video_crf,
            pixel_format=self.video_pixel_format,
            megabits=self.video_bitrate,
            prores_profile=self.prores_profile,
            gif_dither=self.gif_dither,
        )
        number = int(time.time()) if self.use_timestamp else next_counter(folder, prefix)
        numbered = claiming(lambda number: folder / f"{prefix}_{number:0{self.counter_digits}}.{extension}", number)
        named = nullcontext(folder / f"{prefix}.{extension}")
        with numbered if self.use_timestamp or self.auto_increment else named as path, replacing(path) as draft:
            write_video(draft, frames, self.save_format, encoding, tags, audio)
        return path


def _beside(path: Path, data: bytes) -> Path:
    """For a number that means something, such as a source frame's: a name that is taken gets (2), (3) and so on."""
    return write_numbered(lambda copy: path.with_stem(f"{path.stem} ({copy})") if copy > 1 else path, 1, data)


def _scores(report: str | None, count: int) -> list[Score]:
    if not report:
        return []
    found = [Score(int(frame), float(value)) for frame, value in _SCORE.findall(report)]
    return (found + [Score(0, 0.0)] * count)[:count]


class FastAbsoluteSaver(Node):
    """Saves a batch as numbered images or as one video, in ComfyUI's output folder or another allowed folder."""

    ID = "FastAbsoluteSaver"
    TITLE = "Fast Absolute Saver"
    CATEGORY = "JSON Dynamic/io"
    OUTPUT_NODE = True
    NEEDS = VIDEO
    REQUIRED = {
        "images": wire("The images, or the frames of the video.", "IMAGE"),
        "output_path": text("A folder in ComfyUI's output folder, or the full path of an allowed folder.", "frames"),
        "filename_prefix": text("How each name starts.", Saving.filename_prefix),
        "save_format": choice("Images, or a kind of video.", "png", "webp", *VIDEO_FORMATS),
    }
    # Optional, because prompts that were saved with older versions of the original lack some of them.
    OPTIONAL = {
        "use_timestamp": toggle("Put the time in each name.", Saving.use_timestamp),
        "auto_increment": toggle("Count on from the folder's files. Off, a run replaces them.", Saving.auto_increment),
        "counter_digits": integer("How many digits the number has.", Saving.counter_digits, 1, 12),
        "filename_with_score": toggle("End each name with the image's score.", Saving.filename_with_score),
        "metadata_key": text("The name under which the score is stored.", Saving.metadata_key),
        "save_workflow_metadata": toggle("Store the workflow in every file.", Saving.save_workflow_metadata),
        "save_metadata_png": toggle("Store the workflow in a PNG of the first image.", Saving.save_metadata_png),
        "save_latent": toggle("Save the wired latent beside each file.", Saving.save_latent),
        "max_threads": integer("How many images are encoded at once. 0 uses every core.", Saving.max_threads, 0, 128),
        "webp_lossless": toggle("Keep every pixel exactly.", Saving.webp_lossless),
        "webp_quality": integer("Higher is better and larger.", Saving.webp_quality, 0, 100),
        "webp_method": integer("Higher is slower and smaller.", Saving.webp_method, 0, 6),
        "video_fps": integer("Frames per second.", Saving.video_fps, 1, 120),
        "video_crf": integer("Lower is better and larger.", Saving.video_crf, 0, 51),
        "video_pixel_format": choice("yuv420p plays everywhere.", *_PIXEL_FORMATS),
        "video_bitrate": integer("Megabits per second, for NVENC.", Saving.video_bitrate, 1, 999),
        "prores_profile": choice("From smallest to best.", *PRORES_PROFILES),
        "gif_dither": choice("How the colours that a GIF lacks are imitated.", *_DITHERS),
        "scores_info": text("A line such as F:12 Score: 340.5 for each image.", forceInput=True),
        "audio": wire("The video's sound.", "AUDIO"),
        "latent": wire("Saved beside each file, and passed on.", "LATENT"),
    }
    HIDDEN = WORKFLOW
    OUTPUTS = {"latent": "LATENT"}

    def run(
        self,
        images: Tensor,
        scores_info: str | None = None,
        audio: Audio | None = None,
        latent: Mapping[str, object] | None = None,
        prompt: object = None,
        extra_pnginfo: Mapping[str, object] | None = None,
        **widgets: object,
    ) -> FullReply:
        saving = gathered(Saving, {**widgets, "workflow": workflow_text(prompt, extra_pnginfo)})
        frames = to_pixels(images)
        if not len(frames):
            raise UserError("The batch has no images.")
        scores = _scores(scores_info, len(frames))
        is_video = saving.save_format in VIDEO_FORMATS
        paths = [saving.video(frames, scores, audio)] if is_video else list(saving.images(frames, scores))

        if latent is not None and saving.save_latent:
            encoded = encode_latent(latent)
            for path in paths:
                replace_file(path.with_suffix(".latent"), encoded)
        if saving.save_metadata_png and saving.save_format != "png":
            score = fmean(score.value for score in (scores if is_video else scores[:1])) if scores else None
            cover = encode_image(to_picture(frames[0]), "png", saving.text(score, with_workflow=True))
            replace_file(paths[0].with_suffix(".png"), cover)
        return {"ui": {"images": []}, "result": (latent,)}
