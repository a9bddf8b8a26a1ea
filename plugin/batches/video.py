"""Decodes chosen frames of a video, each from the keyframe before it."""

from bisect import bisect_right
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from PIL import Image

from ..common.errors import require

if TYPE_CHECKING:
    import av

#: No codec stores a frame further than this from its place in the order of showing.
REORDER_MARGIN = 64


@dataclass(frozen=True)
class _Stored:
    time: int
    is_key: bool


def _open(path: Path) -> "av.container.InputContainer":
    require("av", "av", "Reading a video")
    import av

    # The planner counts all stored frames, those that an edit list trims off too.
    return av.open(str(path), options={"ignore_editlist": "1"})


def _packets(container: "av.container.InputContainer") -> Iterator["av.Packet[av.VideoStream]"]:
    return (packet for packet in container.demux(container.streams.video[0]) if packet.size)


def _time_of(packet: "av.Packet[av.VideoStream]") -> int:
    if packet.pts is None:
        raise ValueError("the file does not say when each frame is shown")
    return packet.pts


def _survey(path: Path, count: int) -> list[_Stored]:
    """The first frames in the order of the file, without decoding."""
    with _open(path) as container:
        has_times = container.format.name != "avi"
        return [
            _Stored(_time_of(packet) if has_times else place, packet.is_keyframe)
            for place, packet in enumerate(islice(_packets(container), count))
        ]


def _stretches(stored: list[_Stored], places: list[int]) -> list[range]:
    """The runs of packets that must be decoded to get those at `places`."""
    keys = [0, *(place for place, frame in enumerate(stored) if frame.is_key)]
    runs: list[range] = []
    for place in sorted(places):
        key = bisect_right(keys, place) - 1
        # A frame that is stored after a keyframe but shown before it needs the keyframe before that.
        start = keys[key - 1 if key and stored[keys[key]].time > stored[place].time else key]
        while runs and start <= runs[-1].stop:
            start = min(start, runs.pop().start)
        runs.append(range(start, place + 1))
    return runs


def video_frames(path: Path, indexes: Sequence[int]) -> Generator[tuple[int, Image.Image], None, None]:
    stored = _survey(path, indexes[-1] + 1 + REORDER_MARGIN)
    shown = sorted(range(len(stored)), key=lambda place: stored[place].time)
    index_at = {place: index for index, place in enumerate(shown)}
    wanted = set(indexes)
    with _open(path) as container:
        decoder = container.streams.video[0].codec_context
        decoder.thread_type = "AUTO"
        # AVI does not say when a frame is shown, so one that reorders its frames is decoded from its start.
        is_counted = container.format.name == "avi" and decoder.has_b_frames
        places = [shown[index] for index in indexes if index < len(shown)]
        packets = enumerate(_packets(container))

        def decoded(run: range) -> Iterator["av.VideoFrame"]:
            for place, packet in packets:
                if place in run:
                    packet.pts, packet.dts = index_at[place], None
                    yield from decoder.decode(packet)
                if place == run[-1]:
                    break
            yield from decoder.decode(None)
            decoder.flush_buffers()

        for run in [range(len(stored))] if is_counted else _stretches(stored, places):
            for count, frame in enumerate(decoded(run)):
                if (index := count if is_counted else frame.pts) in wanted:
                    yield index, Image.fromarray(frame.to_ndarray(format="rgb24"))
