"""Hands out the stored frames of a job. Each is decoded once, and kept only until its last use."""

from collections import Counter, defaultdict
from collections.abc import Generator, Mapping
from pathlib import Path

from PIL import Image

from ..common.errors import UserError
from .job import FrameRef, Job, frames_read
from .stills import picture_frames, psd_frames
from .video import video_frames

READERS = {"picture": picture_frames, "video": video_frames, "psd": psd_frames}
#: By EXIF's orientation.
TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


class Frames:
    def __init__(self, job: Job, files: Mapping[str, Path]) -> None:
        self._files = files
        self._uses: defaultdict[str, Counter[int]] = defaultdict(Counter)
        self._readers: dict[str, Generator[tuple[int, Image.Image], None, None]] = {}
        self._kept: dict[tuple[str, int], Image.Image] = {}
        for ref in frames_read(job):
            self._uses[ref["path"]][ref["index"]] += 1

    def take(self, ref: FrameRef) -> Image.Image:
        path, index = key = ref["path"], ref["index"]
        while key not in self._kept:
            self._decode_next(ref)
        uses = self._uses[path]
        uses[index] -= 1
        if uses[index]:
            return self._kept[key]
        del uses[index]
        if not uses:
            self._readers.pop(path).close()
        return self._kept.pop(key)

    def _decode_next(self, ref: FrameRef) -> None:
        path, file = ref["path"], self._files[ref["path"]]
        if path not in self._readers:
            self._readers[path] = READERS[ref["reader"]](file, sorted(self._uses[path]))
        try:
            index, frame = next(self._readers[path])
        except (UserError, MemoryError):
            raise
        # Three libraries, each with errors of its own for a damaged file.
        except Exception as error:
            cause = getattr(error, "strerror", None) or str(error).rstrip(".") or "the frame is missing"
            raise UserError(
                f"Frame {ref['index']} of {file} cannot be decoded: {cause}. Save or copy the file again."
            ) from error
        turn = TURNS.get(ref["orientation"])
        self._kept[path, index] = frame if turn is None else frame.transpose(turn)

    def close(self) -> None:
        """On Windows an open file cannot be replaced."""
        for reader in self._readers.values():
            reader.close()
