"""Encodes frames with PyAV, which comes with ComfyUI and carries its own FFmpeg."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypedDict, cast

import numpy as np

from ...common.errors import UserError
from ...common.images import Pixels, Tensor, to_picture, to_pixels
from ..node import Package

if TYPE_CHECKING:
    import av

log = logging.getLogger(__name__)

VIDEO = Package("av", "av", "Saving video in Fast Absolute Saver")
PRORES_PROFILES = ("lt", "standard", "hq", "4444", "4444xq")

_BT709, _LIMITED_RANGE = 1, 1


class Audio(TypedDict):
    waveform: Tensor
    sample_rate: int


class VideoFormat(NamedTuple):
    extension: str
    codec: str
    audio_codec: str | None
    #: The format that does the same on the CPU, where the graphics card cannot.
    fallback: str | None = None


VIDEO_FORMATS = {
    "mp4": VideoFormat("mp4", "libx264", "aac"),
    "webm": VideoFormat("webm", "libvpx-vp9", "libopus"),
    "h265-mp4": VideoFormat("mp4", "libx265", "aac"),
    "av1-mp4": VideoFormat("mp4", "libsvtav1", "aac"),
    "gif": VideoFormat("gif", "gif", None),
    "ffv1-mkv": VideoFormat("mkv", "ffv1", "flac"),
    "prores-mov": VideoFormat("mov", "prores_ks", "pcm_s16le"),
    "nvenc_h264-mp4": VideoFormat("mp4", "h264_nvenc", "aac", "mp4"),
    "nvenc_hevc-mp4": VideoFormat("mp4", "hevc_nvenc", "aac", "h265-mp4"),
    "nvenc_av1-mp4": VideoFormat("mp4", "av1_nvenc", "aac", "av1-mp4"),
    "nvenc_av1-webm": VideoFormat("webm", "av1_nvenc", "libopus", "webm"),
}


@dataclass(frozen=True)
class Encoding:
    fps: int
    crf: int
    pixel_format: str
    megabits: int
    prores_profile: str
    gif_dither: str

    def options(self, codec: str) -> dict[str, str]:
        if codec.endswith("_nvenc"):
            return {"b": f"{self.megabits}M"}
        return {
            "libx264": {"crf": str(self.crf)},
            "libx265": {"crf": str(self.crf), "x265-params": "log-level=error"},
            "libsvtav1": {"crf": str(max(self.crf, 1))},
            "libvpx-vp9": {"crf": str(self.crf), "b": "0"},
            "ffv1": {"level": "3", "g": "1", "slicecrc": "1"},
            "prores_ks": {"profile": self.prores_profile},
        }.get(codec, {})

    def pixels(self, codec: str, supported: Iterable[str]) -> str:
        if codec == "gif":
            return "pal8"
        if codec == "prores_ks":
            return "yuv444p10le" if self.prores_profile.startswith("4444") else "yuv422p10le"
        alike = {"rgb24": ("bgr0", "gbrp", "yuv444p"), "bgra": ("gbrp", "yuv444p"), "yuv420p10le": ("p010le",)}
        return next(
            (name for name in (self.pixel_format, *alike.get(self.pixel_format, ())) if name in supported), "yuv420p"
        )


def write_video(
    path: Path, frames: Pixels, format_name: str, encoding: Encoding, tags: Mapping[str, str], audio: Audio | None
) -> None:
    library = VIDEO.load()
    chosen = VIDEO_FORMATS[format_name]
    try:
        _write(path, frames, chosen, encoding, tags, audio)
    except (library.FFmpegError, ValueError) as error:
        if chosen.fallback is None:
            raise UserError(f"The video cannot be saved as {format_name}: {error}") from error
        log.warning("[lora-manager] %s is not available (%s). Encoding on the CPU instead.", chosen.codec, error)
        write_video(path, frames, chosen.fallback, encoding, tags, audio)


def _write(
    path: Path, frames: Pixels, chosen: VideoFormat, encoding: Encoding, tags: Mapping[str, str], audio: Audio | None
) -> None:
    import av

    muxer = "matroska" if chosen.extension == "mkv" else chosen.extension
    # Without the second flag, MP4 drops the tags that it does not know, such as the workflow.
    flags = {"movflags": "faststart+use_metadata_tags"} if muxer in ("mp4", "mov") else {}
    with av.open(str(path), "w", muxer, options=flags) as container:
        container.metadata.update(tags)
        stream = cast(
            "av.VideoStream", container.add_stream(chosen.codec, encoding.fps, encoding.options(chosen.codec))
        )
        codec = stream.codec_context
        codec.pix_fmt = encoding.pixels(chosen.codec, [known.name for known in codec.codec.video_formats or ()])
        is_yuv = codec.pix_fmt.startswith(("yuv", "p010"))
        # Colour at half resolution needs even sides.
        step = 2 if is_yuv and "444" not in codec.pix_fmt else 1
        codec.height, codec.width = (side + -side % step for side in frames.shape[1:3])
        if is_yuv:
            codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
            codec.color_range = _LIMITED_RANGE
        if chosen.codec in ("libx265", "hevc_nvenc"):
            # Apple's players open HEVC only under this tag.
            codec.codec_tag = "hvc1"
        sound = list(_audio_packets(container, chosen.audio_codec, audio, len(frames) / encoding.fps))

        pictures = _video_frames(frames, codec.width, codec.height, encoding.fps)
        for picture in _with_palette(pictures, encoding.gif_dither) if muxer == "gif" else pictures:
            if is_yuv:
                picture = picture.reformat(format=codec.pix_fmt, dst_colorspace=_BT709, dst_color_range=_LIMITED_RANGE)
            container.mux(stream.encode(picture))
            while sound and (sound[0].pts or 0) * (sound[0].time_base or 0) <= picture.time:
                container.mux(sound.pop(0))
        container.mux([*stream.encode(None), *sound])


def _video_frames(frames: Pixels, width: int, height: int, fps: int) -> Iterator["av.VideoFrame"]:
    import av

    for number, frame in enumerate(frames):
        pixels = np.asarray(to_picture(frame).convert("RGBA"))
        padded = np.pad(pixels, ((0, height - pixels.shape[0]), (0, width - pixels.shape[1]), (0, 0)), "edge")
        picture = av.VideoFrame.from_ndarray(padded, "rgba")
        picture.pts, picture.time_base = number, Fraction(1, fps)
        yield picture


def _with_palette(pictures: Iterable["av.VideoFrame"], dither: str) -> Iterator["av.VideoFrame"]:
    """The frames in the 256 colours that suit the whole clip best."""
    import av.filter

    first, *others = pictures
    graph = av.filter.Graph()
    source = graph.add_buffer(width=first.width, height=first.height, format=first.format, time_base=first.time_base)
    split, choose, apply = graph.add("split"), graph.add("palettegen"), graph.add("paletteuse", dither=dither)
    source.link_to(split)
    split.link_to(apply, 0, 0)
    split.link_to(choose, 1, 0)
    choose.link_to(apply, 0, 1)
    apply.link_to(graph.add("buffersink"))
    graph.configure()
    for picture in (first, *others, None):
        graph.push(picture)
    for _ in range(len(others) + 1):
        yield cast("av.VideoFrame", graph.pull())


def _audio_packets(
    container: "av.container.OutputContainer", codec: str | None, audio: Audio | None, seconds: float
) -> Iterator["av.Packet[av.AudioStream]"]:
    """The first clip of the batch, cut where the video ends."""
    import av

    if codec is None or audio is None:
        return
    rate = audio["sample_rate"]
    samples = to_pixels(audio["waveform"])[0, :, : round(seconds * rate)]
    if not samples.size:
        return
    layout = {1: "mono", 2: "stereo", 6: "5.1"}.get(len(samples), f"{len(samples)}c")
    rates = av.Codec(codec, "w").audio_rates
    stream = cast("av.AudioStream", container.add_stream(codec, rate if not rates or rate in rates else 48000))
    stream.codec_context.layout = layout
    frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples.clip(-1, 1)), "fltp", layout)
    frame.sample_rate, frame.pts, frame.time_base = rate, 0, Fraction(1, rate)
    yield from stream.encode(frame)
    yield from stream.encode(None)
