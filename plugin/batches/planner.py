"""Asks the manager's planner what to run next."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from ..common.paths import Folders, typed_path
from ..manager import checked, manager
from ..manager.mappings import mapped_path
from .job import Job, frames_read

RESULTS_FOLDER = "video_batches"


class Item(TypedDict):
    stem: str
    mode: str | None
    fps: float
    positive: str
    negative: str
    finished: bool
    problems: list[str]
    warnings: list[str]


class Task(TypedDict):
    index: int
    item: Item
    job: Job | None


class _Reply(TypedDict):
    total: int
    tasks: list[Task]


@dataclass(frozen=True)
class Turn:
    total: int
    #: The items that were looked at. Only the last can have a job.
    tasks: list[Task]


def _mapped(path: str, mappings: Mapping[str, str]) -> str:
    mapped = mapped_path(path, mappings)
    return typed_path(mapped.as_posix() if mapped else path)


class Batch:
    """A folder and the node's options. Every path in them, and in a job, must lie in the allowed folders."""

    def __init__(
        self,
        folders: Folders,
        folder: str,
        output_folder: str = "",
        index_file: str = "",
        search_root: str = "",
        **defaults: object,
    ) -> None:
        home = folders.resolve(folder)
        self._folders = folders
        self._output = folders.resolve(output_folder.strip() or f"{RESULTS_FOLDER}/{home.name}", "output")
        self._defaults = defaults
        self._paths = {"folder": home, "output_folder": self._output}
        for key, typed in (("index_file", index_file), ("search_root", search_root)):
            if typed.strip():
                self._paths[key] = folders.confine(home / typed_path(typed))

    def filename_prefix(self, stem: str) -> str:
        """What makes a save node put the result where the planner looks for it."""
        path, output = self._output / stem, self._folders.output.resolve()
        return (path.relative_to(output) if path.is_relative_to(output) else path).as_posix()

    def next(self, index: int = 0, after: str = "", only: bool = False, skip_finished: bool = False) -> Turn:
        theirs = {here: there for there, here in manager().endpoint().path_mappings.items()}
        query = {key: _mapped(str(path), theirs) for key, path in self._paths.items()}
        position = {"index": index, "only": only, "skip_finished": skip_finished}
        tasks: list[Task] = []
        while True:
            reply = checked(
                _Reply, manager().get("batches/next", {**self._defaults, **query, **position, "after": after})
            )
            tasks += reply["tasks"]
            if only or not reply["tasks"] or tasks[-1]["job"]:
                return Turn(reply["total"], tasks)
            after = tasks[-1]["item"]["stem"]

    def files_of(self, job: Job) -> dict[str, Path]:
        """Where each file that the job names is on this machine."""
        ours = manager().endpoint().path_mappings
        return {path: self._folders.resolve(_mapped(path, ours)) for path in {ref["path"] for ref in frames_read(job)}}
