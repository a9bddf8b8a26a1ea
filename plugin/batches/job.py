"""How to paint an item, as the planner says it. src/batches/job.ts describes each field."""

from collections.abc import Iterator
from typing import Literal, TypedDict


class FrameRef(TypedDict):
    path: str
    reader: Literal["picture", "video", "psd"]
    index: int
    orientation: int


class Area(TypedDict):
    frame: FrameRef
    channel: Literal["transparency", "brightness"]


class Coat(TypedDict):
    area: Area | None
    fill: Literal["flat", "picture", "preset"]


class Painting(TypedDict):
    picture: FrameRef
    borders: list[int]
    coats: list[Coat]


class Job(TypedDict):
    width: int
    height: int
    flat: int
    preset: int
    reference: FrameRef | None
    frames: list[Painting | None]


def frames_read(job: Job) -> Iterator[FrameRef]:
    """Each stored frame, as often as the job names it."""
    if job["reference"]:
        yield job["reference"]
    for painting in filter(None, job["frames"]):
        yield painting["picture"]
        yield from (coat["area"]["frame"] for coat in painting["coats"] if coat["area"])
