"""Files of any kind, by name, folder or pattern."""

import base64
import glob
import json
import re
from itertools import islice, takewhile
from pathlib import Path

import numpy as np

from ...common.errors import UserError, excerpt
from ...common.images import Tensor, to_tensor
from ...common.paths import Folders, fingerprint
from ...common.sockets import text
from ...common.text import decode_text, encoding_of, read_bytes
from ..changes import ReadingNode
from ..node import Each
from ..pictures import PLACEHOLDER_SIDE, decode_picture, open_picture
from .file_metadata import file_metadata

MAX_FILES = 1024

_WILDCARD = re.compile(r"[*?[]")
_NOT_IN_TEXT = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE_BYTES = 8192


def find_files(typed: str) -> list[Path]:
    """A name that exists is taken as it is, so that `cat [v2].png` is not read as a pattern."""
    folders = Folders.of_comfyui()
    home, name = folders.split(typed)
    parts = name.split("/")
    fixed = list(takewhile(lambda part: not _WILDCARD.search(part), parts))
    pattern = parts[len(fixed) :]
    if ".." in pattern:
        raise UserError(f"{excerpt(typed)} has .. after a wildcard. Name the folder first.")
    exact = folders.resolve(typed)
    if exact.is_file():
        return [exact]
    if exact.is_dir():
        root, names = exact, (path.name for path in exact.iterdir())
    else:
        root = folders.confine((home / "/".join(fixed)).expanduser())
        names = (match for match in glob.iglob("/".join(pattern), root_dir=root, recursive=True))
    files = list(islice((name for name in names if (root / name).is_file()), MAX_FILES + 1))
    if len(files) > MAX_FILES:
        raise UserError(f"{excerpt(typed)} matches more than the limit of {MAX_FILES:,} files. Narrow the pattern.")
    return [folders.confine(root / name) for name in sorted(files)]


def _found_files(typed: str) -> list[Path]:
    try:
        files = find_files(typed)
    except OSError as error:
        raise UserError(f"{excerpt(typed)} cannot be listed: {error.strerror}.") from error
    if not files:
        home, name = Folders.of_comfyui().split(typed)
        raise UserError(f"No files found in '{typed}'. It was looked for as {home / name}.")
    return files


def _load(path: Path) -> tuple[str, Tensor, Tensor, str]:
    data = read_bytes(path)
    sample = data[:_SAMPLE_BYTES].decode(encoding_of(data), "replace")
    is_text = not _NOT_IN_TEXT.search(sample) and not data.startswith(b"%PDF")
    picture = None if is_text else open_picture(data, path.name)
    if picture is None:
        side = PLACEHOLDER_SIDE
        colours, mask = np.zeros((1, side, side, 3), np.float32), np.zeros((side, side), np.float32)
    else:
        colours, mask = decode_picture(picture, path.name)
    content = decode_text(data, path.name) if is_text else base64.b64encode(data).decode()
    metadata = json.dumps(file_metadata(path, len(data), picture), indent=4, default=str)
    return content, to_tensor(colours), to_tensor(mask), metadata


class LoadAnyFile(ReadingNode):
    """Loads files as text, or as base64 if they are not text, together with their image and metadata."""

    ID = "LoadAnyFile"
    TITLE = "Load Any File"
    CATEGORY = "Utility"
    REQUIRED = {
        "annotated_filepath": text(
            "A file, a folder or a pattern such as cats/**/*.png, in the input folder. End it with [output] or [temp] "
            "for those folders."
        )
    }
    OUTPUTS = {"content": Each("STRING"), "image": Each("IMAGE"), "mask": Each("MASK"), "metadata": Each("STRING")}

    @classmethod
    def VALIDATE_INPUTS(cls, annotated_filepath: str | None = None) -> bool | str:
        try:
            return not annotated_filepath or bool(_found_files(annotated_filepath))
        except UserError as error:
            return str(error)

    def run(self, annotated_filepath: str, unique_id: str | None = None) -> tuple[list[object], ...]:
        if not annotated_filepath.strip():
            return [], [], [], []
        self.watch(unique_id, annotated_filepath, lambda: fingerprint(find_files(annotated_filepath)))
        # One of several wired patterns may match nothing: `*.png`, `*.jpg`.
        is_pattern = _WILDCARD.search(Folders.of_comfyui().split(annotated_filepath)[1])
        loaded = [_load(path) for path in (find_files if is_pattern else _found_files)(annotated_filepath)]
        return tuple([file[output] for file in loaded] for output in range(len(self.OUTPUTS)))
