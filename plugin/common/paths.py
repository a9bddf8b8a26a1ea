"""Where nodes may read and write.

A workflow from a stranger can name any path, so each one passes through `Folders.resolve`. The list of further
folders is a file outside every user's own folder, which none of ComfyUI's routes can write.
"""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Literal

from .errors import UserError, excerpt
from .text import read_text

ALLOWED_FOLDERS_VARIABLE = "LORA_MANAGER_ALLOWED_FOLDERS"
ALLOWED_FOLDERS_FILE = Path("lora-manager", "allowed_folders.txt")

Home = Literal["input", "output", "temp"]

_ANNOTATED = re.compile(r"(.*)\[(input|output|temp)\]", re.DOTALL)
_UNSAFE_IN_NAME = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def typed_path(text: str) -> str:
    """A path as typed or pasted: Explorer's "Copy as path" adds quotes, and workflows travel between systems."""
    return text.strip().strip('"').replace("\\", "/")


def safe_name(name: str) -> str:
    """One file name that every system accepts."""
    name = _UNSAFE_IN_NAME.sub("_", name).rstrip(". ")
    return f"_{name}" if not name or _DEVICE_NAME.match(name) else name


def fingerprint(paths: Iterable[Path]) -> str:
    """A value for `IS_CHANGED` that differs once one of the files is edited, replaced, added or removed."""

    def state(path: Path) -> object:
        try:
            stat = path.stat()
        except OSError:
            return str(path)
        return str(path), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns

    return repr([state(path) for path in paths])


@dataclass(frozen=True)
class Folders:
    input: Path
    output: Path
    temp: Path
    user: Path

    @classmethod
    def of_comfyui(cls) -> "Folders":
        """Call it for each run: a folder that the user has just listed then needs no restart."""
        import folder_paths

        return cls(
            input=Path(folder_paths.get_input_directory()),
            output=Path(folder_paths.get_output_directory()),
            temp=Path(folder_paths.get_temp_directory()),
            user=Path(folder_paths.get_user_directory()),
        )

    @property
    def setting(self) -> Path:
        return self.user / ALLOWED_FOLDERS_FILE

    def split(self, text: str, home: Home = "input") -> tuple[Path, str]:
        """The folder that a relative path starts from, and the path without its ` [output]` or like suffix."""
        homes = {"input": self.input, "output": self.output, "temp": self.temp}
        annotated = _ANNOTATED.fullmatch(text.strip())
        name, chosen = annotated.groups() if annotated else (text, home)
        return homes[chosen], typed_path(name)

    def resolve(self, text: str, home: Home = "input") -> Path:
        """The real path for what a user typed, if it is allowed. It need not exist."""
        folder, name = self.split(text, home)
        if "\0" in name:
            raise UserError(f"{excerpt(name)} is not a path.")
        if os.name != "nt" and re.fullmatch(r"[A-Za-z]:", PureWindowsPath(name).drive):
            raise UserError(f"{text} is a Windows path, and ComfyUI is not running on Windows. {self._advice()}")
        return self.confine(folder / os.path.expanduser(name))

    def confine(self, path: Path) -> Path:
        # The spelling is checked before the disk is asked: on Windows, merely resolving //host/share signs in there.
        written = Path(os.path.abspath(path))
        if self._allows(written):
            real = Path(os.path.realpath(written))
            if self._allows(real):
                return real
            raise UserError(f"{written} is a link to {real}, which is outside the allowed folders. {self._advice()}")
        raise UserError(f"{written} is outside the allowed folders. {self._advice()}")

    def _advice(self) -> str:
        return (
            "Nodes may use ComfyUI's input, output and temp folders, and those listed, one a line, "
            f"in {self.setting} or in the variable {ALLOWED_FOLDERS_VARIABLE}."
        )

    def _allows(self, path: Path) -> bool:
        return any(path.is_relative_to(root) for root in self._roots)

    @cached_property
    def _roots(self) -> set[Path]:
        lines = read_text(self.setting).split("\n") if self.setting.is_file() else []
        lines += os.environ.get(ALLOWED_FOLDERS_VARIABLE, "").split(os.pathsep)
        listed = (Path(os.path.expanduser(typed_path(line))) for line in lines)
        roots = [self.input, self.output, self.temp, *(folder for folder in listed if folder.is_absolute())]
        return {Path(form(root)) for root in roots for form in (os.path.abspath, os.path.realpath)}
